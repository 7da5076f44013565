package circle

import (
	"errors"
	"math"
)

// A Decay moves the inequality to the circle |z| = Rate, where it bounds how fast the
// iterates approach the minimiser. docs/theory/rates.md has the proof.
type Decay struct {
	// Rate is ρ, between 0 and 1.
	Rate float64
	// Mass is m_∞, of the term that compares x(t+1) with the minimiser. Its filter is 1/(1 − z⁻¹).
	Mass float64
}

// anchor adds the term at infinity to the functions of ω, given the rest of K. Its pole is
// close to the circle, so every function is first multiplied by |1 − z⁻¹|².
func (s *system) anchor(all []jet, a *arc, k jet) {
	difference := constant(1).sub(a.power(1))
	squared := difference.dot(difference)
	for place := range all {
		all[place] = all[place].mul(squared)
	}
	// Times |1 − z⁻¹|², the conjugate of m_∞/(1 − z⁻¹) is this.
	added := difference.times(s.Decay.Mass)
	z := k.mul(difference).add(constant(s.Decay.Mass))
	light, heavy := s.stepCoefficients(a, added)
	all[stepPlace], all[heavyStepPlace] = all[stepPlace].add(light), all[heavyStepPlace].add(heavy)
	all[readerPlace] = z.dot(z)
	for _, c := range s.classes {
		centre, _ := c.split(a)
		coupling := &all[c.first+couplingPlace]
		*coupling = coupling.add(constant(s.Decay.Mass).times(0.5).sub(added.re()).sub(added.mul(centre)))
	}
}

// Overshoot returns a K with F(x(t)) − F* ≤ K·ρ^2t·(F(x(0)) − F*), once the inequality is proved
// with these terms, whose masses are not negative. It refuses them unless
//
//	η = m_∞ − Σ m_k (ρ^−2k − 1) > 0.
func (d *Decay) Overshoot(terms []Term) (float64, error) {
	one, rate := disc{centre: 1}, disc{centre: complex(d.Rate, 0)}
	shrink := rate.mul(rate)
	behind, ahead := realPowers(shrink.inverse()), realPowers(shrink)
	surplus := disc{centre: complex(d.Mass, 0)}
	start := one.add(shrink.times(-1)).inverse().times(d.Mass)
	var aheadMass, aheadSteps disc
	for _, term := range terms {
		var weight disc
		if term.Lag > 0 {
			weight = behind.powerValue(term.Lag)
			start = start.add(behind.sum(term.Lag).value.times(term.Mass))
		} else {
			weight = ahead.powerValue(-term.Lag)
			aheadMass = aheadMass.add(one.times(term.Mass))
			aheadSteps = aheadSteps.add(one.times(term.Mass).times(float64(-term.Lag)))
		}
		surplus = surplus.add(one.add(weight.times(-1)).times(term.Mass))
	}
	if !surplus.positive(0) {
		return 0, errors.New("its mass at infinity was not proved to outweigh the growth of the others")
	}
	// A term that looks ahead sees the first steps. Half of η pays for those.
	over := surplus.inverse()
	if real(aheadMass.centre) > 0 {
		start = start.add(one.add(aheadMass.mul(over).times(2)).mul(aheadSteps)).times(2)
	}
	overshoot := start.mul(over).size()
	if !(overshoot < math.Inf(1)) {
		return 0, errors.New("its bound on the first steps overflows")
	}
	return overshoot, nil
}
