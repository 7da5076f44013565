package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Quadratic is the objective
//
//	f(x) = ½ x'Qx + r'x
//
// for a symmetric Q, convex or not.
type Quadratic struct {
	q *Matrix
	r []float64
}

// NewQuadratic returns ½x'Qx + r'x. A nil r is zero. A Q that is symmetric
// only up to rounding is replaced by the mean of Q and its transpose.
func NewQuadratic(q *Matrix, r []float64) (*Quadratic, error) {
	if q == nil {
		return nil, errors.New("the matrix Q is missing")
	}
	n, columns := q.Dims()
	if n != columns || n == 0 {
		return nil, fmt.Errorf("the matrix Q is %d×%d, but it must be square and not empty", n, columns)
	}
	if r == nil {
		r = make([]float64, n)
	}
	if err := checkVector("r", r, n); err != nil {
		return nil, err
	}
	if err := checkSymmetric(q); err != nil {
		return nil, err
	}
	return &Quadratic{q.symmetrise(func(a, b float64) float64 { return a/2 + b/2 }), slices.Clone(r)}, nil
}

// checkSymmetric allows Q_ij and Q_ji to differ as two sums of n rounded terms
// can, when the terms are as large as the entries of rows i and j.
func checkSymmetric(q *Matrix) error {
	n, _ := q.Dims()
	size := make([]float64, n)
	for e := range q.Entries() {
		size[e.Row] = max(size[e.Row], math.Sqrt(math.Abs(e.Value)))
	}
	for e := range q.Entries() {
		mirror := q.At(e.Column, e.Row)
		if math.Abs(e.Value-mirror) > 2*roundoff(n+8)*size[e.Row]*size[e.Column] {
			return fmt.Errorf("the matrix Q is not symmetric: Q[%d][%d] is %v but Q[%d][%d] is %v",
				e.Row, e.Column, e.Value, e.Column, e.Row, mirror)
		}
	}
	return nil
}

// Q returns the Hessian, which is exactly symmetric.
func (f *Quadratic) Q() *Matrix { return f.q }

// R returns the linear term r.
func (f *Quadratic) R() []float64 { return f.r }

// Dim implements [Objective].
func (f *Quadratic) Dim() int { return len(f.r) }

// Value implements [Objective].
func (f *Quadratic) Value(x []float64) float64 {
	sum := 0.0
	for k, r := range f.r {
		sum += float64(x[k] * (f.q.RowDot(k, x)/2 + r))
	}
	return sum
}

// Gradient implements [Objective].
func (f *Quadratic) Gradient(dst, x []float64, first int) {
	for k := range dst {
		dst[k] = f.q.RowDot(first+k, x) + f.r[first+k]
	}
}

// Lipschitz implements [Objective]. L_ij bounds the spectral norm of block
// (i, j) of Q, and is exactly |Q_ij| between single variables.
func (f *Quadratic) Lipschitz(blocks []int) (*Matrix, error) {
	offsets, err := blockOffsets(blocks, f.Dim())
	if err != nil {
		return nil, err
	}
	row := func(k int) (columns []int, centre, radius []float64) {
		columns, centre = f.q.Row(k)
		return columns, centre, nil
	}
	return hessianBounds{row: row, factor: largestFactoredBlock, nonzeros: f.q.Nonzeros()}.blockNorms(offsets)
}

func (f *Quadratic) diagonalBound(k int) float64 { return f.q.At(k, k) }

// AddHessianProduct implements [Curvature].
func (f *Quadratic) AddHessianProduct(dst, _, v []float64, first int) {
	for k, weight := range v {
		f.q.addRow(dst, first+k, weight)
	}
}
