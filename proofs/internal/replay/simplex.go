package replay

import (
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

type simplex reference.Simplex

// project subtracts θ = (their sum − total)/size from the entries in the support.
func (s simplex) project(p projection) int64 {
	total := exact.Float(s.Total).Mul(p.unit)
	if p.find {
		findSupport(p.y, p.faces, total)
	}
	size, excess := 0.0, total.Neg()
	for k, y := range p.y {
		if p.faces[k] == inSupport {
			size, excess = size+1, excess.Add(y)
		}
	}
	for k, y := range p.y {
		if p.y[k] = (exact.Number{}); p.faces[k] == inSupport {
			p.y[k] = y.Mul(exact.Float(size)).Sub(excess)
		}
	}
	return max(int64(size), 1)
}

// findSupport marks the entries that stay positive in max(y − θ, 0): the m
// greatest, for the last m at which the m-th exceeds θ = (their sum − total)/m.
func findSupport(y []exact.Number, faces []Face, total exact.Number) {
	order := make([]int, len(y))
	for k := range order {
		order[k], faces[k] = k, atZero
	}
	slices.SortFunc(order, func(a, b int) int { return y[b].Cmp(y[a]) })
	excess := total.Neg()
	for m, k := range order {
		excess = excess.Add(y[k])
		if y[k].Mul(exact.Float(float64(m+1))).Cmp(excess) <= 0 {
			return
		}
		faces[k] = inSupport
	}
}

func (s simplex) clears(y, x []exact.Number, room exact.Number) bool {
	theta := slices.MaxFunc(y, exact.Number.Cmp).Sub(slices.MaxFunc(x, exact.Number.Cmp))
	return s.Total == 0 || !slices.ContainsFunc(y, func(entry exact.Number) bool { return entry.Sub(theta).Abs().Cmp(room) <= 0 })
}
