package circle

import "math"

// M(ω) is a sum of fixed matrices, each times a function of ω. These are the
// places of those functions in a list. On a circle of radius ρ < 1, each is
// multiplied by |1 − z⁻¹|², and K includes the term at infinity.
const (
	// Γ⁻¹ is multiplied by Re(K̄(1 − βz⁻¹)), which is linear in β. These are for the least β and the greatest.
	stepPlace = iota
	heavyStepPlace
	readerPlace // |K|², of −P/2
	classPlaces
)

// Each class has three more, from its first place.
const (
	couplingPlace = iota // ψ, of Q
	sourcePlace          // the remainder's energy over its radius, of its part of −B/2
	ownPlace             // of diag(L)/2, where the Hessian varies
	placesPerClass
)

// A class is the reads that have the same functions of ω.
type class struct {
	least int // the ages run from least to least + delay
	delay int
	shape *Shape
	first int // place

	// Where the Hessian varies, a read also drifts from the common point. The drift's
	// radius is the mean distance between the ends of the windows, and its share is ½ in an agent's own block.
	drift, share float64
}

// spread is the radius of the remainder about the class's own filter.
func (c class) spread() float64 {
	if c.shape == nil {
		return float64(c.delay) / 2
	}
	return c.shape.Radius * float64(c.delay) / 2
}

func (c class) radius() float64 { return c.spread() + c.share*c.drift }

// coefficients encloses each function over an arc.
func (s *system) coefficients(a *arc, terms []Term) []jet {
	all := make([]jet, classPlaces+placesPerClass*len(s.classes))
	var k, fresh jet // K, and Re(K̄/(z − 1))
	for _, term := range terms {
		lagged := a.lagged(term.Lag)
		k = k.add(lagged.times(term.Mass))
		fresh = fresh.add(lagged.dot(lagged).times(0.5).sub(lagged.re()).times(term.Mass))
	}
	all[readerPlace] = k.dot(k)
	all[stepPlace], all[heavyStepPlace] = s.stepCoefficients(a, k.conj())
	var common, coupling jet
	if s.Varying {
		common, _ = s.common().split(a)
		coupling = smoothCoupling(a, terms, k, common)
	}
	for _, c := range s.classes {
		centre, energy := c.split(a)
		own := all[c.first:]
		if own[couplingPlace] = coupling; !s.Varying {
			own[couplingPlace] = fresh.sub(k.conj().mul(centre))
		}
		if c.delay > 0 {
			own[sourcePlace] = energy.mul(constant(c.spread()).inverse())
		}
		if c.drift > 0 {
			drift := common.sub(centre)
			own[sourcePlace] = own[sourcePlace].add(drift.dot(drift).mul(constant(c.drift / c.share).inverse()))
			own[ownPlace] = k.dot(drift)
		}
	}
	if s.Decay != nil {
		s.anchor(all, a, k)
	}
	return all
}

// stepCoefficients returns Re(w·(1 − βz⁻¹)) for the least β and for the greatest.
func (s *system) stepCoefficients(a *arc, w jet) (light, heavy jet) {
	if s.heaviest == 0 {
		return w.re(), w.re()
	}
	last := w.mul(a.power(1))
	return w.sub(last.times(s.lightest)).re(), w.sub(last.times(s.heaviest)).re()
}

// smoothCoupling returns the coefficient of U,
//
//	−|E|² / (2 Σ m'_k |K_k|²),   E = (K − K')/(1 − z⁻¹) + K'(1 + C),
//
// where K' = Σ m'_k K_k, and the m'_k are the terms' smooth masses, scaled so that K'(1) = K(1).
func smoothCoupling(a *arc, terms []Term, k, common jet) jet {
	var total, smoothTotal disc
	for _, term := range terms {
		lag := disc{centre: complex(float64(term.Lag), 0)}
		total, smoothTotal = total.add(lag.times(term.Mass)), smoothTotal.add(lag.times(term.Smooth))
	}
	balance := jet{value: total.mul(smoothTotal.inverse())}
	if !balance.value.positive(0) {
		return jet{value: disc{radius: math.Inf(1)}}
	}
	var smooth, cushion, mismatch jet
	for _, term := range terms {
		lagged, mass := a.lagged(term.Lag), balance.times(term.Smooth)
		smooth, cushion = smooth.add(lagged.mul(mass)), cushion.add(lagged.dot(lagged).mul(mass))
		mismatch = mismatch.add(a.laggedRamp(term.Lag).mul(constant(term.Mass).sub(mass)))
	}
	mismatch = mismatch.tighter(k.sub(smooth).mul(a.pole)).add(smooth.mul(constant(1).add(common)))
	return mismatch.dot(mismatch).mul(cushion.inverse()).times(-0.5).re()
}
