package adversary

import (
	"cmp"
	"context"
	"math"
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
	type plan struct {
		steps, sweeps int
		lead          *candidate
	}
	var plans []plan
	width := span(h.p)
	for k := range leads {
		for _, spans := range []int{1, 2, 4, 8} {
			period := len(leads[k].moves)
			if steps := (spans*width + period - 1) / period * period; spans == 1 || steps > plans[len(plans)-1].steps {
				plans = append(plans, plan{steps, 0, &leads[k]}, plan{steps, 40, &leads[k]})
			}
		}
	}
	plain := plainSchedules(h.p)
	for _, steps := range spread(max(5*width, 8), 16) {
		plans = append(plans, plan{steps, 60, nil}, plan{steps, 20 * (steps % 2), &candidate{moves: plain[len(plain)-1]}})
	}
	stepCost := adjoint.StepCost(h.p, h.options.Order)
	allowed := h.budget(work, stepCost, 2000) / stepCost / float64(len(plans)) // steps for each plan
	plans = slices.DeleteFunc(plans, func(p plan) bool {
		return adjoint.Bytes(h.p, p.steps, h.options.Order) > memoryLimit/16 || float64(4*p.steps) > allowed
	})
	orbits := make([]orbit, len(plans))
	h.meter.each(len(plans), func(k int) {
		random, plan := h.random(-2, k), plans[k]
		run := adjoint.NewRun(h.p, h.stepsizes(multiplier), plan.steps, h.options.Order)
		if run.SetStart(h.scatteredStart(centre, random)); plan.lead == nil {
			run.Scatter(random)
		} else {
			run.SetMoves(plan.lead.moves)
		}
		if plan.lead != nil && plan.lead.start != nil {
			run.SetStart(plan.lead.start)
		}
		periods := int(allowed) / plan.steps
		for range min(plan.sweeps, periods/3) / 10 {
			if h.ctx.Err() == nil {
				run.Stir(10, random)
			}
		}
		orbits[k] = lock(h.ctx, run, min(3*periods, 4000))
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

// An orbit is a repeated run that keeps moving; its moves are nil if it does not.
type orbit struct {
	start []float64
	moves []reference.Move
	// closed says that one pass of the moves returns to the start, to rounding.
	closed bool
}

// lock repeats a run until it closes after a few passes, or comes to rest.
func lock(ctx context.Context, run *adjoint.Run, passes int) orbit {
	const remembered = 6
	steps := len(run.Moves)
	var starts [][]float64
	var motions []float64
	for pass := 0; pass < passes && ctx.Err() == nil; pass++ {
		run.Play()
		motion, size := 0.0, 0.0
		for t := range steps {
			motion = max(motion, floats.Distance(run.X(t), run.X(t+1), math.Inf(1)))
			size = max(size, floats.Norm(run.X(t+1), math.Inf(1)))
		}
		if motions = append(motions, motion); !(motion > 1e-7*max(size, motions[0]) && size < 1e100) {
			return orbit{}
		}
		starts = append(starts[max(len(starts)-remembered+1, 0):], slices.Clone(run.X(0)))
		for repeats := 1; repeats <= len(starts); repeats++ {
			gap := floats.Distance(starts[len(starts)-repeats], run.X(steps), math.Inf(1))
			if gap <= 1e-14*size {
				return orbit{slices.Clone(run.X(steps)), adjoint.CloneMoves(slices.Repeat(run.Moves, repeats)), true}
			}
			if gap <= 1e-6*motion { // closing in on this many passes, however a multiple fares
				break
			}
		}
		run.SetStart(run.X(steps))
	}
	if quarter := len(motions) / 4; quarter >= 25 && slices.Max(motions[3*quarter:]) >= 0.999*slices.Max(motions[quarter:2*quarter]) {
		return orbit{slices.Clone(run.X(0)), adjoint.CloneMoves(run.Moves), false}
	}
	return orbit{}
}
