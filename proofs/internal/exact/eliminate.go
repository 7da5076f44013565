package exact

import (
	"math/big"
	"slices"

	"example.com/stalemate/proofs/internal/work"
)

// An Elimination is Bareiss's fraction-free Gaussian elimination. Every entry
// stays a whole number: a minor of the matrix that it began with.
type Elimination struct {
	rows    [][]*big.Int
	used    []bool
	pivots  [][2]int
	divisor *big.Int
}

// NewElimination scales each row to whole numbers, by a positive factor.
func NewElimination(rows [][]Number) *Elimination {
	e := &Elimination{used: make([]bool, len(rows)), divisor: big.NewInt(1)}
	for _, row := range rows {
		places := Places(row)
		whole := make([]*big.Int, len(row))
		for j, x := range row {
			whole[j] = x.Scaled(places)
		}
		e.rows = append(e.rows, whole)
	}
	return e
}

// Sign returns the sign of an entry. While all pivots are positive, that is its
// sign in the Schur complement.
func (e *Elimination) Sign(row, column int) int { return e.rows[row][column].Sign() }

// Pivot clears a column from the unused rows, with a nonzero entry of an unused row.
func (e *Elimination) Pivot(meter *work.Meter, row, column int) error {
	top := e.rows[row]
	pivot := top[column]
	e.used[row], e.pivots = true, append(e.pivots, [2]int{row, column})
	var left, right, remainder big.Int
	for i, other := range e.rows {
		if e.used[i] {
			continue
		}
		factor := new(big.Int).Set(other[column])
		for j, x := range other {
			if x.Sign() == 0 && (factor.Sign() == 0 || top[j].Sign() == 0) {
				continue
			}
			words := max(Int(pivot).Words(), Int(x).Words(), Int(factor).Words(), Int(top[j]).Words())
			if err := meter.Spend(4 * ProductCost(words, words)); err != nil {
				return err
			}
			left.Sub(left.Mul(x, pivot), right.Mul(factor, top[j]))
			x.QuoRem(&left, e.divisor, &remainder)
		}
	}
	e.divisor = pivot
	return meter.Spend(float64(len(e.rows) * len(top)))
}

// Complete returns the vector that every pivot's row annihilates and that, in
// the columns without a pivot, is a positive multiple of free.
func (e *Elimination) Complete(meter *work.Meter, free []Number) ([]Number, error) {
	// By Cramer's rule, the last pivot clears every denominator.
	places, scale := Places(free), Int(e.divisor).Abs()
	x := make([]Number, len(free))
	for j := range free {
		x[j] = free[j].Floor(places).Shift(places).Mul(scale)
	}
	var sum Sum
	for _, at := range slices.Backward(e.pivots) {
		row, column := e.rows[at[0]], at[1]
		x[column] = Number{}
		for j, entry := range row {
			if err := meter.Spend(ProductCost(Int(entry).Words(), x[j].Words())); err != nil {
				return nil, err
			}
			sum.AddProduct(Int(entry), x[j])
		}
		total := sum.Take().Scaled(0)
		x[column] = Int(total.Neg(total.Quo(total, row[column])))
	}
	return x, nil
}
