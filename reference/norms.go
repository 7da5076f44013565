package reference

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const smallestNormal = 0x1p-1022

// roundoff bounds the relative error of n rounded operations in a row. It is
// twice the first-order bound n·2⁻⁵³, which covers the higher orders.
func roundoff(n int) float64 { return float64(n) * 0x1p-52 }

// up bounds from above the exact result of the one operation that gave x.
func up(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// blockOffsets returns where each block begins, and then n.
func blockOffsets(blocks []int, n int) ([]int, error) {
	offsets := make([]int, len(blocks)+1)
	for i, size := range blocks {
		if size < 1 || size > n {
			return nil, fmt.Errorf("blocks[%d] is %d, but a block has from 1 to %d variables", i, size, n)
		}
		offsets[i+1] = offsets[i] + size
	}
	if total := offsets[len(blocks)]; total != n {
		return nil, fmt.Errorf("blocks hold %d variables in all, but the objective has %d", total, n)
	}
	return offsets, nil
}

// blockNorms bounds the spectral norm of each block of every matrix that is
// entrywise within radius of centre. A nil radius is zero.
func blockNorms(blocks []int, centre, radius *Matrix) (*Matrix, error) {
	offsets, err := blockOffsets(blocks, centre.columns)
	if err != nil {
		return nil, err
	}
	bounds := spectralNorms(offsets, centre)
	if radius != nil {
		bounds = append(bounds, spectralNorms(offsets, radius)...)
		for k := range bounds {
			bounds[k].Value = up(up(bounds[k].Value)) // room for the rounding of their sum
		}
	}
	lipschitz, err := NewMatrix(len(blocks), len(blocks), bounds)
	if err != nil {
		return nil, fmt.Errorf("the objective's curvature overflows float64: %w", err)
	}
	return lipschitz, nil
}

// spectralNorms bounds the norm of each nonzero block of m.
func spectralNorms(offsets []int, m *Matrix) []Entry {
	owner := make([]int, m.columns)
	for i := range len(offsets) - 1 {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			owner[k] = i
		}
	}
	var norms, strip []Entry
	for i := range len(offsets) - 1 {
		strip = strip[:0]
		for row := offsets[i]; row < offsets[i+1]; row++ {
			columns, values := m.Row(row)
			for k, column := range columns {
				strip = append(strip, Entry{row, column, values[k]})
			}
		}
		slices.SortStableFunc(strip, func(a, b Entry) int { return owner[a.Column] - owner[b.Column] })
		for from, to := 0, 0; from < len(strip); from = to {
			j := owner[strip[from].Column]
			for to < len(strip) && owner[strip[to].Column] == j {
				to++
			}
			norms = append(norms, Entry{i, j, spectralNorm(strip[from:to])})
		}
	}
	return norms
}

// Past this many rows or columns, a block gets the cheaper bound alone.
const largestFactoredBlock = 256

// spectralNorm bounds the norm of the matrix with the given nonzero entries.
func spectralNorm(entries []Entry) float64 {
	if len(entries) == 1 {
		return math.Abs(entries[0].Value)
	}
	rows, columns := map[int]int{}, map[int]int{}
	largest := 0.0
	for _, e := range entries {
		if _, seen := rows[e.Row]; !seen {
			rows[e.Row] = len(rows)
		}
		if _, seen := columns[e.Column]; !seen {
			columns[e.Column] = len(columns)
		}
		largest = max(largest, math.Abs(e.Value))
	}
	if !finite(largest) {
		return largest
	}
	// Scaling by a power of two keeps overflow away, and puts what underflows
	// far below the allowance for rounding.
	_, exponent := math.Frexp(largest)
	rowSums, columnSums := make([]float64, len(rows)), make([]float64, len(columns))
	for _, e := range entries {
		size := math.Abs(math.Ldexp(e.Value, -exponent))
		rowSums[rows[e.Row]] += size
		columnSums[columns[e.Column]] += size
	}
	bound := math.Sqrt(slices.Max(rowSums)*slices.Max(columnSums)) * (1 + roundoff(len(rows)+len(columns)+4))
	// With one entry in each row and column, that bound is already the norm.
	if max(len(rows), len(columns)) <= largestFactoredBlock && min(len(rows), len(columns)) < len(entries) {
		block := mat.NewDense(len(rows), len(columns), nil)
		for _, e := range entries {
			block.Set(rows[e.Row], columns[e.Column], math.Ldexp(e.Value, -exponent))
		}
		bound = min(bound, normByCholesky(block))
	}
	return up(math.Ldexp(bound, exponent))
}

// normByCholesky bounds ‖B‖ from above, for entries less than 1 in size and one
// of at least ½. A computed eigenvalue of G = B'B can fall short, so it only
// suggests a σ. If A = σI − G has a Cholesky factor in float64, then A is within
// roundoff(n+2)·trace(A) of a semidefinite matrix (Higham, Accuracy and
// Stability of Numerical Algorithms, Theorem 10.3).
func normByCholesky(b *mat.Dense) float64 {
	rows, columns := b.Dims()
	var gram mat.SymDense
	if rows <= columns {
		gram.SymOuterK(1, b)
	} else {
		gram.SymOuterK(1, b.T())
	}
	n, gramError := min(rows, columns), roundoff(max(rows, columns)+2)*gram.Trace()
	slack := roundoff(4 * n * (n + 2))
	sigma := greatestEigenvalue(&gram) * (1 + slack)
	gram.ScaleSym(-1, &gram)
	for k := range n {
		gram.SetSym(k, k, gram.At(k, k)+sigma)
	}
	if _, definite := lapack64.Potrf(gram.RawSymmetric()); !definite {
		return math.Inf(1)
	}
	return up(math.Sqrt(up(float64(sigma*(1+slack)) + gramError)))
}

// greatestEigenvalue estimates that of a semidefinite g, or returns 0.
func greatestEigenvalue(g *mat.SymDense) float64 {
	const shift = 0x1p-10 // gonum's solver panics on a decoupled part whose norm is below about 1e-122
	shifted := mat.NewSymDense(g.SymmetricDim(), nil)
	for k := range shifted.CopySym(g) {
		shifted.SetSym(k, k, g.At(k, k)+shift)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(shifted, false) {
		return 0
	}
	return slices.Max(eigen.Values(nil)) - shift
}
