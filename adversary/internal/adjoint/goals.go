package adjoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Goal is what a run of fixed length is steered to maximise.
type Goal interface {
	// Value measures a run that has been played. It is −Inf for a run that is
	// too still or too large for float64 to measure, or that was cut short.
	Value(r *Run) float64
	// seed adds the partial derivatives of a positive multiple of Value to the
	// adjoint, and returns that multiple. It follows a call of Value, which gave value.
	seed(r *Run, value float64) float64
}

// Rise is the goal
//
//	(F(x(T)) − F(x(0)) + Σ_i Allowance_i Σ_t ‖s_i(t)‖²) / Σ_i Share_i Σ_t ‖s_i(t)‖²/γ_i,
//
// where F is the cost, with any l1 term.
// With no allowance it is positive for an ascent, and with the constants C_i it
// is minus the slack in the descent inequality. Without the divisor, standing
// still would be best. A nil Allowance is 0, and a nil Share is 1.
type Rise struct{ Allowance, Share []float64 }

// divisor returns the weight of each variable's squared steps in the divisor.
func (g Rise) divisor(r *Run) []float64 {
	weights := r.perVariable(g.Share, 1)
	floats.Div(weights, r.Stepsizes)
	return weights
}

// perVariable gives each variable its agent's value, or the fallback if there are no values.
func (r *Run) perVariable(values []float64, fallback float64) []float64 {
	if values == nil {
		return slices.Repeat([]float64{fallback}, r.n)
	}
	return r.Problem.VariableStepsizes(values)
}

// Value implements [Goal].
func (g Rise) Value(r *Run) float64 {
	if r.cut {
		return math.Inf(-1)
	}
	first, last := r.Problem.Cost(r.X(0)), r.Problem.Cost(r.X(len(r.Moves)))
	motion := r.motion(g.divisor(r))
	value := last - first
	if g.Allowance != nil {
		value += r.motion(r.perVariable(g.Allowance, 0))
	}
	value /= motion
	if motion > leastMotion(r, math.Abs(first)+math.Abs(last)) && math.Abs(value) < math.MaxFloat64 {
		return value
	}
	return math.Inf(-1)
}

// leastMotion is the least that float64 can measure a rise by, where the costs have the given size.
func leastMotion(r *Run, size float64) float64 {
	// The costs are known to about 2⁻⁵² of their size and of the start's own. This leaves five good digits.
	const resolution = 1e-10
	for k, x := range r.X(0) {
		size += x * x / r.Stepsizes[k]
	}
	return resolution * size
}

func (g Rise) seed(r *Run, value float64) float64 {
	r.seedCost(0, -1)
	r.seedCost(len(r.Moves), 1)
	weights, divisor := r.perVariable(g.Allowance, 0), g.divisor(r)
	floats.AddScaled(weights, -value, divisor)
	r.seedMotion(weights)
	return r.motion(divisor)
}

// MeanLogGap is the goal: the mean over time of log(f(x(t)) − Floor). It counts
// each digit of accuracy alike, early or late. Below Resolution, a distance
// from the floor is taken for none.
type MeanLogGap struct{ Floor, Resolution float64 }

func (g MeanLogGap) distance(r *Run, t int) float64 {
	return max(r.Problem.Cost(r.X(t))-g.Floor, 0) + g.Resolution
}

// Value implements [Goal].
func (g MeanLogGap) Value(r *Run) float64 {
	if r.cut {
		return math.Inf(-1)
	}
	sum := 0.0
	for t := range r.Moves {
		sum += math.Log(g.distance(r, t+1))
	}
	if !(sum < math.MaxFloat64) {
		return math.Inf(-1)
	}
	return sum / float64(len(r.Moves))
}

// Settled returns the first step, from 1, after which the cost stays within the
// resolution of the floor. It is zero if the run ends above that, or is there only at its
// last step, which may be what set the floor.
func (g MeanLogGap) Settled(r *Run) int {
	settled := 0
	for t := len(r.Moves); t > 0 && r.Problem.Cost(r.X(t))-g.Floor <= g.Resolution; t-- {
		settled = t
	}
	if settled == len(r.Moves) {
		return 0
	}
	return settled
}

func (g MeanLogGap) seed(r *Run, _ float64) float64 {
	for t := range r.Moves {
		if distance := g.distance(r, t+1); distance > g.Resolution {
			r.seedCost(t+1, 1/distance)
		}
	}
	return float64(len(r.Moves))
}

// motion returns the sum of the squared steps, with a weight for each variable.
func (r *Run) motion(weights []float64) float64 {
	total := 0.0
	for k, weight := range weights {
		sum := 0.0
		for at := r.depth*r.n + k; at+r.n < len(r.x); at += r.n {
			step := r.x[at+r.n] - r.x[at]
			sum += step * step
		}
		total += weight * sum
	}
	return total
}

func (r *Run) seedMotion(weights []float64) {
	for k, weight := range weights {
		for at := r.depth*r.n + k; at+r.n < len(r.x); at += r.n {
			slope := 2 * weight * (r.x[at+r.n] - r.x[at])
			r.adjoint[at+r.n] += slope
			r.adjoint[at] -= slope
		}
	}
}

func (r *Run) seedCost(t int, weight float64) {
	r.Problem.Objective().Gradient(r.scratch, r.X(t), 0)
	for k, lambda := range r.Problem.L1() {
		if x := r.X(t)[k]; x != 0 {
			r.scratch[k] += math.Copysign(lambda, x)
		}
	}
	floats.AddScaled(r.sensitivity(t), weight, r.scratch)
}
