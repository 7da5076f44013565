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
//	(f(x(T)) − f(x(0)) + Σ_i Allowance_i Σ_t ‖s_i(t)‖²) / Σ_i Share_i Σ_t ‖s_i(t)‖²/γ_i.
//
// With no allowance it is positive for an ascent, and with the constants C_i it
// is minus the slack in the descent inequality. Without the divisor, standing
// still would be best. A nil Allowance is 0, and a nil Share is 1.
type Rise struct{ Allowance, Share []float64 }

func (g Rise) divisor(r *Run) func(agent int) float64 {
	return func(i int) float64 {
		if g.Share == nil {
			return 1 / r.Stepsizes[i]
		}
		return g.Share[i] / r.Stepsizes[i]
	}
}

// Value implements [Goal].
func (g Rise) Value(r *Run) float64 {
	f := r.Problem.Objective()
	first, last := f.Value(r.X(0)), f.Value(r.X(len(r.Moves)))
	motion := r.motion(g.divisor(r))
	size := math.Abs(first) + math.Abs(last)
	for i, stepsize := range r.Stepsizes {
		from, to := r.Problem.Block(i)
		size += floats.Dot(r.X(0)[from:to], r.X(0)[from:to]) / stepsize
	}
	value := last - first
	if g.Allowance != nil {
		value += r.motion(func(i int) float64 { return g.Allowance[i] })
	}
	// f is known to about 2⁻⁵² of size, so this leaves the ratio five good digits.
	if value /= motion; motion > 1e-10*size && math.Abs(value) < math.MaxFloat64 {
		return value
	}
	return math.Inf(-1)
}

func (g Rise) seed(r *Run, value float64) float64 {
	r.seedCost(0, -1)
	r.seedCost(len(r.Moves), 1)
	divisor := g.divisor(r)
	r.seedMotion(func(i int) float64 {
		if g.Allowance == nil {
			return -value * divisor(i)
		}
		return g.Allowance[i] - value*divisor(i)
	})
	return r.motion(divisor)
}

// MeanLogGap is the goal: the mean over time of log(f(x(t)) − Floor). It counts
// each digit of accuracy alike, early or late. Below Resolution, a distance
// from the floor is taken for none.
type MeanLogGap struct{ Floor, Resolution float64 }

func (g MeanLogGap) distance(r *Run, t int) float64 {
	return max(r.Problem.Objective().Value(r.X(t))-g.Floor, 0) + g.Resolution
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

// motion returns Σ_i weight(i) Σ_t ‖s_i(t)‖².
func (r *Run) motion(weight func(agent int) float64) float64 {
	total := 0.0
	for i := range r.Stepsizes {
		from, to := r.Problem.Block(i)
		sum := 0.0
		for row := r.depth * r.n; row+r.n < len(r.x); row += r.n {
			for k := row + from; k < row+to; k++ {
				step := r.x[k+r.n] - r.x[k]
				sum += step * step
			}
		}
		total += weight(i) * sum
	}
	return total
}

func (r *Run) seedMotion(weight func(agent int) float64) {
	for i := range r.Stepsizes {
		from, to := r.Problem.Block(i)
		twice := 2 * weight(i)
		for row := r.depth * r.n; row+r.n < len(r.x); row += r.n {
			for k := row + from; k < row+to; k++ {
				slope := twice * (r.x[k+r.n] - r.x[k])
				r.adjoint[k+r.n] += slope
				r.adjoint[k] -= slope
			}
		}
	}
}

func (r *Run) seedCost(t int, weight float64) {
	r.Problem.Objective().Gradient(r.product, r.X(t), 0)
	floats.AddScaled(r.sensitivity(t), weight, r.product)
}
