package proofs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
)

const (
	// maxStates is the largest period map that is worth holding as a dense matrix.
	maxStates = 800
	// The map is known to 2^−mapBits, and its eigenpair is proved to 2^−modeBits.
	mapBits, modeBits = 160, 70
)

// modeCost estimates the work of [verifier.growingMode].
func (v *verifier) modeCost() (float64, error) {
	if v.plan.States() > maxStates {
		return math.Inf(1), nil
	}
	states := float64(v.plan.States())
	cost, err := v.plan.Cost(v.meter, v.plan.Period, mapBits+v.plan.Period)
	return (states+1)*cost + algebraCost(states), err
}

func algebraCost(states float64) float64 { return states * states * (3*states + 1000) }

// growingMode returns a mode that proves the iterates unbounded under the listed
// schedule itself, or nil. Pass k changes the state by Φ^k·d, so it is enough to
// find w'Φ = λw' with |λ| > 1 and w·d ≠ 0. However slow the growth, that takes
// one pass to prove, but it needs λ to be real and simple.
func (v *verifier) growingMode(trend trend, gradient []exact.Number) (*mode, error) {
	// In units of √γ, the variables are of like size.
	least := exact.Float(slices.Min(v.Stepsizes)).Log2()
	units := make([]int, len(gradient))
	var firstStep exact.Number
	for k, stepsize := range exact.Floats(v.plan.Stepsizes) {
		units[k] = (stepsize.Log2() - least) / 2
		firstStep = firstStep.Max(gradient[k].Mul(stepsize).Shift(-units[k]).Abs())
	}
	columns, d, err := v.plan.PeriodMap(v.meter, v.start, units, firstStep.Log2(), mapBits)
	if err != nil {
		return nil, err
	}
	transposed := mat.NewDense(len(d), len(d), nil)
	for j, column := range columns {
		for i, entry := range column {
			transposed.Set(j, i, entry.Float())
		}
	}
	growth := math.Pow(trend.rate, float64(v.plan.Period))
	for _, guess := range []float64{growth, -growth} {
		if err := v.meter.Spend(algebraCost(float64(len(d)))); err != nil {
			return nil, err
		}
		if m := guessMode(transposed, guess); m != nil && m.enclose(columns, transposed) && m.isUnstable() && m.isExcitedBy(d) {
			m.units = units
			return m, nil
		}
	}
	return nil, nil
}

// A mode is near a solution of G(w, λ) = Φ'w − λw = 0, in which w[pivot] is held
// at 1 and λ takes its place among the unknowns.
type mode struct {
	w     []exact.Number
	value exact.Number
	pivot int

	// Once it is enclosed, λ has a right eigenvector within rightError of right in
	// every entry. Variable k is in units of 2^units[k].
	right      []exact.Number
	rightError exact.Number
	units      []int
}

// guessMode returns the eigenpair nearest guess by inverse iteration, or nil if that does not settle.
func guessMode(a *mat.Dense, guess float64) *mode {
	n, _ := a.Dims()
	guess *= 1 + 0x1p-30 // a guess that is exactly right cannot be inverted
	if !finite(mat.Norm(a, 1) * guess) {
		return nil
	}
	var lu mat.LU
	lu.Factorize(shifted(a, guess))
	w, image, pivot := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil), 0
	for k := range n {
		w.SetVec(k, math.Sqrt(float64(k+2)))
	}
	for range 12 {
		if lu.SolveVecTo(w, false, w) != nil {
			return nil
		}
		entries := w.RawVector().Data
		if pivot = floats.MaxIdx(entries); entries[pivot] < -floats.Min(entries) {
			pivot = floats.MinIdx(entries)
		}
		w.ScaleVec(1/entries[pivot], w)
		w.SetVec(pivot, 1)
	}
	image.MulVec(a, w)
	value := image.AtVec(pivot)
	if image.AddScaledVec(image, -value, w); !(mat.Norm(image, 1) < 1e-7*math.Abs(value)) || math.Abs(value) <= 1 {
		return nil
	}
	return &mode{w: exact.Floats(w.RawVector().Data), value: exact.Float(value), pivot: pivot}
}

