package adversary

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// ascentWork is the budget for a search for an ascent.
	ascentWork = 1.2e10
	// clearRise is a value of the goal [adjoint.Rise] that is not rounding.
	clearRise = 1e-4
)

// An attempt is one climb towards an ascent, which lowers its multiplier as it
// succeeds and raises it as it fails.
type attempt struct {
	*adjoint.Climber
	multiplier float64
	// best is the ascent with the least multiplier so far; its moves are nil if there is none.
	best candidate
}

// threshold estimates where the attempt's run would just rise. The goal is −1
// for tiny steps, and grows at least as fast as the multiplier.
func (a *attempt) threshold() float64 {
	estimate := a.multiplier / math.Sqrt(max(1+a.Value, 0.01))
	if a.best.moves != nil {
		return min(estimate, a.best.multiplier)
	}
	return estimate
}

func (h *hunt) findAscent() {
	attempts := h.firstAttempts()
	const rounds = 6
	for round := 0; round < rounds && len(attempts) > 0 && !h.done(); round++ {
		runs := make([]*adjoint.Climber, len(attempts))
		for k, a := range attempts {
			runs[k] = a.Climber
		}
		climbs := h.climbs(runs, ascentWork/rounds, 40)
		h.meter.share(round, rounds).each(len(attempts), func(k int) { h.climb(attempts[k], climbs) })
		slices.SortStableFunc(attempts, func(a, b *attempt) int { return cmp.Compare(a.threshold(), b.threshold()) })

		var found []candidate
		for _, a := range attempts {
			if a.best.moves != nil {
				found = append(found, a.best)
			}
		}
		slices.SortStableFunc(found, func(a, b candidate) int {
			return cmp.Or(cmp.Compare(a.multiplier, b.multiplier), len(a.moves)-len(b.moves))
		})
		for _, c := range found[:min(len(found), 3)] {
			if (round == 0 || round == rounds-1 || !h.least) && h.offer(c) {
				break
			}
		}
		if !h.least && attempts[0].threshold() > 1+1/float64(round+1) {
			break
		}
		attempts = h.nextAttempts(attempts, round)
	}
}

// nextAttempts keeps the best attempts, and as many variations on the very best:
// a little longer or shorter, from a disturbed start.
func (h *hunt) nextAttempts(ranked []*attempt, round int) []*attempt {
	kept := ranked[:min(len(ranked), max(2*len(ranked)/5, 2))]
	attempts := slices.Clone(kept)
	for k := range min(len(kept), len(ranked)-len(kept)) {
		parent, random := kept[k%min(len(kept), 3)], h.random(-3, round, k)
		steps := len(parent.Moves) + int(math.Round(random.NormFloat64()*(0.7+float64(len(parent.Moves))/10)))
		multiplier := min(1.05*parent.multiplier, h.highest())
		run := adjoint.NewRun(h.p, h.stepsizes(multiplier), max(steps, 1), h.options.Order)
		run.SetMoves(parent.Moves)
		start := slices.Clone(parent.X(0))
		if !h.options.KeepStart {
			size := 2 * random.Float64()
			for v := range start {
				start[v] += size * random.NormFloat64() * (parent.X(random.IntN(len(parent.Moves)) + 1)[v] - start[v])
			}
			h.p.Project(start)
		}
		run.SetStart(start)
		climber := adjoint.NewClimber(run, adjoint.Rise{}, h.options.KeepStart, random)
		attempts = append(attempts, &attempt{climber, multiplier, candidate{multiplier: math.Inf(1)}})
	}
	return attempts
}

// climbs returns how many climbs each climber can make with the given work.
func (h *hunt) climbs(climbers []*adjoint.Climber, work float64, wanted int) int {
	cost := 0.0
	for _, c := range climbers {
		cost += adjoint.ClimbCost * float64(len(c.Moves)) * adjoint.StepCost(h.p, h.options.Order)
	}
	return max(int(min(h.options.Effort*float64(wanted), h.budget(work, cost, 10)/cost)), 1)
}

func (h *hunt) climb(a *attempt, climbs int) {
	for k := 0; k < climbs && h.ctx.Err() == nil; k++ {
		a.Climb()
		if a.Value > clearRise && (h.least || a.multiplier == 1) && a.multiplier < a.best.multiplier {
			a.best = candidate{proofs.Ascent, a.multiplier, slices.Clone(a.X(0)), adjoint.CloneMoves(a.Moves)}
		}
		if a.best.multiplier <= h.floor() || math.IsInf(a.Value, -1) {
			return
		}
		// Early on, a wide margin keeps the run lively. Later it stays near its threshold.
		margin := 0.002 + 0.1*math.Pow(max(0, 1-1.3*float64(k)/float64(climbs)), 2)
		change := 0.2 * min(max(margin-a.Value, -0.5), 0.25)
		if next := min(max(roundUp(a.multiplier*math.Exp(change-0.0005)), h.floor()), h.highest()); next != a.multiplier {
			a.multiplier, a.Stepsizes = next, h.stepsizes(next)
			a.Refresh()
		}
	}
}

