package adversary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	if !s.least { // there are few levels
		work *= 3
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
	// longestOrbit is in spans. The seam costs a mode some growth, which a long period spreads thin.
	longestOrbit = 24
	// variations is how many orbits of other lengths are tried beside those of the last level.
	variations = 32
	// Each level also has coldStarts random runs, of up to coldSpans, unless an orbit is known nearby.
	coldStarts, coldSpans, nearby = 96, 3, 1.04
	// clearGrowth is a growth per step, in a cone, that is not rounding.
	clearGrowth = 1e-4
	// At given stepsizes the levels go up to overshoot times them.
	overshoot = 1.5
	// A mode that needs over farMode times the usual first level says little about the orbits.
	farMode = 8
)

// modeSpans are the lengths to which an unstable schedule is repeated, from the most often useful.
var modeSpans = []int{4, 16, 1, 8, 2}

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
	if len(s.unstable) > 0 && s.unstable[0].multiplier < farMode*first {
		first, rise = (1+2*firstRise)*s.unstable[0].multiplier, firstRise
	}
	return roundUp(min(first, 0.999*ceiling)), rise, ceiling
}

// level returns the orbits that it finds at one multiplier, from the strongest.
func (s *orbitSearch) level(multiplier float64, best level, number int, bar progress) level {
	runs, asTheyAre := s.newRuns(multiplier, best, number)
	packs := adjoint.Pack(runs, s.network)
	swept := len(packs)
	for _, run := range asTheyAre {
		packs, runs = append(packs, []int{len(runs)}), append(runs, run)
	}
	orbits := make([]orbit, len(runs))
	bar.each(len(packs), func(k int) {
		if k < swept {
			adjoint.MaximiseMotions(s.ctx, picked(runs, packs[k]), s.network, orbitSweeps, s.random(sweepStream, number, k))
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

// newRuns returns as many runs as the work allows, from the most promising: variations
// on the best orbit, unstable schedules repeated, and random ones.
func (s *orbitSearch) newRuns(multiplier float64, best level, number int) (toSweep, asTheyAre []*adjoint.Run) {
	width, random := span(s.p), s.random(levelStream, number)
	stepCost := orbitSweeps * s.stepCost()
	if s.network != nil {
		stepCost /= lanes.Count / 2
	}
	left := s.work / stepCost
	add := func(runs *[]*adjoint.Run, steps int, moves []reference.Move, start []float64) {
		if steps < turn(s.p) || float64(steps) > left && len(*runs) > 0 || steps > max(longestOrbit*width, len(moves)) ||
			s.runBytes(steps) > memoryLimit/32 || float64(steps)*s.stepCost() > longestPass {
			return
		}
		*runs, left = append(*runs, s.newRun(multiplier, steps, start, moves, random)), left-float64(steps)
	}
	for k, o := range firstOf(best.orbits, lanes.Count) {
		add(&asTheyAre, len(o.moves), o.moves, o.start)
		if add(&toSweep, len(o.moves), o.moves, o.start); k == 0 {
			add(&toSweep, 2*len(o.moves), o.moves, o.start)
		}
	}
	for k := 0; len(best.orbits) > 0 && k < variations; k++ {
		// Smaller steps turn more slowly, by about their square root. Lengths spread by an eighth and a step.
		o, slower := best.orbits[k%len(best.orbits)], math.Log(best.multiplier/multiplier)
		steps := len(o.moves) + int(math.Round((random.NormFloat64()/8+slower/2)*float64(min(len(o.moves), 4*width))+random.NormFloat64()))
		start, elsewhere := slices.Clone(o.start), s.randomStart(s.centre, true, random)
		for range k % 4 { // moving a few agents may lead to another face of the set
			from, to := s.p.Block(random.IntN(s.p.Agents()))
			copy(start[from:to], elsewhere[from:to])
		}
		add(&toSweep, steps, stretched(o.moves, steps), start)
	}
	for k, c := range s.unstable {
		lap, longest := 2*len(c.moves), 0 // a mode may change sign each period
		for _, spans := range firstOf(modeSpans, len(modeSpans)/(k+1)) {
			if steps := (spans*width + lap - 1) / lap * lap; steps != longest {
				moves, start := fromFreshest(c.moves), s.amplified(c.start, math.Pow(10, 2*random.Float64()))
				if add(&toSweep, steps, moves, start); longest == 0 {
					add(&asTheyAre, steps, moves, start)
				}
				longest = steps
			}
		}
	}
	plain := plainSchedules(s.p)
	for try := 0; try < coldStarts && !(len(best.orbits) > 0 && best.multiplier < nearby*multiplier); try++ {
		// Short runs cost little, and in a box they often swing from wall to wall.
		steps := int(math.Pow(float64(max(coldSpans*width, 8)), random.Float64())) + turn(s.p) - 1
		start := s.randomStart(s.centre, s.cone || try%4 > 0, random)
		switch {
		case try%3 == 0 || len(plain) == 0:
			add(&toSweep, steps, nil, start)
		case try%3 == 1:
			add(&toSweep, steps, plain[len(plain)-1], start)
		default:
			add(&asTheyAre, steps, plain[len(plain)-1], start)
		}
	}
	return toSweep, asTheyAre
}

// amplified returns a feasible point that is about factor times as far from the centre as x.
func (s *orbitSearch) amplified(x []float64, factor float64) []float64 {
	far := floats.SubTo(make([]float64, len(x)), x, s.centre)
	floats.AddScaledTo(far, s.centre, factor, far)
	s.p.Project(far)
	return far
}
