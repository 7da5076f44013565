package adversary

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
)

const (
	// cycleWork is the budget for a search for a cycle, which tries up to cycleTrials multipliers.
	cycleWork, cycleTrials = 6e9, 16
	// From a cycle, the search drops the logarithm of the multiplier, and halves the drop when that fails.
	firstDrop, lastDrop = 0.3, 0.008
	// A schedule of its own takes more sweeps to shape than a warm start.
	warmSweeps, coldSweeps = 40, 60
	// mostPasses is how long an orbit may take to close.
	mostPasses = 4000
)

// findCycle looks for a periodic orbit that moves. In a search for the least
// multiplier it walks up until it finds one, and then follows that down.
func (s *searcher) findCycle(bar progress) {
	centre := minimise(s.ctx, s.p, s.p.Start(), cycleWork/100)
	if isLinear(s.p) {
		s.findNeutralCycle(centre)
		return
	}
	unstable, bar := s.unstableAt(centre, bar.part(0, 0.3)), bar.part(0.3, 1)
	if !s.least {
		s.cycleAt(1, centre, unstable, cycleWork, bar)
		return
	}
	next, drop := 2*s.bound, firstDrop
	if len(unstable) > 0 {
		next = min(1.02*unstable[0].multiplier, 4*next)
	}
	// Each cycle is a warm start for one lower down, so a failure far below it is not final.
	warm, found := unstable, false
	for try := 0; try < cycleTrials && drop > lastDrop && s.ctx.Err() == nil; try++ {
		cycle, ok := s.cycleAt(roundUp(next), centre, warm, cycleWork/8, bar.share(try, cycleTrials))
		switch {
		case ok:
			warm, found = append([]candidate{cycle}, unstable...), true
		case found:
			drop /= 2
		default:
			next *= 1 + 0.05*math.Pow(2, min(float64(try), 5))
			continue
		}
		next = max(warm[0].multiplier*math.Exp(-drop), math.Sqrt(warm[0].multiplier*s.bound))
	}
}

// findNeutralCycle looks for a cycle of an affine step, which needs an eigenvalue
// that is exactly a root of unity. In practice that is −1, with fresh reads.
func (s *searcher) findNeutralCycle(centre []float64) {
	if limitsThreads(s.p) {
		return
	}
	passes := int(min(mostPasses, s.budget(cycleWork/100, 0)/s.stepCost()))
	for _, start := range [][]float64{s.p.Start(), s.randomStart(centre, true, s.random())} {
		run := s.newRun(1, 1)
		run.SetStart(start)
		if o, _ := closeOrbit(s.ctx, run, passes); o.closed && s.offer(candidate{proofs.Cycle, 1, o.start, o.moves}) {
			return
		}
	}
}

// unstableAt returns schedules that drive a run away from a stationary point,
// each with a start beside that point.
func (s *searcher) unstableAt(centre []float64, bar progress) (found []candidate) {
	system, err := linearise(s.ctx, s.p, s.direction, centre)
	if err != nil || system.Q.Nonzeros() == 0 {
		return nil
	}
	s.findModes(system, cycleWork/2, bar, func(modes []mode) bool {
		for _, m := range firstOf(modes, shortlist) {
			start := m.direction(system)
			floats.AddScaledTo(start, centre, 1e-2*max(1, floats.Norm(centre, math.Inf(1))), start)
			s.p.Project(start)
			found = append(found, candidate{proofs.Cycle, m.multiplier, start, m.moves})
		}
		sortBy(found, func(c candidate) float64 { return c.multiplier })
		found = slices.Clone(firstOf(found, shortlist))
		s.unstable = &found[0]
		return !s.least
	})
	return found
}

// cycleAt looks for a cycle at one multiplier. A cycle's period never reads from
// before its own first step, so each warm start is unrolled to several lengths,
// and tried both as it is and after sweeps that maximise its motion.
func (s *searcher) cycleAt(multiplier float64, centre []float64, warm []candidate, work float64, bar progress) (cycle candidate, found bool) {
	var plans []orbitPlan
	width := span(s.p)
	for k := range warm {
		for _, spans := range []int{1, 2, 4, 8} {
			period := len(warm[k].moves)
			if steps := (spans*width + period - 1) / period * period; spans == 1 || steps > plans[len(plans)-1].steps {
				plans = append(plans, orbitPlan{steps, 0, &warm[k]}, orbitPlan{steps, warmSweeps, &warm[k]})
			}
		}
	}
	plain := plainSchedules(s.p)
	for _, steps := range spread(max(5*width, 8), 16) {
		steps += turn(s.p) - 1
		plans = append(plans, orbitPlan{steps, coldSweeps, nil})
		if len(plain) > 0 {
			plans = append(plans, orbitPlan{steps, warmSweeps / 2 * (steps % 2), &candidate{moves: plain[len(plain)-1]}})
		}
	}
	allowed := s.budget(work, 2000*s.stepCost()) / s.stepCost() / float64(len(plans)) // steps for each plan
	plans = slices.DeleteFunc(plans, func(p orbitPlan) bool { return s.runBytes(p.steps) > memoryLimit/16 || float64(4*p.steps) > allowed })
	orbits := make([]orbit, len(plans))
	bar.each(len(plans), func(k int) {
		orbits[k] = s.orbitOf(plans[k], multiplier, centre, int(allowed)/plans[k].steps, s.random(-2, k))
	})
	orbits = slices.DeleteFunc(orbits, func(o orbit) bool { return o.moves == nil || !o.closed && s.p.ConstantHessian() })
	sortBy(orbits, orbit.score)
	for _, o := range firstOf(orbits, shortlist+1) {
		if cycle = (candidate{proofs.Cycle, multiplier, o.start, o.moves}); s.offer(cycle) {
			return cycle, min(s.convergence.broken, s.convergence.suspect) <= multiplier
		}
	}
	return candidate{}, false
}

// An orbitPlan is one way to look for an orbit. Its warm start may be nil, or have moves only.
type orbitPlan struct {
	steps, sweeps int
	warm          *candidate
}

// orbitOf carries out a plan within a number of passes. Runs that soon come to
// rest cost little, so it tries again from other starts.
func (s *searcher) orbitOf(plan orbitPlan, multiplier float64, centre []float64, passes int, random *rand.Rand) orbit {
	run := s.newRun(multiplier, plan.steps)
	for try := 0; try < 24 && passes > 0 && s.ctx.Err() == nil; try++ {
		if run.SetStart(s.randomStart(centre, try > 0, random)); plan.warm == nil {
			run.Randomise(random)
		} else {
			run.SetMoves(plan.warm.moves)
		}
		if try == 0 && plan.warm != nil && plan.warm.start != nil {
			run.SetStart(plan.warm.start)
		}
		passes -= 2 * run.MaximiseMotion(s.ctx, min(plan.sweeps, passes/3), random)
		o, played := closeOrbit(s.ctx, run, min(3*passes, mostPasses))
		if passes -= 1 + played/3; o.moves != nil {
			return o
		}
	}
	return orbit{}
}
