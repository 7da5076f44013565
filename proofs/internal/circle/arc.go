package circle

// An arc is the points z = ρe^{iω} from one value of t = tan(ω/4) to another. It
// encloses sums of their powers, at a cost that grows as the log of the length.
type arc struct {
	width       float64 // at least that in ω
	pole        jet     // 1/(1 − z⁻¹)
	powers      map[int]disc
	sums, ramps map[int]jet

	// mirror is the arc of radius 1/ρ, whose z⁻¹ is the conjugate of this one's z.
	mirror *arc
	// size encloses the powers of 1/ρ, and weight those of 1/ρ². Both are nil where ρ = 1.
	size, weight *arc
}

// newArc returns an arc of the unit circle.
func newArc(from, to float64) *arc {
	a := arcOf(turn(from, to))
	a.mirror = a
	return a
}

// newArcOfRadius returns an arc of the circle |z| = ρ.
func newArcOfRadius(from, to, radius float64) *arc {
	if radius == 1 {
		return newArc(from, to)
	}
	turned, width := turn(from, to)
	shrink := disc{centre: complex(radius, 0)}
	grow := shrink.inverse()
	a := arcOf(turned.mul(grow), width)
	a.size, a.weight = realPowers(grow), realPowers(grow.mul(grow))
	a.mirror = arcOf(turned.mul(shrink), width)
	return a
}

// turn encloses e^{−iω} over an interval of t, and bounds the interval's width in ω.
func turn(from, to float64) (turned disc, width float64) {
	rate := 4 / (1 + from*from) // the greatest dω/dt
	t := (from + to) / 2
	half := disc{centre: complex(1, -t)}.mul(disc{centre: complex(1, t)}.inverse()) // e^{−iω/2}
	turned = half.mul(half)
	turned.radius = above(turned.radius + rate*max(to-t, t-from))
	return turned, above(rate * (to - from))
}

// arcOf returns the arc on which z⁻¹ is within a disc. Unless the arc is then given a size, |z⁻¹| must be at most 1.
func arcOf(delay disc, width float64) *arc {
	a := &arc{
		width: width, powers: map[int]disc{0: {centre: 1}, 1: delay},
		sums: map[int]jet{0: {}}, ramps: map[int]jet{0: {}},
	}
	a.sums[1], a.ramps[1], a.pole = a.power(1), a.power(1), constant(1).sub(a.power(1)).inverse()
	return a
}

// realPowers returns the single point at which z⁻¹ is a positive number of any size.
func realPowers(base disc) *arc {
	a := arcOf(base, 0)
	a.size = a
	return a
}

// power returns z^−d.
func (a *arc) power(d int) jet {
	value := a.powerValue(d)
	turn := disc{centre: complex(0, -float64(d))}
	return jet{value, value.mul(turn), value.mul(turn).mul(turn)}
}

// powerValue never returns much more than the disc round 0 that holds the whole circle.
func (a *arc) powerValue(d int) disc {
	value, known := a.powers[d]
	if known {
		return value
	}
	value = a.powerValue(d / 2).mul(a.powerValue(d - d/2))
	if a.size == nil {
		value = disc{radius: 1}.tighter(value)
	} else if a.size != a {
		value = disc{radius: a.size.powerValue(d).size()}.tighter(value)
	}
	a.powers[d] = value
	return value
}

// sum returns S_d = z⁻¹ + … + z^−d. Its closed form is the tighter away from ω = 0.
func (a *arc) sum(d int) jet {
	sum, known := a.sums[d]
	if !known {
		sum = a.sum(d / 2).add(a.power(d / 2).mul(a.sum(d - d/2)))
		sum = sum.tighter(a.power(1).sub(a.power(d + 1)).mul(a.pole))
		a.sums[d] = sum
	}
	return sum
}

// ramp returns S_1 + … + S_d.
func (a *arc) ramp(d int) jet {
	ramp, known := a.ramps[d]
	if first, rest := d/2, d-d/2; !known {
		ramp = a.ramp(first).add(a.sum(first).times(float64(rest))).add(a.power(first).mul(a.ramp(rest)))
		a.ramps[d] = ramp
	}
	return ramp
}

// window returns the filter V that adds up the steps from+1 to `to` back, and the energy
// Δ·Σ ρ^−2m, over those Δ ages m, of Δ times the sum of their squares.
func (a *arc) window(from, to int) (sum, energy jet) {
	width := float64(to - from)
	sum = a.power(from).mul(a.sum(to - from))
	if a.weight == nil {
		return sum, constant(width * width)
	}
	weights := a.weight.powerValue(from).mul(a.weight.sum(to - from).value)
	return sum, jet{value: weights.times(width).re()}
}

// lagged returns K_k = (1 − z^−k)/(1 − z⁻¹), the filter from the steps to x(t+1) − x(t+1−k).
func (a *arc) lagged(k int) jet {
	if k > 0 {
		return constant(1).add(a.sum(k - 1))
	}
	return a.mirror.sum(-k).conj().times(-1)
}

// laggedRamp returns (K_k − k)/(1 − z⁻¹), on the unit circle.
func (a *arc) laggedRamp(k int) jet {
	if k > 0 {
		return a.power(1).conj().mul(a.ramp(k - 1)).times(-1)
	}
	return a.ramp(-k).conj().times(-1)
}