// highest is the largest multiplier that a climb may try.
func (h *hunt) highest() float64 {
	if h.least {
		return 1e4 * h.bound
	}
	return max(1, min(2, 4*h.bound))
}

func (h *hunt) firstAttempts() []*attempt {
	multiplier := min(max(3*h.bound, h.floor()), h.highest(), h.broken)
	climbers := h.newClimbers(multiplier, adjoint.Rise{}, ascentWork)
	attempts := make([]*attempt, len(climbers))
	for k, c := range climbers {
		attempts[k] = &attempt{c, multiplier, candidate{multiplier: math.Inf(1)}}
	}
	return attempts
}

// newClimbers returns runs of many lengths from many starts, and from any leads.
func (h *hunt) newClimbers(multiplier float64, goal adjoint.Goal, work float64) []*adjoint.Climber {
	order, width := h.options.Order, span(h.p)
	affordable := int(h.options.Effort * work / 6 / (20 * adjoint.ClimbCost * 2.5 * float64(width) * adjoint.StepCost(h.p, order)))
	count := min(max(affordable, 4), int(max(96*min(h.options.Effort, 10), 8)))
	centres := [][]float64{balance(h.ctx, h.p, work/100), settle(h.ctx, h.p, h.p.Start(), work/100)}

	type plan struct {
		steps int
		lead  *candidate
	}
	var plans []plan
	room := memoryLimit / 2
	add := func(steps int, lead *candidate) {
		if size := adjoint.Bytes(h.p, steps, order); size <= room && adjoint.ClimbCost*float64(steps)*adjoint.StepCost(h.p, order) <= 2*longestPass {
			room -= size
			plans = append(plans, plan{steps, lead})
		}
	}
	add(1, nil)
	if len(h.leads) > 0 {
		lead := &h.leads[len(h.leads)-1]
		add(max(len(lead.moves), 3*width), lead)
		add(max(len(lead.moves), 8*width), lead)
	}
	for k := range count {
		add(int(math.Ceil(0.7*float64(width)*math.Pow(8, (float64(k%12)+0.5)/float64(min(count, 12))))), nil)
	}

	climbers := make([]*adjoint.Climber, len(plans))
	h.meter.part(0, 0).each(len(plans), func(k int) {
		random := h.random(-1, k)
		run := adjoint.NewRun(h.p, h.stepsizes(multiplier), plans[k].steps, order)
		start := h.scatteredStart(centres[random.IntN(3)/2], random.IntN(4) == 0, random)
		if lead := plans[k].lead; lead != nil {
			run.SetMoves(lead.moves)
			start = lead.start
		} else {
			run.Randomise(random)
		}
		run.SetStart(start)
		climbers[k] = adjoint.NewClimber(run, goal, h.options.KeepStart, random)
	})
	return climbers
}

// scatteredStart returns a feasible point: near a stationary one, where delays
// matter most beside the pull of the gradient, or anywhere.
func (h *hunt) scatteredStart(centre []float64, anywhere bool, random *rand.Rand) []float64 {
	if h.options.KeepStart {
		return h.p.Start()
	}
	x := slices.Clone(centre)
	radius := math.Pow(10, -3*random.Float64())
	if anywhere || isLinear(h.p) {
		radius = 1
	}
	unit := math.Sqrt(slices.Max(h.direction))
	size := max(1, math.Abs(centre[largestIndex(centre)]))
	for i := range h.p.Agents() {
		from, to := h.p.Block(i)
		for k := from; k < to; k++ {
			reach := size * math.Sqrt(h.direction[i]) / unit
			switch set := h.p.Set(i).(type) {
			case reference.Box:
				if width := set.Upper[k-from] - set.Lower[k-from]; width < math.MaxFloat64 {
					if reach = width / 2; anywhere {
						x[k], reach = set.Lower[k-from]+width*random.Float64(), 0
					}
				}
			case reference.Ball:
				reach = set.Radius
			case reference.Simplex:
				reach = set.Total
			}
			x[k] += radius * reach * random.NormFloat64()
		}
	}
	h.p.Project(x)
	return x
}
