package guess

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/replay"
)

// A floatRun is the listed run of an unconstrained quadratic in float64: the linear run, with r and l1 put back.
type floatRun struct {
	*replay.Float
	plan *replay.Plan
	// A step lowers each variable by its shift, and then moves it towards 0 by up to its width.
	shifts, widths []float64
	units, before  []float64
	resting        []bool
}

func newFloatRun(plan *replay.Plan, start []float64) *floatRun {
	n := len(start)
	f := &floatRun{
		Float: plan.Linear(slices.Repeat(start, plan.Depth+1)), plan: plan,
		shifts: make([]float64, n), widths: make([]float64, n),
		units: make([]float64, n), before: make([]float64, n), resting: make([]bool, n),
	}
	copy(f.shifts, plan.R)
	copy(f.widths, plan.Problem.L1())
	for k, stepsize := range plan.Stepsizes {
		f.shifts[k] *= stepsize
		f.widths[k] *= stepsize
		f.units[k] = math.Sqrt(stepsize)
	}
	return f
}

// step advances the run and returns the size of the step, max |s_k|/√γ_k, which
// does not depend on the variables' units. It is +Inf or NaN after an overflow.
func (f *floatRun) step() float64 {
	copy(f.before, f.X)
	f.plan.MarkResting(f.resting, f.Time)
	f.Step()
	size := 0.0
	for k, x := range f.X {
		if f.resting[k] {
			continue
		}
		x -= f.shifts[k]
		if width := f.widths[k]; width > 0 {
			x -= min(max(x, -width), width)
		}
		f.X[k] = x
		size = max(size, math.Abs(x-f.before[k])/f.units[k])
	}
	return size
}

// size returns max |x_k|/√γ_k.
func (f *floatRun) size() float64 {
	size := 0.0
	for k, x := range f.X {
		size = max(size, math.Abs(x)/f.units[k])
	}
	return size
}
