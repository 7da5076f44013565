package circle

import "math"

// A disc holds every complex number within radius of its centre. Each operation
// returns a disc that holds every true result, with or without fused
// multiply-adds. Whatever overflows gets a radius that is infinite or NaN.
type disc struct {
	centre complex128
	radius float64
}

const (
	// roundoff is 4 units. A complex product loses √5 of them, and a sum 1.
	roundoff = 0x1p-51
	// outwards covers the few roundings in a radius.
	outwards = 1 + 0x1p-48
	// tiny is added to every modulus, so that its roundoff exceeds any underflow.
	tiny = 0x1p-200
)

func modulus(z complex128) float64 { return math.Sqrt(real(z)*real(z)+imag(z)*imag(z)) + tiny }

// size bounds the modulus of every member.
func (a disc) size() float64 { return (modulus(a.centre) + a.radius) * outwards }

func (a disc) add(b disc) disc {
	sum := a.centre + b.centre
	return disc{sum, (a.radius + b.radius + roundoff*modulus(sum)) * outwards}
}

func (a disc) mul(b disc) disc {
	x, y := modulus(a.centre), modulus(b.centre)
	return disc{a.centre * b.centre, (x*b.radius + a.radius*(y+b.radius) + roundoff*x*y) * outwards}
}

func (a disc) times(x float64) disc { return a.mul(disc{centre: complex(x, 0)}) }

func (a disc) conj() disc { return disc{complex(real(a.centre), -imag(a.centre)), a.radius} }

func (a disc) re() disc { return disc{complex(real(a.centre), 0), a.radius} }

// inverse uses |1/w − 1/c| ≤ r/(|c|(|c| − r)), for w within r of c.
func (a disc) inverse() disc {
	square := real(a.centre)*real(a.centre) + imag(a.centre)*imag(a.centre)
	least := math.Sqrt(square) / outwards
	if !(least > 2*a.radius && least > tiny && least < 1/tiny) {
		return disc{radius: math.Inf(1)}
	}
	centre := complex(real(a.centre)/square, -imag(a.centre)/square)
	return disc{centre, (a.radius/(least-a.radius) + roundoff) / least * outwards}
}

// tighter returns the smaller of two discs that hold the same numbers.
func (a disc) tighter(b disc) disc {
	if b.radius < a.radius {
		return b
	}
	return a
}

// A jet holds a function of ω and its first two derivatives, over an interval.
type jet struct{ value, slope, curve disc }

func constant(x float64) jet { return jet{value: disc{centre: complex(x, 0)}} }

func (a jet) add(b jet) jet {
	return jet{a.value.add(b.value), a.slope.add(b.slope), a.curve.add(b.curve)}
}

func (a jet) sub(b jet) jet { return a.add(b.times(-1)) }

func (a jet) mul(b jet) jet {
	return jet{
		a.value.mul(b.value),
		a.slope.mul(b.value).add(a.value.mul(b.slope)),
		a.curve.mul(b.value).add(a.slope.mul(b.slope).times(2)).add(a.value.mul(b.curve)),
	}
}

func (a jet) times(x float64) jet { return jet{a.value.times(x), a.slope.times(x), a.curve.times(x)} }

func (a jet) conj() jet { return jet{a.value.conj(), a.slope.conj(), a.curve.conj()} }

func (a jet) re() jet { return jet{a.value.re(), a.slope.re(), a.curve.re()} }

// dot returns Re(ā·b).
func (a jet) dot(b jet) jet { return a.conj().mul(b).re() }

func (a jet) inverse() jet {
	w := a.value.inverse()
	rate := a.slope.mul(w)
	return jet{w, rate.mul(w).times(-1), rate.mul(rate).times(2).add(a.curve.mul(w).times(-1)).mul(w)}
}

func (a jet) tighter(b jet) jet {
	return jet{a.value.tighter(b.value), a.slope.tighter(b.slope), a.curve.tighter(b.curve)}
}

// stray bounds the function's distance from its chord, over an interval of the given width.
func (a jet) stray(width float64) float64 {
	return min(width*width/8*a.curve.size(), 2*a.value.radius)
}

// positive reports whether the real part of every member exceeds a margin that is not negative.
func (a disc) positive(margin float64) bool { return real(a.centre) > (a.radius+margin)*outwards }
