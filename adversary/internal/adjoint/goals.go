package adjoint

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Goal is what a run of fixed length is steered to maximise.
type Goal interface {
	// Value measures a run that has been played. It is −Inf for a run that is
	// too still or too large for float64 to measure.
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

// A weight is that of the squared steps of variable k, which belongs to agent i.
type weight func(i, k int) float64

func (r *Run) perStepsize(i, k int) float64 { return 1 / r.stepsize(i, k) }

func (g Rise) divisor(r *Run) weight {
	if g.Share == nil {
		return r.perStepsize
	}
	return func(i, k int) float64 { return g.Share[i] / r.stepsize(i, k) }
}

// Value implements [Goal].
func (g Rise) Value(r *Run) float64 {
	first, last := r.Problem.Cost(r.X(0)), r.Problem.Cost(r.X(len(r.Moves)))
	motion := r.motion(g.divisor(r))
	value := last - first
	if g.Allowance != nil {
		value += r.motion(func(i, _ int) float64 { return g.Allowance[i] })
	}
	if value /= motion; motion > leastMotion(r, math.Abs(first)+math.Abs(last)) && math.Abs(value) < math.MaxFloat64 {
		return value
	}
	return math.Inf(-1)
}

// leastMotion leaves a rise five good digits, where the costs have the given size:
// they are known to about 2⁻⁵² of that, and of the start's own.
func leastMotion(r *Run, size float64) float64 {
	for k, stepsize := range r.Problem.VariableStepsizes(r.Stepsizes) {
		size += r.X(0)[k] * r.X(0)[k] / stepsize
	}
	return 1e-10 * size
}

func (g Rise) seed(r *Run, value float64) float64 {
	r.seedCost(0, -1)
	r.seedCost(len(r.Moves), 1)
	divisor := g.divisor(r)
	r.seedMotion(func(i, k int) float64 {
		if g.Allowance == nil {
			return -value * divisor(i, k)
		}
		return g.Allowance[i] - value*divisor(i, k)
	})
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
	sum := 0.0
	for t := range r.Moves {
		sum += math.Log(g.distance(r, t+1))
	}
	if !(sum < math.MaxFloat64) {
		return math.Inf(-1)
	}
	return sum / float64(len(r.Moves))
}

func (g MeanLogGap) seed(r *Run, _ float64) float64 {
	for t := range r.Moves {
		if distance := g.distance(r, t+1); distance > g.Resolution {
			r.seedCost(t+1, 1/distance)
		}
	}
	return float64(len(r.Moves))
}

// motion returns the weighted sum of the squared steps.
func (r *Run) motion(w weight) float64 {
	total := 0.0
	for i := range r.Problem.Agents() {
		for k, to := r.Problem.Block(i); k < to; k++ {
			sum := 0.0
			for at := r.depth*r.n + k; at+r.n < len(r.x); at += r.n {
				step := r.x[at+r.n] - r.x[at]
				sum += step * step
			}
			total += w(i, k) * sum
		}
	}
	return total
}

func (r *Run) seedMotion(w weight) {
	for i := range r.Problem.Agents() {
		for k, to := r.Problem.Block(i); k < to; k++ {
			twice := 2 * w(i, k)
			for at := r.depth*r.n + k; at+r.n < len(r.x); at += r.n {
				slope := twice * (r.x[at+r.n] - r.x[at])
				r.adjoint[at+r.n] += slope
				r.adjoint[at] -= slope
			}
		}
	}
}

func (r *Run) seedCost(t int, weight float64) {
	r.Problem.Objective().Gradient(r.product, r.X(t), 0)
	for k, lambda := range r.Problem.L1() {
		if x := r.X(t)[k]; x != 0 {
			r.product[k] += math.Copysign(lambda, x)
		}
	}
	floats.AddScaled(r.sensitivity(t), weight, r.product)
}
