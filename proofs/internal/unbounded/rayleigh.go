package unbounded

import (
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// Rayleigh reports whether the listed schedule has a real multiplier above τ ≥ ρ^Period in size.
// If Q is definite, the steps from almost every start are then not O(ρ^t).
//
// All agents must update together, once in a pass, and each must read another as many passes
// late as it is read itself. With those lags A, and the weights w_m on an agent's own past,
// the multipliers are where the symmetric matrix
//
//	T(z) = Γ⁻¹(z − 1 − Σ_m w_m z^−m) + Q∘z^−A
//
// is singular. z·T(z) is positive definite for large |z|. So it is enough that z·v'T(z)v < 0
// at z = τ or −τ, for v = Γu. The check is exact.
func Rayleigh(meter *work.Meter, plan *replay.Plan, u []float64, rho rate.Rate) (bool, error) {
	if err := checkRate(plan, rho); err != nil {
		return false, err
	}
	step, together := commonUpdate(plan)
	if !together || !hasSymmetricLags(plan, step) || len(u) != len(plan.Stepsizes) || slices.ContainsFunc(u, notFinite) {
		return false, nil
	}
	coefficients, err := rayleighPolynomial(meter, plan, step, exact.Floats(u))
	if err != nil {
		return false, err
	}
	tau := exact.Float(rho.AfterAtMost(plan.Period))
	for _, z := range []exact.Number{tau, tau.Neg()} {
		var value exact.Number
		for _, coefficient := range coefficients {
			if err := meter.Spend(2 * exact.ProductCost(value.Words(), 1)); err != nil {
				return false, err
			}
			value = value.Mul(z).Add(coefficient)
		}
		// The value is z^(degree − 2) times z·v'T(z)v.
		degree := len(coefficients) - 1
		if z.Sign() < 0 && degree%2 == 1 {
			value = value.Neg()
		}
		if value.Sign() < 0 {
			return true, nil
		}
	}
	return false, nil
}

// commonUpdate returns the step of a pass at which all agents update, if they all rest at the others.
func commonUpdate(plan *replay.Plan) (step int, found bool) {
	resting := make([]bool, len(plan.Stepsizes))
	for t := range plan.Period {
		plan.MarkResting(resting, t)
		if !slices.Contains(resting, false) {
			continue
		}
		if found || slices.Contains(resting, true) {
			return 0, false
		}
		step, found = t, true
	}
	return step, found
}

// lag counts the updates that a read misses: that of the e-th entry in row i of Q.
func lag(plan *replay.Plan, step, i, e int) int { return plan.Age(step, i, e) / plan.Period }

func hasSymmetricLags(plan *replay.Plan, step int) bool {
	for i := range plan.Stepsizes {
		columns, _ := plan.Q.Row(i)
		for e, j := range columns {
			others, _ := plan.Q.Row(j)
			opposite, found := slices.BinarySearch(others, i)
			if !found || lag(plan, step, i, e) != lag(plan, step, j, opposite) {
				return false
			}
		}
	}
	return true
}

// rayleighPolynomial returns the coefficients of z, 1, z⁻¹, z⁻², … in v'T(z)v.
func rayleighPolynomial(meter *work.Meter, plan *replay.Plan, step int, u []exact.Number) ([]exact.Number, error) {
	v := exact.Floats(plan.Stepsizes)
	for k := range v {
		v[k] = v[k].Mul(u[k])
	}
	sums := make([]exact.Sum, 2+max(plan.Depth/plan.Period, len(plan.Past)))
	for i := range v {
		columns, values := plan.Form.Row(i)
		if err := meter.Spend(float64(3*len(columns)+8) * exact.ProductCost(4, 2)); err != nil {
			return nil, err
		}
		sums[0].AddProduct(v[i], u[i])
		sums[1].AddProduct(v[i], u[i].Neg())
		for m, weight := range plan.Terms(i) {
			sums[1+m].AddProduct(v[i].Mul(u[i]), exact.Float(-weight))
		}
		for e, j := range columns {
			sums[1+lag(plan, step, i, e)].AddProduct(v[i].Mul(values[e]), v[j])
		}
	}
	coefficients := make([]exact.Number, len(sums))
	for k := range sums {
		coefficients[k] = sums[k].Take()
	}
	return coefficients, nil
}
