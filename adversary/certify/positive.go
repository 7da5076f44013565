package certify

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/krylov"
)

const (
	// vectorWork is the multiply-adds that the search for one positive vector may take,
	// at effort 1. A step costs entryWork for each entry and rowWork for each row.
	vectorWork, entryWork, rowWork = 5e8, 3, 10
	// One step for each row would do, but for rounding.
	stepsPerRow = 20
	// Any residual below 1 leaves the right-hand side positive, and this leaves room to prove it.
	enoughResidual = 0.5
)

// sparseRows is a [reference.Matrix] or [loads].
type sparseRows interface {
	Nonzeros() int
	Row(k int) (columns []int, values []float64)
}

// positiveVector looks for a positive v with
//
//	Σ_{l≠k} |C_kl| v_l < diagonal_k · v_k
//
// for a symmetric C, and returns nil if it finds none. One
// exists just when diag(diagonal) − |C| is definite, and then conjugate gradients
// can solve for it with any positive right-hand side.
func (s *search) positiveVector(c sparseRows, diagonal []float64) []float64 {
	n := len(diagonal)
	unit := make([]float64, n)
	for k, d := range diagonal {
		if !(d > 0) {
			return nil
		}
		unit[k] = 1 / math.Sqrt(min(d, math.MaxFloat64))
	}
	// In these units the diagonal is all ones.
	comparison := func(product, v []float64) {
		for k := range product {
			columns, values := c.Row(k)
			sum := 0.0
			for e, l := range columns {
				if l != k {
					sum += math.Abs(values[e]) * unit[l] * v[l]
				}
			}
			product[k] = v[k] - unit[k]*sum
		}
	}
	solver := krylov.NewConjugateGradients(comparison, ones(n))
	for range s.solverSteps(c.Nonzeros(), n) {
		if s.ctx.Err() != nil || !solver.Step() {
			return nil
		}
		if floats.Max(solver.Residual) < enoughResidual {
			floats.Mul(solver.X, unit)
			if floats.Min(solver.X) > 0 {
				return solver.X
			}
			return nil
		}
	}
	return nil
}

// solverSteps returns the most steps of conjugate gradients for a matrix of that size.
func (s *search) solverSteps(entries, rows int) int {
	affordable := vectorWork * s.options.Effort / float64(entryWork*entries+rowWork*rows)
	return int(min(affordable, float64(stepsPerRow*rows))) + stepsPerRow
}
