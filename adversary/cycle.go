package adversary

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// cycleWork is the budget for a search for a cycle.
const cycleWork = 6e9

// findCycle looks for a periodic orbit that moves. In a hunt for the least
// multiplier it walks up until it finds one, and then follows that down.
func (h *hunt) findCycle() {
	centre := settle(h.ctx, h.p, h.p.Start(), cycleWork/100)
	if isLinear(h.p) {
		h.findNeutralCycle(centre)
		return
	}
	whole := h.meter
	h.meter = whole.part(0, 0.3)
	unstable := h.unstableAt(centre)
	if !h.least {
		h.meter = whole.part(0.3, 1)
		h.cycleAt(1, centre, unstable, cycleWork)
		return
	}
	// Each cycle found leads the search for one lower down, so a failure far
	// below it is not final.
	const tries = 16
	next, drop := 2*h.bound, 0.3
	if len(unstable) > 0 {
		next = min(1.02*unstable[0].multiplier, 4*next)
	}
	leads, found := unstable, false
	for try := 0; try < tries && drop > 0.008 && h.ctx.Err() == nil; try++ {
		h.meter = whole.part(0.3, 1).share(try, tries)
		cycle, ok := h.cycleAt(roundUp(next), centre, leads, cycleWork/8)
		switch {
		case ok:
			leads, found = append([]candidate{cycle}, unstable...), true
		case found:
			drop /= 2
		default:
			next *= 1 + 0.05*math.Pow(2, min(float64(try), 5))
			continue
		}
		next = max(leads[0].multiplier*math.Exp(-drop), math.Sqrt(leads[0].multiplier*h.bound))
	}
}

// findNeutralCycle looks for a cycle of an affine step, which needs an eigenvalue
// that is exactly a root of unity. In practice that is −1, under a plain schedule.
func (h *hunt) findNeutralCycle(centre []float64) {
	stepCost := adjoint.StepCost(h.p, reference.AnyOrder)
	for k, moves := range plainSchedules(h.p) {
		for _, start := range [][]float64{h.p.Start(), h.scatteredStart(centre, true, h.random(k))} {
			run := adjoint.NewRun(h.p, h.direction, len(moves), reference.AnyOrder)
			run.SetMoves(moves)
			run.SetStart(start)
			passes := min(4000, h.budget(cycleWork/100, stepCost, 100)/stepCost/float64(len(moves)))
			if o, _ := lock(h.ctx, run, int(passes)); o.closed && h.offer(candidate{proofs.Cycle, 1, o.start, o.moves}) {
				return
			}
		}
	}
}

// unstableAt returns schedules that drive a run away from a stationary point,
// each with a start beside that point.
func (h *hunt) unstableAt(centre []float64) []candidate {
	system, err := linearise(h.ctx, h.p, h.direction, centre)
	if err != nil || system.Q.Nonzeros() == 0 {
		return nil
	}
	var found []candidate
	h.newModeSearch(system).run(cycleWork/2, func(modes []mode) bool {
		found = nil
		for _, m := range modes[:min(len(modes), 3)] {
			start := m.direction(system)
			floats.AddScaledTo(start, centre, 1e-2*max(1, floats.Norm(centre, math.Inf(1))), start)
			h.p.Project(start)
			found = append(found, candidate{proofs.Cycle, m.multiplier, start, m.moves})
		}
		return !h.least
	})
	h.leads = append(h.leads, found[:min(len(found), 1)]...)
	return found
}

// cycleAt looks for a cycle at one multiplier. A cycle's period
// never reads from before its own first step, so each lead is unrolled to
// several lengths, and tried both as it is and after sweeps that stir it.
func (h *hunt) cycleAt(multiplier float64, centre []float64, leads []candidate, work float64) (cycle candidate, found bool) {
	var plans []orbitPlan
	width := span(h.p)
	for k := range leads {
		for _, spans := range []int{1, 2, 4, 8} {
			period := len(leads[k].moves)
			if steps := (spans*width + period - 1) / period * period; spans == 1 || steps > plans[len(plans)-1].steps {
				plans = append(plans, orbitPlan{steps, 0, &leads[k]}, orbitPlan{steps, 40, &leads[k]})
			}
		}
	}
	plain := plainSchedules(h.p)
	for _, steps := range spread(max(5*width, 8), 16) {
		plans = append(plans, orbitPlan{steps, 60, nil}, orbitPlan{steps, 20 * (steps % 2), &candidate{moves: plain[len(plain)-1]}})
	}
	stepCost := adjoint.StepCost(h.p, h.options.Order)
	allowed := h.budget(work, stepCost, 2000) / stepCost / float64(len(plans)) // steps for each plan
	plans = slices.DeleteFunc(plans, func(p orbitPlan) bool {
		return adjoint.Bytes(h.p, p.steps, h.options.Order) > memoryLimit/16 || float64(4*p.steps) > allowed
	})
	orbits := make([]orbit, len(plans))
	h.meter.each(len(plans), func(k int) {
		orbits[k] = h.orbitOf(plans[k], multiplier, centre, int(allowed)/plans[k].steps, h.random(-2, k))
	})
	orbits = slices.DeleteFunc(orbits, func(o orbit) bool { return o.moves == nil || !o.closed && isQuadratic(h.p) })
	slices.SortStableFunc(orbits, func(a, b orbit) int {
		switch {
		case a.closed == b.closed:
			return cmp.Compare(len(a.moves), len(b.moves))
		case a.closed:
			return -1
		default:
			return 1
		}
	})
	for _, o := range orbits[:min(len(orbits), 4)] {
		if cycle = (candidate{proofs.Cycle, multiplier, o.start, o.moves}); h.offer(cycle) {
			return cycle, min(h.broken, h.suspect) <= multiplier
		}
	}
	return candidate{}, false
}

// An orbitPlan is one way to look for an orbit. Its lead may be nil, or lack a start.
type orbitPlan struct {
	steps, sweeps int
	lead          *candidate
}

// orbitOf carries out a plan within a number of passes. Runs that soon come to
// rest cost little, so it tries again from other starts.
func (h *hunt) orbitOf(plan orbitPlan, multiplier float64, centre []float64, passes int, random *rand.Rand) orbit {
	run := adjoint.NewRun(h.p, h.stepsizes(multiplier), plan.steps, h.options.Order)
	for try := 0; try < 24 && passes > 0 && h.ctx.Err() == nil; try++ {
		if run.SetStart(h.scatteredStart(centre, try > 0, random)); plan.lead == nil {
			run.Randomise(random)
		} else {
			run.SetMoves(plan.lead.moves)
		}
		if try == 0 && plan.lead != nil && plan.lead.start != nil {
			run.SetStart(plan.lead.start)
		}
		passes -= 2 * run.MaximiseMotion(h.ctx, min(plan.sweeps, passes/3), random)
		o, played := lock(h.ctx, run, min(3*passes, 4000))
		if passes -= 1 + played/3; o.moves != nil {
			return o
		}
	}
	return orbit{}
}
