package adjoint

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// backward turns the goal's partial derivatives, which the adjoint holds on
// entry, into total ones.
func (r *Run) backward() {
	clear(r.owed[:len(r.owed)-len(r.Past)*r.n]) // the last rows are the goal's own
	for t, move := range slices.Backward(r.Moves) {
		if r.stopped() {
			return
		}
		for i, idle := range move.Idle {
			if idle {
				from, to := r.Problem.Block(i)
				for m := range len(r.Past) + 1 {
					floats.Add(r.owedTo(m, t)[from:to], r.owedTo(m, t+1)[from:to])
				}
				continue
			}
			u, passes := r.throughProx(t, i)
			if passes {
				r.f.passBack(t, i, u)
			}
			r.passBackPast(t, i, u)
		}
	}
}

// throughProx applies the derivative of agent i's proximal map at step t,
// which is symmetric, to p_i(t+1), and reports whether anything is left.
func (r *Run) throughProx(t, i int) (u []float64, passes bool) {
	from, to := r.Problem.Block(i)
	u, target := r.scratch[from:to], r.target(t)[from:to]
	copy(u, r.sensitivity(t + 1)[from:to])
	if r.boxed {
		for k, y := range target {
			width := 0.0
			if l1 := r.Problem.L1(); l1 != nil {
				width = r.Stepsizes[from+k] * l1[from+k]
			}
			if next := softThreshold(y, width); math.Abs(y) < width || next < r.box.Lower[from+k] || next > r.box.Upper[from+k] {
				u[k] = 0
			}
		}
	} else {
		set := r.Problem.Set(i)
		here, there := slices.Clone(target), slices.Clone(target)
		if h := nudge(there, u); h > 0 {
			set.Project(here)
			set.Project(there)
			floats.ScaleTo(u, 1/h, floats.SubTo(u, there, here))
		}
	}
	return u, slices.ContainsFunc(u, func(v float64) bool { return v != 0 })
}

// startSensitivity returns a multiple of the sensitivity to the start, which the rows
// before step 0 and the own past repeat.
func (r *Run) startSensitivity(multiple float64) []float64 {
	sum := make([]float64, r.n)
	for t := -r.depth; t <= 0; t++ {
		floats.AddScaled(sum, multiple, r.sensitivity(t))
	}
	for m := range r.Past {
		floats.AddScaled(sum, multiple, r.owedTo(m+1, 0))
	}
	return sum
}
