package circle

// An arc is the points z = e^{iω} from one value of t = tan(ω/4) to another. It
// encloses sums of their powers, at a cost that grows as the log of the length.
type arc struct {
	width       float64 // at least that in ω
	pole        jet     // 1/(1 − z⁻¹)
	powers      map[int]disc
	sums, ramps map[int]jet
}

func newArc(from, to float64) *arc {
	rate := 4 / (1 + from*from) // the greatest dω/dt
	t := (from + to) / 2
	half := disc{centre: complex(1, -t)}.mul(disc{centre: complex(1, t)}.inverse()) // e^{−iω/2}
	delay := half.mul(half)
	delay.radius = above(delay.radius + rate*max(to-t, t-from))
	a := &arc{
		width: above(rate * (to - from)), powers: map[int]disc{0: {centre: 1}, 1: delay},
		sums: map[int]jet{0: {}}, ramps: map[int]jet{0: {}},
	}
	a.sums[1], a.ramps[1], a.pole = a.power(1), a.power(1), constant(1).sub(a.power(1)).inverse()
	return a
}

// power returns z^−d.
func (a *arc) power(d int) jet {
	value := a.powerValue(d)
	turn := disc{centre: complex(0, -float64(d))}
	return jet{value, value.mul(turn), value.mul(turn).mul(turn)}
}

func (a *arc) powerValue(d int) disc {
	value, known := a.powers[d]
	if !known {
		value = disc{radius: 1}.tighter(a.powerValue(d / 2).mul(a.powerValue(d - d/2)))
		a.powers[d] = value
	}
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

// lagged returns K_k = (1 − z^−k)/(1 − z⁻¹), the filter from the steps to x(t+1) − x(t+1−k).
func (a *arc) lagged(k int) jet {
	if k > 0 {
		return constant(1).add(a.sum(k - 1))
	}
	return a.sum(-k).conj().times(-1)
}

// laggedRamp returns (K_k − k)/(1 − z⁻¹).
func (a *arc) laggedRamp(k int) jet {
	if k > 0 {
		return a.power(1).conj().mul(a.ramp(k - 1)).times(-1)
	}
	return a.ramp(-k).conj().times(-1)
}
