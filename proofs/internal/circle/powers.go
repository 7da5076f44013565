package circle

import (
	"math/bits"

	"example.com/stalemate/proofs/internal/exact"
)

// places is the precision of a fixed. A sum of up to 2²⁴ powers is then within
// 2⁻¹²⁰ of its true value, so rounding it to float64 is its only error that counts.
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

// powerSum returns a + a² + … + a^d, by doubling.
func (a fixed) powerSum(d int) complex128 {
	sum, power := fixed{}, fixed{re: exact.Power(0)}
	for bit := bits.Len(uint(d)) - 1; bit >= 0; bit-- {
		sum, power = sum.add(sum.mul(power)), power.mul(power)
		if d>>bit&1 == 1 {
			power = power.mul(a)
			sum = sum.add(power)
		}
	}
	return complex(sum.re.Float(), sum.im.Float())
}
