// Package inverse computes the approximate inverses that a Krawczyk test needs, and the ellipsoid
// of a trap, which are too large to save in a witness. It solves directly, and searches for nothing.
//
// It is not trusted. It is handed only copies, and a proof checks what comes back
// against its own matrix, so any answer is sound.
package inverse

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// ErrSingular reports a matrix that has no inverse in float64.
var ErrSingular = errors.New("the derivative of its lap is singular in float64, as in a continuum of solutions")

// Of returns a finite matrix near the inverse of a.
func Of(meter *work.Meter, a *mat.Dense) (*mat.Dense, error) {
	const band = 128 // columns between two looks at the context
	n, _ := a.Dims()
	cost := work.DenseCost * float64(n*n)
	if err := meter.Spend(cost * float64(n) / 3); err != nil {
		return nil, err
	}
	if !finite(a) {
		return nil, ErrSingular
	}
	var lu mat.LU
	lu.Factorize(a)
	inverse := mat.NewDense(n, n, nil)
	for from := 0; from < n; from += band {
		to := min(n, from+band)
		if err := meter.Spend(cost * float64(to-from)); err != nil {
			return nil, err
		}
		for k := from; k < to; k++ {
			inverse.Set(k, k, 1)
		}
		columns, _ := inverse.Slice(0, n, from, to).(*mat.Dense)
		if err := lu.SolveTo(columns, false, columns); err != nil || !finite(columns) {
			return nil, ErrSingular
		}
	}
	return inverse, nil
}

func finite(a *mat.Dense) bool { return math.Abs(mat.Sum(a)) <= math.MaxFloat64 }

// Rows returns the rows of [Of] as exact numbers.
func Rows(meter *work.Meter, a *mat.Dense) ([][]exact.Number, error) {
	inverse, err := Of(meter, a)
	if err != nil {
		return nil, err
	}
	n, _ := inverse.Dims()
	rows := make([][]exact.Number, n)
	for i := range rows {
		rows[i] = exact.Floats(inverse.RawRowView(i))
	}
	return rows, nil
}
