package arith

import "math"

// underflow is added to every radius. It is far more than an operation can lose
// to underflow, but keeps products of radii out of the slow subnormal range.
const underflow = 0x1p-400

// Roundoff bounds the relative error of n rounded operations in a row, fused or
// not. It is twice the first-order bound n·2⁻⁵³, which covers the higher orders.
func Roundoff(n int) float64 { return float64(n) * 0x1p-52 }

// A Ball is a real number known to lie within Radius of Mid. The result of an
// operation holds the exact result for all numbers in its operands.
type Ball struct{ Mid, Radius float64 }

// rounded covers one rounding of mid, and the few that went into radius.
func rounded(mid, radius float64) Ball {
	return Ball{mid, (radius+Roundoff(1)*math.Abs(mid))*(1+Roundoff(4)) + underflow}
}

// Add returns a + b.
func (a Ball) Add(b Ball) Ball { return rounded(a.Mid+b.Mid, a.Radius+b.Radius) }

// Sub returns a − b.
func (a Ball) Sub(b Ball) Ball { return rounded(a.Mid-b.Mid, a.Radius+b.Radius) }

// Mul returns a·b.
func (a Ball) Mul(b Ball) Ball {
	return rounded(float64(a.Mid*b.Mid), math.Abs(a.Mid)*b.Radius+a.Radius*(math.Abs(b.Mid)+b.Radius))
}

// Div returns a/b. Its radius is not finite if b may be zero.
func (a Ball) Div(b Ball) Ball {
	quotient := a.Mid / b.Mid
	return rounded(quotient, (a.Radius+math.Abs(quotient)*b.Radius)/max(math.Abs(b.Mid)-b.Radius, 0))
}

// Widen returns a with more doubt.
func (a Ball) Widen(doubt float64) Ball { return a.Add(Ball{0, doubt}) }

// Upper returns a float64 that is at least a.
func (a Ball) Upper() float64 { return math.Nextafter(a.Mid+a.Radius, math.Inf(1)) }

// Exceeds implements [Number].
func (a Ball) Exceeds(b Ball) bool {
	difference := a.Sub(b)
	return difference.Mid > difference.Radius
}

// Approx implements [Number].
func (a Ball) Approx() (value, doubt float64) { return a.Mid, a.Radius }

func (Ball) of(v float64) Ball { return Ball{Mid: v} }

// norm uses |‖a‖ − ‖mid‖| ≤ ‖a − mid‖₁, which stays sharp near zero where a square root would not.
func (Ball) norm(a []Ball) Ball {
	squares, doubt := 0.0, 0.0
	for _, entry := range a {
		squares += entry.Mid * entry.Mid
		doubt += entry.Radius
	}
	length := math.Sqrt(squares)
	return rounded(length, doubt+Roundoff(len(a)+1)*(length+doubt))
}
