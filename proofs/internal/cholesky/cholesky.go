// Package cholesky proves sparse symmetric matrices positive definite, from a
// float64 factor and a bound on its residual.
package cholesky

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/proofs/ordering"
	"example.com/stalemate/reference"
)

// ErrNotProved reports a matrix that is not positive definite, or too nearly singular to tell.
var ErrNotProved = errors.New("the matrix was not proved positive definite")

const (
	maxEnvelope = 1 << 26
	// negligible entries of a factor become 0, which keeps subnormal numbers out of its sums.
	negligible = 0x1p-500
	// absoluteError covers those, and every underflow.
	absoluteError = 0x1p-400
)

// Margins returns positive m such that B ⪰ diag(m) for every symmetric B with
// |B − A| ≤ relative·|A| entrywise. A must be exactly symmetric. The margins are
// usually within a factor of ten of the best multiple of A's diagonal.
func Margins(meter *work.Meter, a *reference.Matrix, relative float64) ([]float64, error) {
	f, err := newFactor(meter, a)
	if err != nil {
		return nil, err
	}
	if failed, err := f.factorise(meter, 0); err != nil || failed >= 0 {
		return nil, cmp.Or(err, ErrNotProved)
	}
	estimate, err := f.leastEigenvalue(meter)
	if err != nil {
		return nil, err
	}
	for _, fraction := range []float64{0.7, 0.1, 0.001} {
		shift := fraction * estimate
		if !(shift > 0 && shift < 4) {
			break
		}
		failed, err := f.factorise(meter, shift)
		if err != nil {
			return nil, err
		}
		if failed < 0 {
			return f.unscale((shift - f.residual(relative)) * (1 - 0x1p-20))
		}
	}
	return nil, ErrNotProved
}

// A factor is the lower triangle L for S·A·S − shift·I, reordered, where the
// powers of two in S bring each positive diagonal entry into [½, 2).
type factor struct {
	a            *reference.Matrix
	order, place []int
	scale        []int       // log₂ S, in A's order
	first        []int       // the column at which each row of L begins
	rows         [][]float64 // from first to the diagonal
	cells        float64
}

func newFactor(meter *work.Meter, a *reference.Matrix) (*factor, error) {
	n, _ := a.Dims()
	if err := meter.Spend(50 * float64(n+a.Nonzeros())); err != nil {
		return nil, err
	}
	return newFactorInOrder(meter, a, ordering.Narrow(a.Transpose())) // that is not trusted, so it gets a copy
}

func newFactorInOrder(meter *work.Meter, a *reference.Matrix, order []int) (*factor, error) {
	n, _ := a.Dims()
	if !isPermutation(order, n) {
		return nil, ErrNotProved
	}
	f := &factor{a: a, order: order, place: make([]int, n), scale: make([]int, n), first: make([]int, n)}
	for i, k := range f.order {
		_, e := math.Frexp(a.At(k, k))
		f.place[k], f.scale[k] = i, -(e >> 1)
	}
	for i, k := range f.order {
		columns, _ := a.Row(k)
		f.first[i] = i
		for _, j := range columns {
			f.first[i] = min(f.first[i], f.place[j])
		}
		f.cells += float64(i - f.first[i] + 1)
	}
	if f.cells > maxEnvelope || !meter.Affords(f.cells*f.cells/float64(8*n+1)) {
		return nil, fmt.Errorf("%w: a Cholesky factor would have %.3g entries", work.ErrTooCostly, f.cells)
	}
	store := make([]float64, int(f.cells))
	for i, first := range f.first {
		f.rows, store = append(f.rows, store[:i-first+1]), store[i-first+1:]
	}
	return f, nil
}

// isPermutation reports whether an order lists each of n rows once. Any such order is sound.
func isPermutation(order []int, n int) bool {
	listed := make([]bool, n)
	for _, k := range order {
		if k < 0 || k >= n || listed[k] {
			return false
		}
		listed[k] = true
	}
	return len(order) == n
}

// factorise returns the first row whose pivot is not positive, or −1.
func (f *factor) factorise(meter *work.Meter, shift float64) (failed int, err error) {
	for i, row := range f.rows {
		first, k := f.first[i], f.order[i]
		clear(row)
		columns, values := f.a.Row(k)
		for e, j := range columns {
			if f.place[j] <= i {
				row[f.place[j]-first] = math.Ldexp(values[e], f.scale[k]+f.scale[j])
			}
		}
		cost := 0.0
		for j := first; j < i; j++ {
			above, from := f.rows[j], max(first, f.first[j])
			entry := (row[j-first] - dot(row[from-first:j-first], above[from-f.first[j]:])) / above[len(above)-1]
			if math.Abs(entry) < negligible {
				entry = 0
			}
			row[j-first] = entry
			cost += 10 + float64(j-from)/2
		}
		if err := meter.Spend(cost + 20*float64(len(columns))); err != nil {
			return 0, err
		}
		// An overflow anywhere in the row makes the pivot −Inf or NaN.
		pivot := row[i-first] - shift - dot(row[:i-first], row)
		if !(pivot > negligible) {
			return i, nil
		}
		row[i-first] = math.Sqrt(pivot)
	}
	return -1, nil
}

// residual bounds ‖S·B·S − shift·I − LL'‖₂ by the greatest row sum of
//
//	k·2⁻⁵²·|L||L'| + (relative + 2⁻⁵²)·|SAS|,
//
// where k exceeds the length of every inner product (Higham, Accuracy and
// Stability of Numerical Algorithms, Theorem 10.3). Subtracting the shift
// rounds the diagonal once more.
func (f *factor) residual(relative float64) float64 {
	columnSums, longest := make([]float64, len(f.rows)), 0
	for i, row := range f.rows {
		longest = max(longest, len(row))
		for k, entry := range row {
			columnSums[f.first[i]+k] += math.Abs(entry)
		}
	}
	bound := 0.0
	for i, row := range f.rows {
		product, given := 0.0, 0.0
		for k, entry := range row {
			product += float64(math.Abs(entry) * columnSums[f.first[i]+k])
		}
		columns, values := f.a.Row(f.order[i])
		for e, j := range columns {
			given += math.Abs(math.Ldexp(values[e], f.scale[f.order[i]]+f.scale[j]))
		}
		bound = max(bound, float64(float64(longest+2)*0x1p-52*product)+float64((relative+0x1p-52)*given))
	}
	return float64(bound*(1+0x1p-20)) + absoluteError
}

// unscale turns SBS ⪰ margin·I into B ⪰ diag(margins).
func (f *factor) unscale(margin float64) ([]float64, error) {
	margins := make([]float64, len(f.scale))
	for k, scale := range f.scale {
		margins[k] = math.Ldexp(margin, -2*scale)
		if !(margins[k] >= 0x1p-1021 && margins[k] <= math.MaxFloat64) {
			return nil, ErrNotProved
		}
	}
	return margins, nil
}

// dot returns Σ a_k·b_k over the length of a. The conversions stop fusing, so
// every processor gives the same factor; the error bound holds either way.
func dot(a, b []float64) float64 {
	b = b[:len(a)]
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0 += float64(a[0] * b[0])
		s1 += float64(a[1] * b[1])
		s2 += float64(a[2] * b[2])
		s3 += float64(a[3] * b[3])
	}
	for k := range a {
		s0 += float64(a[k] * b[k])
	}
	return s0 + s1 + (s2 + s3)
}
