package cholesky

import (
	"math"

	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// This file is not trusted. It proposes a direction or a shift, and a proof then checks that.

// Descent returns a d for which d'Ad is likely to be below −slack·Σ|A_kk|d_k²,
// or nil. It is a guess, which the caller must check.
func Descent(meter *work.Meter, a *reference.Matrix, slack float64) ([]float64, error) {
	f, err := newFactor(meter, a)
	if err != nil {
		return nil, err
	}
	failed, err := f.factorise(meter, -slack)
	if err != nil || failed < 0 {
		return nil, err
	}
	// With d = (−L⁻ᵀl, 1) for the failed row l, d'Ad is the failed pivot.
	x := make([]float64, failed+1)
	x[failed] = 1
	f.rows[failed][failed-f.first[failed]] = 1
	f.solveTransposed(x)
	d := make([]float64, len(f.order))
	for i, value := range x {
		d[f.order[i]] = math.Ldexp(value, f.scale[f.order[i]])
	}
	return d, nil
}

// leastEigenvalue estimates that of LL' from above, by inverse iteration.
func (f *factor) leastEigenvalue(meter *work.Meter) (float64, error) {
	x := make([]float64, len(f.rows))
	for k := range x {
		x[k] = float64(uint32(k+1)*2654435761)/(1<<32) - 0.4 // scattered, so that no symmetry hides an eigenvector
	}
	estimate := 1.0
	for range 12 {
		if err := meter.Spend(2 * f.cells); err != nil {
			return 0, err
		}
		for i, row := range f.rows {
			x[i] = (x[i]*estimate - dot(x[f.first[i]:i], row)) / row[len(row)-1]
		}
		f.solveTransposed(x)
		estimate = 1 / math.Sqrt(dot(x, x))
	}
	return estimate, nil
}

// solveTransposed replaces x by L⁻ᵀx, for the leading len(x) rows of L.
func (f *factor) solveTransposed(x []float64) {
	for i := len(x) - 1; i >= 0; i-- {
		row := f.rows[i]
		x[i] /= row[len(row)-1]
		for k, entry := range row[:len(row)-1] {
			x[f.first[i]+k] -= float64(entry * x[i])
		}
	}
}
