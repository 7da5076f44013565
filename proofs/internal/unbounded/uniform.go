package unbounded

import (
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Uniform is the hint of a divergence in which every read has one age D, and every variable one
// momentum β. Each eigenvector of ΓQ, with the eigenvalue g, then moves by itself. It grows if
// p(z) + g has a root outside the unit circle, where p(z) = z^(D−1)·(z − 1)·(z − β).
type Uniform struct {
	// Direction is a u whose Rayleigh quotient u'ΓQΓu / u'Γu is such a g.
	Direction []float64
	Age       int
	// Tangent is a t for which p((1 + it)/(1 − it)) is below the real axis. An age of 0 needs none.
	Tangent float64
}

// UniformAges returns the ages that all reads may share, and the momentum of all variables.
// The least is above the greatest if there is no such run.
func UniformAges(plan *replay.Plan) (least, greatest int, momentum float64) {
	if p := plan.Problem; p.Threads() < p.Agents() || len(plan.Past) > 1 {
		return 1, 0, 0
	}
	for _, weights := range plan.Past {
		momentum = weights[0]
		if momentum != slices.Min(weights) || momentum != slices.Max(weights) || !(momentum >= 0 && momentum < 1) {
			return 1, 0, 0
		}
	}
	greatest = reference.MaxDelay
	for k := range plan.Stepsizes {
		_, _, links := plan.Row(k)
		for _, link := range links {
			newest, oldest := plan.Window(int(link))
			least, greatest = max(least, newest), min(greatest, oldest)
		}
	}
	return least, greatest, momentum
}

// Check reports, exactly, whether that run is admissible and diverges from some start.
func (u *Uniform) Check(meter *work.Meter, plan *replay.Plan) (bool, error) {
	least, greatest, momentum := UniformAges(plan)
	if u.Age < least || u.Age > greatest {
		return false, nil
	}
	numerator, denominator, err := rayleighQuotient(meter, plan, u.Direction)
	if err != nil || numerator.Sign() <= 0 {
		return false, err
	}
	one, beta := exact.Power(0), exact.Float(momentum)
	if u.Age == 0 {
		return numerator.Cmp(denominator.Mul(one.Add(beta)).Shift(1)) > 0, nil
	}
	if !(u.Tangent > 0) || notFinite(u.Tangent) {
		return false, nil
	}

	// With w = 1 + it and c = 1 − β + i(1 + β)t, the value of p is 2it·c·w^2D / |w|^(2D+2).
	t := exact.Float(u.Tangent)
	re, im := one.Sub(beta), one.Add(beta).Mul(t)
	size := t.Mul(t).Shift(2).Mul(re.Mul(re).Add(im.Mul(im))) // |p|²·|w|⁴
	for range 2 * u.Age {
		if err := meter.Spend(8 * float64(re.Words()+im.Words()+10)); err != nil {
			return false, err
		}
		re, im = re.Sub(im.Mul(t)), im.Add(re.Mul(t))
	}
	numerator = numerator.Mul(one.Add(t.Mul(t)))
	return re.Sign() < 0 && numerator.Mul(numerator).Cmp(size.Mul(denominator).Mul(denominator)) > 0, nil
}
