package circle

import (
	"math/bits"

	"example.com/stalemate/proofs/internal/exact"
)

// places is the precision of a fixed. A sum of up to 2²⁴ powers is then within
// 2⁻¹²⁰ of its true value, which is nothing beside rounding it to float64.
const places = 192

// A fixed is a complex number in fixed point.
type fixed struct{ re, im exact.Number }

// onCircle returns z⁻¹ = (1 − it)⁴/(1 + t²)² = e^{−iω}, for t = tan(ω/4).
func onCircle(t float64) fixed {
	one, x := exact.Power(0), exact.Float(t)
	re, im, norm := one.Sub(x.Mul(x)), x.Shift(1).Neg(), one.Add(x.Mul(x))
	norm = norm.Mul(norm)
	return fixed{re.Mul(re).Sub(im.Mul(im)).Quo(norm, places), re.Mul(im).Shift(1).Quo(norm, places)}
}

func (a fixed) add(b fixed) fixed { return fixed{a.re.Add(b.re), a.im.Add(b.im)} }

func (a fixed) mul(b fixed) fixed {
	return fixed{a.re.Mul(b.re).Sub(a.im.Mul(b.im)).Floor(places), a.re.Mul(b.im).Add(a.im.Mul(b.re)).Floor(places)}
}

func (a fixed) round() complex128 { return complex(a.re.Float(), a.im.Float()) }

// doublings hold a^m and a + a² + … + a^m for m = 1, 2, 4, …, each rounded once.
type doublings struct{ powers, sums []complex128 }

func (a fixed) doublings(longest int) doublings {
	var d doublings
	sum, power := a, a
	for range bits.Len(uint(longest)) {
		d.powers, d.sums = append(d.powers, power.round()), append(d.sums, sum.round())
		sum, power = sum.add(sum.mul(power)), power.mul(power)
	}
	return d
}

// powerSum returns a + a² + … + a^m, for |a| = 1 and m < 2²⁴. Each bit of m costs a
// rounded factor, a complex product and a sum, which is under 5 units of
// roundoff, so the error is under 128·m units.
func (d doublings) powerSum(m int) (sum complex128) {
	for bit, power := range d.powers {
		if m>>bit&1 == 1 {
			sum = d.sums[bit] + power*sum
		}
	}
	return sum
}
