package reference

import (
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

// Past this many rows or columns, a block gets the cheaper bound alone.
const largestFactoredBlock = 256

// A blockSummary is what bounds the norm of one block, gathered row by row.
type blockSummary struct {
	rows, columns, nonzeros int
	lastRow                 int

	largest, rowSum, greatestRowSum, greatestColumnSum float64

	entries []Entry // kept only while the block can still be factored
}

// norm bounds the block's spectral norm from above.
func (b *blockSummary) norm() float64 {
	if b.nonzeros <= 1 || !finite(b.largest) {
		return b.largest
	}
	// Scaling by a power of two keeps overflow away, and puts what underflows
	// far below the allowance for rounding.
	_, exponent := math.Frexp(b.largest)
	bound := math.Sqrt(math.Ldexp(b.greatestRowSum, -exponent)*math.Ldexp(b.greatestColumnSum, -exponent)) *
		(1 + roundoff(b.rows+b.columns+4))
	// With one entry in each row and column, that bound is already the norm.
	if len(b.entries) == b.nonzeros && min(b.rows, b.columns) < b.nonzeros {
		block, rows, columns := mat.NewDense(b.rows, b.columns, nil), numbering{}, numbering{}
		for _, e := range b.entries {
			block.Set(rows.of(e.Row), columns.of(e.Column), math.Ldexp(e.Value, -exponent))
		}
		bound = min(bound, normByCholesky(block))
	}
	return up(math.Ldexp(bound, exponent))
}

// A numbering counts indices in the order in which they first appear.
type numbering map[int]int

func (n numbering) of(index int) int {
	if _, seen := n[index]; !seen {
		n[index] = len(n)
	}
	return n[index]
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