func shifted(a *mat.Dense, by float64) *mat.Dense {
	b := mat.DenseCopyOf(a)
	for k := range b.RawMatrix().Rows {
		b.Set(k, k, b.At(k, k)-by)
	}
	return b
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// enclose refines the mode, and reports whether a true one is within δ = 2^−modeBits.
//
// With B the derivative of G and R ≈ B⁻¹, Newton's map moves a point of that box
// to within ‖I − RB‖·δ + ‖R‖·(‖G‖ + δ²) of its center. If that is below δ, the
// map has a fixed point and R is invertible.
func (m *mode) enclose(columns [][]exact.Number, transposed *mat.Dense) bool {
	const refinements = 4
	n := len(m.w)
	// B and R stay as they are while the mode is refined, so the drift adds to ‖I − RB‖.
	b, first := shifted(transposed, m.value.Float()), m.unknowns()
	for k, entry := range m.w {
		b.Set(k, m.pivot, -entry.Float())
	}
	var r, product mat.Dense
	if r.Inverse(b) != nil || !finite(mat.Sum(&r)) {
		return false
	}
	for range refinements {
		residual := m.residual(columns)
		for k := range m.w {
			step := exact.Dot(exact.Floats(r.RawRowView(k)), residual).Floor(mapBits)
			if k == m.pivot {
				m.value = m.value.Sub(step)
			} else {
				m.w[k] = m.w[k].Sub(step)
			}
		}
	}
	product.Mul(&r, b)
	one, infinity := exact.Power(0), math.Inf(1)
	drift := exact.Norm(difference(m.unknowns(), one, first, one)).Float()
	// The rounding of Φ, of B and of RB, the error in Φ, and any underflow.
	rounding := float64(n+8) * 0x1p-52 * (mat.Norm(transposed, infinity) + mat.Norm(b, infinity) + 1)
	residual := exact.Norm(m.residual(columns)).Add(exact.Norm(m.w).Mul(exact.Float(float64(n))).Shift(-mapBits))
	slack := rounding + 2*drift + residual.Shift(modeBits).Float() + math.Ldexp(2, -modeBits)
	contraction := mat.Norm(shifted(&product, 1), infinity) + mat.Norm(&r, infinity)*slack
	if !finite(mat.Sum(&product)) || !(contraction < 0.25) {
		return false
	}
	// At the true mode, the pivot's row of B⁻¹ = (RB)⁻¹R is a right eigenvector.
	m.right = exact.Floats(r.RawRowView(m.pivot))
	m.rightError = exact.Float(2 * contraction).Mul(exact.Float(mat.Norm(&r, infinity)))
	return true
}

func (m *mode) unknowns() []exact.Number { return append(slices.Clone(m.w), m.value) }

// residual returns G, exactly for the given columns of Φ.
func (m *mode) residual(columns [][]exact.Number) []exact.Number {
	residual := make([]exact.Number, len(m.w))
	for j, column := range columns {
		residual[j] = exact.Dot(column, m.w).Sub(m.value.Mul(m.w[j]))
	}
	return residual
}

func (m *mode) isUnstable() bool {
	return m.value.Abs().Sub(exact.Power(-modeBits)).Cmp(exact.Power(0)) > 0
}

// isExcitedBy reports whether w·d ≠ 0, whatever the errors in w and in d.
func (m *mode) isExcitedBy(d []exact.Number) bool {
	each := exact.Norm(d).Shift(-modeBits).Add(exact.Norm(m.w).Shift(1 - mapBits))
	return exact.Dot(m.w, d).Abs().Cmp(each.Mul(exact.Float(float64(len(d))))) > 0
}

// raisesF reports whether Q is proved not to annihilate the right eigenvector.
// The gradient is then unbounded too, and so is a convex f.
func (m *mode) raisesF(f *quadratic.Form) bool {
	for i := range f.Dim() {
		var image, gross exact.Number
		columns, values := f.Row(i)
		for e, k := range columns {
			weight := values[e].Shift(m.units[k])
			image, gross = image.Add(weight.Mul(m.right[k])), gross.Add(weight.Abs())
		}
		if image.Abs().Cmp(gross.Mul(m.rightError)) > 0 {
			return true
		}
	}
	return false
}
