package unbounded

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference/feature"
)

// A Mode is near a solution of G = p(Φ)·Vector = 0, for a monic p of degree 1 or
// 2. The entries at Pivots are held, and the coefficients of p take their places
// among the unknowns.
type Mode struct {
	Polynomial []float64
	Pivots     []int
	Vector     []float64
}

// Fits reports whether the mode is well formed for that many cells.
func (m *Mode) Fits(cells int) bool {
	degree := len(m.Pivots)
	return (degree == 1 || degree == 2 && m.Pivots[0] != m.Pivots[1]) && len(m.Polynomial) == degree &&
		slices.Min(m.Pivots) >= 0 && slices.Max(m.Pivots) < cells && len(m.Vector) == cells &&
		!slices.ContainsFunc(slices.Concat(m.Polynomial, m.Vector), notFinite)
}

// grows reports whether every polynomial within δ of p has all its roots outside the circle of
// that radius τ. For z² + c₁z + c₀, that is |c₀| > τ² and τ·|c₁| < |τ² + c₀|.
func (m *Mode) grows(delta, radius float64) bool {
	c, tau, spread := exact.Floats(m.Polynomial), exact.Float(radius), exact.Float(delta)
	constant := c[0].Abs().Sub(spread)
	if len(c) == 1 {
		return constant.Cmp(tau) > 0
	}
	square, middle := tau.Mul(tau), tau.Mul(c[1].Abs().Add(spread))
	return constant.Cmp(square) > 0 && middle.Add(spread).Cmp(square.Add(c[0]).Abs()) < 0
}

// Linear lists the features with which every step is an affine map, as a rate below 1 needs.
const Linear = feature.Network | feature.Momentum | feature.Jitter

// checkRate refuses a rate that is out of range, or one below 1 on a problem whose run is linear
// only far out, where a run that shrinks does not stay.
func checkRate(plan *replay.Plan, rho rate.Rate) error {
	switch {
	case rho == 1:
		return nil
	case !(rho > 0 && rho < 1):
		return hint.ErrFails
	}
	return Linear.Check("a lower bound on the rate", plan.Problem.Features())
}

// A Period is the map of one pass, with its matrix.
type Period struct {
	*replay.PeriodMap
	Phi    *mat.Dense
	within float64 // bounds the row sums of the error in Phi
	square *mat.Dense
	meter  *work.Meter
}

// NewPeriod encloses the matrix of one pass on the live cells.
func NewPeriod(meter *work.Meter, plan *replay.Plan, cells []int) (*Period, error) {
	pass, err := plan.PeriodMap(meter, cells)
	if err != nil {
		return nil, err
	}
	phi, within, err := pass.Matrix()
	return &Period{PeriodMap: pass, Phi: phi, within: within, meter: meter}, err
}

// Jacobian returns B, the derivative of G.
func (p *Period) Jacobian(m *Mode) (*mat.Dense, error) {
	b, v := mat.DenseCopyOf(p.Phi), mat.NewVecDense(len(m.Vector), m.Vector)
	if len(m.Pivots) == 2 {
		if p.square == nil {
			var err error
			if p.square, err = p.meter.Product(p.Phi, p.Phi); err != nil {
				return nil, err
			}
		}
		b.Scale(m.Polynomial[1], b)
		b.Add(b, p.square)
	}
	for k := range m.Vector {
		b.Set(k, k, b.At(k, k)+m.Polynomial[0])
	}
	b.SetCol(m.Pivots[0], m.Vector)
	if len(m.Pivots) == 2 {
		var image mat.VecDense
		image.MulVec(p.Phi, v)
		b.SetCol(m.Pivots[1], image.RawVector().Data)
	}
	return b, nil
}

// Residual returns G, each entry to within (1 + ‖Φ‖ + |c₁|)·2^−Accuracy.
func (p *Period) Residual(m *Mode) ([]float64, error) {
	power, sum := exact.Floats(m.Vector), make([]exact.Number, len(m.Vector))
	for _, c := range exact.Floats(m.Polynomial) {
		for k := range sum {
			sum[k] = sum[k].Add(c.Mul(power[k]))
		}
		var err error
		if power, err = p.Times(power); err != nil {
			return nil, err
		}
	}
	for k := range sum {
		sum[k] = sum[k].Add(power[k])
	}
	return exact.Nearest(sum), nil
}

