package guess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

// A recipe says how to draft a table from a run. Growth is in the logarithm.
type recipe struct {
	warmUp float64 // the growth during which the change of dynamics may die down
	angle  float64 // how far the table may end from its first direction, for each unit of growth
	kept   float64 // the share of the run's growth that the table claims
}

// A short table that claims little growth can lock the phases of several modes. A mode
// that turns slowly has no growth to spare for that, and needs a long table that follows it.
var recipes = []recipe{
	{angle: 1.0 / 4, kept: 1.0 / 16},
	{warmUp: 4, angle: 1.0 / 512, kept: 1},
}

// A mixedRun follows the listed schedule, but moves each steered value a little
// towards the middle of its interval. That spends some growth on room.
type mixedRun struct {
	recipe
	blank draft
	plan  *replay.Plan
	rate  float64
	rows  [][]float64 // from Depth steps before the start of a pass
}

// newMixedRun returns nil if no table can steer those agents.
func newMixedRun(plan *replay.Plan, state []float64, rate float64, recipe recipe, steered, others []int) *mixedRun {
	// Mixing in a share ε costs about ε of the growth in each window.
	const spentGrowth, greatestInset = 1.0 / 16, 0.02
	listed, n := slices.Concat(steered, others), len(plan.Stepsizes)
	network := unbounded.NewNetwork(plan, listed, len(steered), 2*plan.Depth+1)
	if len(steered) == 0 || network == nil {
		return nil
	}
	inset := min(spentGrowth*rate*float64(plan.Depth+1), greatestInset)
	r := &mixedRun{recipe: recipe, blank: draft{Network: network, listed: len(listed), inset: inset}, plan: plan, rate: rate}
	for age := network.Depth; age >= 0; age-- {
		row := make([]float64, len(network.Variables))
		for i, k := range listed {
			row[i] = state[min(age, plan.Depth)*n+k]
		}
		r.rows = append(r.rows, row)
	}
	return r
}

// extend takes steps until that many have been taken.
func (r *mixedRun) extend(meter *work.Meter, steps int) error {
	d := &r.blank
	for t := len(r.rows) - d.Depth - 1; t < steps; t++ {
		if err := meter.Spend(2 * d.StepCost()); err != nil {
			return err
		}
		d.Look(t, r.rows[t:], nil)
		now, next := r.rows[t+d.Depth], make([]float64, len(d.Variables))
		for i, k := range d.Variables[:d.Steered] {
			sum := 0.0
			for e, read := range d.Reads[i] {
				sum += read.Value * r.rows[t+d.Depth-r.plan.Age(t, k, e)][read.Source]
			}
			listed := now[i] - d.Stepsizes[i]*sum
			for _, read := range d.Own[i] {
				listed += read.Value * r.rows[t+d.Depth-int(read.Delay)][i]
			}
			low, high := d.Reach(i)
			next[i] = min(max(listed, low), high)
			next[i] += d.inset * (low + high - 2*next[i])
		}
		d.stepFresh(now, next)
		r.rows = append(r.rows, next)
	}
	return nil
}

// steered returns the steered part of the state at time t, in balanced units, and its size.
func (r *mixedRun) steered(t int) (state []float64, size float64) {
	d := &r.blank
	for _, row := range r.rows[t : t+d.Depth+1] {
		for i, x := range row[:d.Steered] {
			state = append(state, x/math.Sqrt(d.Stepsizes[i]))
		}
	}
	return state, floats.Norm(state, 2)
}

// settle lets the change of dynamics die down, and begins again from there with size 1.
func (r *mixedRun) settle(meter *work.Meter, longest int) error {
	steps := r.plan.Period * (1 + int(min(r.warmUp/r.rate, float64(longest)))/r.plan.Period)
	if err := r.extend(meter, steps); err != nil {
		return err
	}
	_, size := r.steered(len(r.rows) - r.blank.Depth - 1)
	r.rows = slices.Clone(r.rows[len(r.rows)-r.blank.Depth-1:])
	for _, row := range r.rows {
		floats.Scale(1/size, row)
	}
	return nil
}

// draft copies the run until it is back near a multiple of its first state. It may return nil.
func (r *mixedRun) draft(meter *work.Meter) (*draft, error) {
	const enoughGrowth = 4
	d, period := r.blank, r.plan.Period
	longest := int(min(unbounded.MaxTableCells/4/float64(len(d.Variables)), 50*enoughGrowth/r.rate+float64(d.Depth+period)))
	if err := r.settle(meter, longest); err != nil {
		return nil, err
	}
	first, _ := r.steered(0)
	for steps := period * (1 + d.Depth/period); steps <= longest; steps += period {
		if err := r.extend(meter, steps); err != nil {
			return nil, err
		}
		last, size := r.steered(steps)
		d.multiplier = floats.Dot(first, last)
		if !(math.Acos(min(math.Abs(d.multiplier)/size, 1)) < r.angle*min(math.Log(math.Abs(d.multiplier)), enoughGrowth)) {
			continue
		}
		if err := r.extend(meter, 2*steps); err != nil {
			return nil, err
		}
		// Fading from the second lap into the first spreads their mismatch over the whole table.
		shed := math.Pow(math.Abs(d.multiplier), r.kept-1)
		d.rows = make([][]float64, d.Depth+1+steps)
		for t := range d.rows {
			share := min(1, float64(len(d.rows)-1-t)/float64(steps))
			d.rows[t] = floats.ScaleTo(make([]float64, len(d.Variables)), 1-share, r.rows[t])
			floats.AddScaled(d.rows[t], share/d.multiplier, r.rows[t+steps])
			floats.Scale(math.Pow(shed, 1-share), d.rows[t])
		}
		d.multiplier *= shed
		return &d, nil
	}
	return nil, nil
}
