package bounded

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
)

// Excess returns an upper bound on f(x) − min f, from the value and the gradient
// at x, for the unconstrained problem of this proof. If Q is proved definite,
// it also returns positive margins with Q ⪰ diag(margins). Any newtonStep is sound. One
// near Q⁻¹·gradient, over the least power of two above the gradient, makes the bound close.
func (p Proof) Excess(meter *work.Meter, f *quadratic.Form, value exact.Number, gradient []exact.Number, newtonStep []float64) (exact.Number, []float64, error) {
	if len(p.pinned) > 0 && exact.Norm(f.R).Sign() == 0 {
		return value, nil, nil
	}
	margins, err := p.Margins(meter, f)
	if err != nil {
		return exact.Number{}, nil, err
	}
	excess := value // right when r = 0, and a bound for any sum of squares
	if exact.Norm(f.R).Sign() != 0 {
		switch {
		case margins != nil:
			if excess, err = excessByMargins(meter, f, gradient, margins, newtonStep); err != nil {
				return excess, nil, err
			}
			if f.Squares && value.Cmp(excess) < 0 {
				excess = value
			}
		case !f.Squares:
			return excess, nil, fmt.Errorf("%w: f is bounded below, but Q is too large or too nearly singular to bound min f", work.ErrTooCostly)
		}
	}
	if len(p.pinned) > 0 {
		margins = nil
	}
	return excess, margins, nil
}

// Definite reports whether Q is proved positive definite, for the unconstrained problem of this proof.
func (p Proof) Definite(meter *work.Meter, f *quadratic.Form) (bool, error) {
	if !f.Squares {
		return p.definite, nil
	}
	margins, err := p.Margins(meter, f) // a sum of squares is bounded below without a look at Q
	return margins != nil && err == nil, err
}

// Margins returns margins for Q without its pinned variables, which get +Inf, or nil.
func (p Proof) Margins(meter *work.Meter, f *quadratic.Form) ([]float64, error) {
	known := p.margins
	if f.Ridge > 0 {
		known = slices.Repeat([]float64{f.Ridge}, f.Dim())
	}
	const ample = 1e-7 // of the diagonal
	enough := known != nil
	for k, margin := range known {
		enough = enough && margin >= ample*f.Q.At(k, k)
	}
	if enough {
		return known, nil
	}
	margins := make([]float64, f.Dim())
	for _, k := range p.pinned {
		margins[k] = math.Inf(1)
	}
	var loose []int
	for k, margin := range margins {
		if margin == 0 {
			loose = append(loose, k)
		}
	}
	found, err := cholesky.Margins(meter, restrict(f.Q, loose, nil), f.Rounding)
	if gaveUp(err) {
		return known, nil
	}
	for i, margin := range found {
		margins[loose[i]] = margin
	}
	return margins, err
}

// excessByMargins uses that, for any z and with h = ∇f(x − z) = g − Qz,
//
//	f(x) − min f ≤ f(x) − f(x − z) + ½ Σ h_k²/margin_k = ½ z·(g + h) + ½ Σ h_k²/margin_k.
func excessByMargins(meter *work.Meter, f *quadratic.Form, gradient []exact.Number, margins, newtonStep []float64) (exact.Number, error) {
	z, scale := make([]exact.Number, len(gradient)), exact.Norm(gradient).Log2()
	for k, x := range newtonStep {
		if k < len(z) && math.Abs(x) <= math.MaxFloat64 {
			z[k] = exact.Float(x).Shift(scale)
		}
	}
	product, err := f.Product(meter, z)
	if err != nil {
		return exact.Number{}, err
	}
	var sum exact.Sum
	for k, g := range gradient {
		h := g.Sub(product[k])
		sum.AddProduct(z[k], g.Add(h))
		if !math.IsInf(margins[k], 1) {
			margin := exact.Float(margins[k])
			places := 60 + margin.Log2()
			sum.AddProduct(h.Mul(h), exact.Power(0).Quo(margin, places).Add(exact.Power(-places)))
		}
	}
	return sum.Take().Shift(-1), nil
}