// Check returns nil if a true mode whose multiplier is above ρ^Period in size is near m, and the run from
// start, which has that gradient, excites it. It returns [hint.ErrNotExcited] if only the first is proved.
func (m *Mode) Check(meter *work.Meter, plan *replay.Plan, start, gradient []exact.Number, rho rate.Rate) error {
	if err := checkRate(plan, rho); err != nil {
		return err
	}
	cells := plan.LiveCells()
	if len(cells) > hint.MaxCells || !m.Fits(len(cells)) {
		return hint.ErrFails
	}
	period, err := NewPeriod(meter, plan, cells)
	if err != nil {
		return err
	}
	d, err := period.Change(start, gradient)
	if err != nil {
		return err
	}
	return period.check(m, d, rho.AfterAtMost(plan.Period))
}

// check is for the run whose first pass changes the state by d. Any r is sound, and one near B⁻¹ works.
//
// With α ≥ ‖I − r·B‖ over the box of radius δ = 2‖r‖·‖G‖, α ≤ ½ makes Newton's
// map take that box into itself. The pivots' rows of the true B⁻¹ annihilate
// p(Φ), so the mode is excited if B⁻¹d is not 0 at a pivot.
func (p *Period) check(m *Mode, d []exact.Number, radius float64) error {
	b, err := p.Jacobian(m)
	if err != nil {
		return err
	}
	r, err := inverse.Of(p.meter, mat.DenseCopyOf(b))
	if err != nil {
		return err
	}
	residual, err := p.Residual(m)
	if err != nil {
		return err
	}
	rb, err := p.meter.Product(r, b)
	if err != nil {
		return err
	}
	for k := range d {
		rb.Set(k, k, rb.At(k, k)-1)
	}
	sizes := newton{Mode: m, r: r, defects: rowSums(rb), phi: slices.Max(rowSums(p.Phi)), within: p.within, residual: largest(residual)}
	grows, excited := sizes.decide(exact.Nearest(d), radius)
	switch {
	case !grows:
		return hint.ErrFails
	case !excited:
		return hint.ErrNotExcited
	}
	return nil
}

// newton holds the float64 sizes on which the proof of a mode rests.
type newton struct {
	*Mode
	r                     *mat.Dense
	defects               []float64 // the row sums of |I − r·B|
	phi, within, residual float64   // ‖Φ‖, the error in it, and ‖G‖
}

// decide reports whether the roots are outside the circle of that radius, and whether d excites them.
func (n newton) decide(d []float64, radius float64) (grows, excited bool) {
	const unknown = 1.0 / (1 << replay.Accuracy) // of a vector that a pass gave
	roundings, reach := replay.Roundings(len(d)), rowSums(n.r)
	phi, c, v := max(1, n.phi+n.within), floats.Norm(n.Polynomial, 1), largest(n.Vector)
	lift, size := math.Pow(phi, float64(len(n.Pivots)-1)), phi+c+2*v // ‖B‖ ≤ lift·size
	delta := 2 * slices.Max(reach) * (n.residual + 2*unknown*size) * replay.Inflation
	// B is off by the error in Φ, by its own rounding and that of r·B, and by its change across the box.
	slack := n.within*(2*lift+c+v) + 2*roundings*lift*size + 4*lift*delta
	change := roundings*largest(d) + unknown // the error of d, and of a product with it
	alpha, solution, miss := make([]float64, len(d)), make([]float64, len(d)), make([]float64, len(d))
	for k := range d {
		alpha[k] = (n.defects[k] + reach[k]*slack) * replay.Inflation
		solution[k], miss[k] = floats.Dot(n.r.RawRowView(k), d), reach[k]*change
	}
	if !(slices.Max(alpha) <= 0.5) || !n.grows(delta, radius) {
		return false, false
	}
	whole := 2 * (largest(solution) + slices.Max(miss)) // bounds B⁻¹d
	return true, slices.ContainsFunc(n.Pivots, func(k int) bool {
		return math.Abs(solution[k]) > (miss[k]+alpha[k]*whole)*replay.Inflation
	})
}

func rowSums(a *mat.Dense) []float64 {
	sums := make([]float64, a.RawMatrix().Rows)
	for k := range sums {
		sums[k] = floats.Norm(a.RawRowView(k), 1)
	}
	return sums
}

// largest returns the greatest size of an entry, or NaN if there is one.
func largest(xs []float64) float64 { return max(slices.Max(xs), -slices.Min(xs)) }

func notFinite(x float64) bool { return math.IsInf(x, 0) || math.IsNaN(x) }
