package adversary

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

// An orbitSearch looks for runs that keep moving under a repeated schedule. No
// read is from before the first row, so a pass depends only on where it begins.
type orbitSearch struct {
	*searcher
	// centre is a stationary point, and unstable holds schedules that drive runs from it.
	centre   []float64
	unstable []candidate
	// cone says that the problem looks the same at every size. An orbit then closes
	// when its direction does, and counts only if it grows.
	cone    bool
	network *lanes.Network
	// work is the budget at each level.
	work float64
}

func (s *searcher) newOrbitSearch(centre []float64, unstable []candidate, cone bool) *orbitSearch {
	work := s.budget(levelWork, usefulSteps*s.stepCost())
	if !s.least {
		work *= fewLevelsWork
	}
	return &orbitSearch{s, centre, unstable, cone, s.wholeNetwork(), work}
}

// A level is the orbits that were found at one multiplier.
type level struct {
	multiplier float64
	orbits     []orbit
}

const (
	// levelWork is the budget at each of up to mostLevels multipliers. A costly
	// objective gets more, up to usefulSteps steps.
	levelWork, mostLevels, usefulSteps = 4e8, 20, 1000
	// From an orbit, the search drops the logarithm of the multiplier, and halves the
	// drop when that fails. Until it has one, it rises by ever more, up to largestRise.
	firstDrop, lastDrop, firstRise, largestRise = 0.2, 0.008, 0.05, 0.6
	// orbitSweeps shape a schedule.
	orbitSweeps = 20
	// clearGrowth is a growth per step, in a cone, that is not rounding.
	clearGrowth = 1e-4
	// At given stepsizes the levels go up to overshoot times them.
	overshoot = 1.5
	// At given stepsizes there are few levels, so each gets this many times the work.
	fewLevelsWork = 3
	// justBelow keeps the first level under its ceiling, once it is rounded up.
	justBelow = 0.999
)

// run walks up until it finds an orbit, and then follows that down. Proofs are slow,
// so offer gets the first orbit, in case of a stop, and at the end the lowest.
func (s *orbitSearch) run(bar progress, offer func(multiplier float64, o orbit) (settled bool)) {
	prove := func(l level) bool {
		sortBy(l.orbits, func(o orbit) float64 { return float64(len(o.moves)) })
		return slices.ContainsFunc(firstOf(l.orbits, shortlist), func(o orbit) bool { return offer(l.multiplier, o) })
	}
	var found []level
	var best level
	next, rise, ceiling := s.firstLevel()
	drop, barrier := firstDrop, 0.0
	for k := 0; k < mostLevels && drop > lastDrop && next <= ceiling && !s.done(&s.convergence); k++ {
		l := s.level(next, best, k, bar.share(k, mostLevels))
		switch {
		case len(l.orbits) > 0:
			best = l
			if found = append(found, l); s.least && len(found) == 1 || !s.least && next == 1 {
				prove(l)
			}
		case found != nil:
			// A failure is not final, since a later orbit is a better warm start, unless
			// the linearisation is stable there too.
			if drop /= 2; len(s.unstable) > 0 && math.Abs(math.Log(next/s.unstable[0].multiplier)) < firstRise {
				barrier = next
			}
		default:
			next, rise = roundUp(next*math.Exp(rise)), min(2*rise, largestRise)
			continue
		}
		if best.multiplier <= s.floor() {
			break
		}
		drop = min(drop, math.Log(best.multiplier/barrier)/2)
		next = max(roundUp(best.multiplier*math.Exp(-drop)), s.floor())
	}
	for _, l := range slices.Backward(found) {
		if !s.least || prove(l) {
			return
		}
	}
}

// firstLevel returns the multiplier to try first, the first rise from it, and the greatest
// that is worth trying. At given stepsizes that passes them a little, for an orbit to follow down.
func (s *orbitSearch) firstLevel() (first, rise, ceiling float64) {
	if !s.least {
		return 1, 2 * firstRise, max(1, min(overshoot, 1/s.bound))
	}
	first, rise, ceiling = 2*s.bound, largestRise, min(s.convergence.broken*math.Exp(-2*lastDrop), highestMultiple*s.bound)
	if len(s.unstable) > 0 {
		first, rise = (1+2*firstRise)*s.unstable[0].multiplier, firstRise
	}
	return roundUp(min(first, justBelow*ceiling)), rise, ceiling
}

// level returns the orbits that it finds at one multiplier, from the strongest.
func (s *orbitSearch) level(multiplier float64, best level, number int, bar progress) level {
	seeds := s.newSeeds(multiplier, best, number)
	runs, packs := seeds.toSweep, adjoint.Pack(seeds.toSweep, s.network)
	swept := len(packs)
	for _, run := range seeds.asTheyAre {
		packs, runs = append(packs, []int{len(runs)}), append(runs, run)
	}
	orbits := make([]orbit, len(runs))
	bar.each(len(packs), func(k int) {
		if k < swept {
			adjoint.MaximiseMotions(s.ctx, picked(runs, packs[k]), s.network, orbitSweeps)
		}
		for _, place := range packs[k] {
			orbits[place] = s.close(runs[place])
		}
	})
	orbits = slices.DeleteFunc(orbits, func(o orbit) bool {
		return o.moves == nil || s.cone && !(o.closed && o.strength > clearGrowth) || !o.closed && s.p.BuiltIn() == nil
	})
	sortBy(orbits, func(o orbit) float64 { return -o.strength })
	return level{multiplier, orbits}
}

// close skips a run whose rests cannot be repeated.
func (s *orbitSearch) close(run *adjoint.Run) orbit {
	if limitsThreads(s.p) && s.p.CheckRepeated(reference.RecordMoves(s.p, run.Moves, s.options.Order)) != nil {
		return orbit{}
	}
	passes := s.work / s.stepCost() / float64(len(run.Moves))
	o, _ := closeOrbit(s.ctx, run, int(min(max(passes, fewestPasses), mostPasses)), s.cone)
	return o
}
