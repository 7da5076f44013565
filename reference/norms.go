package reference

import (
	"fmt"
	"math"
	"slices"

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
const largestSquaredBlock = 256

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
	if max(len(rows), len(columns)) <= largestSquaredBlock {
		block := mat.NewDense(len(rows), len(columns), nil)
		for _, e := range entries {
			block.Set(rows[e.Row], columns[e.Column], math.Ldexp(e.Value, -exponent))
		}
		bound = min(bound, normBySquaring(block, 24))
	}
	return up(math.Ldexp(bound, exponent))
}

// normBySquaring bounds ‖B‖ through ‖B‖² = ‖B'B‖. The Frobenius norm ends the
// recursion, and each level takes the square root of what that overestimates.
// Unlike a computed singular value, the result cannot fall short.
func normBySquaring(b *mat.Dense, levels int) float64 {
	rows, columns := b.Dims()
	squares := 0.0
	for _, v := range b.RawMatrix().Data {
		squares += v * v
	}
	squares *= 1 + roundoff(rows*columns+2)
	if levels == 0 || min(rows, columns) == 1 {
		return up(math.Sqrt(squares))
	}
	var gram mat.Dense
	gram.Mul(b.T(), b)
	_, exponent := math.Frexp(squares)
	gram.Scale(math.Ldexp(1, -exponent), &gram)
	computed := math.Ldexp(normBySquaring(&gram, levels-1), exponent)
	return up(math.Sqrt(up(computed + roundoff(rows+2)*squares)))
}
