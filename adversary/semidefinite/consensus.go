package semidefinite

import (
	"context"
	"math"
	"math/big"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// RestoreDominance is for a weighted graph Laplacian in a box. [Raise] leaves that alone, since
// f is bounded below, yet rounding may have cost it the diagonal dominance on which the strongest
// certificate rests. If so, this returns the problem with each short diagonal entry raised to
// the sum of the rest of its row, and a sentence that says so. Otherwise it returns p and no note.
func RestoreDominance(ctx context.Context, p *reference.Problem) (_ *reference.Problem, note string) {
	if p == nil || p.Describe().Quadratic == nil || !p.Constrained() || proofs.Contraction.Covers(p) != nil {
		return p, ""
	}
	f := p.Describe().Quadratic
	unbounded := make([]reference.Extent, p.Dim())
	for k := range unbounded {
		_, values := f.Q().Row(k)
		if floats.Norm(values, 1) > (2+2*rounding(len(values)))*f.Q().At(k, k) {
			return p, ""
		}
		unbounded[k] = reference.Extent{Lower: math.Inf(-1), Upper: math.Inf(1), Radius: math.Inf(1)}
	}
	diagonal := diagonalOf(f.Q())
	for c := range components(p, f, unbounded) {
		if c.totalSurplus() > 0 { // other weights than equal ones then make it dominant as it is
			continue
		}
		for k, place := range c.members {
			sum, _ := c.offDiagonalSum(k)
			diagonal[place] = max(diagonal[place], sum)
		}
	}
	raised, err := withDiagonal(p, diagonal)
	if err != nil || floats.Equal(diagonal, diagonalOf(f.Q())) || proofs.BoundedBelow(ctx, p) != nil {
		return p, ""
	}
	return raised, "Q is diagonally dominant only up to rounding. " + describe(diagonalOf(f.Q()), diagonal)
}

// totalSurplus returns the sign of Σ_k (Q_kk − Σ_{l≠k} |Q_kl|).
func (c component) totalSurplus() int {
	total := new(big.Float).SetPrec(exactBits)
	for k, entry := range c.diagonal {
		total.Add(total, big.NewFloat(entry))
		for _, value := range c.couplings(k) {
			total.Sub(total, big.NewFloat(math.Abs(value)))
		}
	}
	return total.Sign()
}
