package circle

import (
	"math"
	"math/big"
	"math/cmplx"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

type rational struct{ re, im *big.Rat }

func exactly(z complex128) rational {
	return rational{new(big.Rat).SetFloat64(real(z)), new(big.Rat).SetFloat64(imag(z))}
}

func (a rational) add(b rational) rational {
	return rational{new(big.Rat).Add(a.re, b.re), new(big.Rat).Add(a.im, b.im)}
}

func (a rational) mul(b rational) rational {
	times := func(x, y *big.Rat) *big.Rat { return new(big.Rat).Mul(x, y) }
	return rational{new(big.Rat).Sub(times(a.re, b.re), times(a.im, b.im)), new(big.Rat).Add(times(a.re, b.im), times(a.im, b.re))}
}

func (a rational) conj() rational { return rational{a.re, new(big.Rat).Neg(a.im)} }

func (a rational) inverse() rational {
	return a.conj().mul(rational{new(big.Rat).Inv(a.mul(a.conj()).re), new(big.Rat)})
}

// used returns how much of a disc's radius a number takes, squared.
func (a disc) used(z rational) float64 {
	off, radius := z.add(exactly(-a.centre)), new(big.Rat).SetFloat64(a.radius)
	share := new(big.Rat).Quo(off.mul(off.conj()).re, radius.Mul(radius, radius))
	if share.Cmp(big.NewRat(1, 1)) > 0 {
		return math.Inf(1)
	}
	rounded, _ := share.Float64()
	return rounded
}

// Real members at the ends of their discs are the worst case for the radii, and points for the roundings.
func TestDiscsHoldTheExactResults(t *testing.T) {
	closest := map[string]float64{}
	for seed := range 1200 {
		random, wide := prooftest.Rand(seed), seed%2 == 0
		draw := func(side float64) (disc, rational) {
			size := math.Ldexp(1, []int{0, 0, -150, 150, -530}[random.IntN(5)])
			d := disc{centre: complex(size*(1+random.Float64()), size*random.NormFloat64())}
			if wide {
				d = disc{complex(real(d.centre), 0), size * random.Float64() / 3}
			}
			return d, exactly(d.centre).add(exactly(complex(side*d.radius, 0)))
		}
		a, x := draw(1)
		b, y := draw(1)
		c, z := draw(-1)
		for name, result := range map[string]struct {
			disc
			rational
		}{"sum": {a.add(b), x.add(y)}, "product": {a.mul(b), x.mul(y)}, "inverse": {c.inverse(), z.inverse()}, "size": {disc{radius: a.size()}, x}} {
			if name += map[bool]string{true: " of discs", false: " of points"}[wide]; !math.IsInf(result.radius, 0) {
				closest[name] = max(closest[name], result.used(result.rational))
			}
		}
	}
	for name, used := range closest {
		if used > 1 || used < 0.02 || len(closest) < 8 {
			t.Errorf("the %s took %v of its radius, squared", name, used)
		}
	}
}

func TestEachOperationAllowsFourUnitsOfRoundoff(t *testing.T) {
	a, b := disc{centre: 3 + 4i}, disc{centre: 6 + 8i}
	for want, got := range map[float64]disc{15: a.add(b), 50: a.mul(b), 0.2: a.inverse()} {
		if units := got.radius / want * 0x1p53; units <= 4*(1+0x1p-50) || units > 4*(1+0x1p-46) {
			t.Errorf("%v has %v units", got, units)
		}
	}
}

func TestOnlyDiscsWellAwayFromZeroAreInverted(t *testing.T) {
	for d, want := range map[disc]bool{
		{1, 0.499}: true, {1, 0.5}: false, {0x1p-199, 0}: true, {0x1p-200, 0}: false, {0x1p199, 0}: true, {0x1p201, 0}: false, {1, math.NaN()}: false,
	} {
		if got := d.inverse(); math.IsInf(got.radius, 1) == want {
			t.Errorf("the inverse of %v is %v", d, got)
		}
	}
}

func TestPositiveAllowsForTheRadiusAndTheMargin(t *testing.T) {
	for centre, want := range map[complex128]bool{0.75 + 1e-12: true, 0.75 + 0x1p-52: false, -1: false, 9i: false} {
		if (disc{centre, 0.5}).positive(0.25) != want {
			t.Errorf("%v: want %v", centre, want)
		}
	}
}

// A series is Σ c_k z^−k.
type series map[int]float64

func (s series) derivative(order int, omega float64) (sum complex128) {
	for k, c := range s {
		term := cmplx.Rect(c, -float64(k)*omega)
		for range order {
			term *= complex(0, -float64(k))
		}
		sum += term
	}
	return sum
}

func laggedSeries(k int) series {
	s := series{}
	for j := min(k, 0); j < max(k, 0); j++ {
		s[j] = math.Copysign(1, float64(k))
	}
	return s
}

// rampSeries divides K_k − k by 1 − z⁻¹, which is a running sum.
func rampSeries(k int) series {
	s, lagged, sum := series{}, laggedSeries(k), 0.0
	lagged[0] -= float64(k)
	for j := min(k, 0); j <= max(k, 0); j++ {
		sum += lagged[j]
		s[j] = sum
	}
	return s
}

func TestArcsHoldTheirSeries(t *testing.T) {
	for seed := range 400 {
		random := prooftest.Rand(seed)
		k, to := []int{1, -1, 2, -2, 7, -12, 90, -61}[seed%8], math.Exp(-6*random.Float64())
		from := to * []float64{0, 1, 0.5, 0.97, 0.999}[seed%5]
		a := newArc(from, to)
		if width := 4 * (math.Atan(to) - math.Atan(from)); a.width < width || a.width > 1.3*width+1e-200 {
			t.Fatalf("the arc from %v to %v has the width %v", from, to, a.width)
		}
		for _, at := range []float64{from, to, from + (to-from)*random.Float64()} {
			for name, c := range map[string]struct {
				jet
				series
			}{"power": {a.power(k * k), series{k * k: 1}}, "sum": {a.lagged(k), laggedSeries(k)}, "ramp": {a.laggedRamp(k), rampSeries(k)}} {
				for order, d := range []disc{c.value, c.slope, c.curve} {
					slack := 1e-14 * math.Pow(float64(k*k), float64(order+1)) // the series' own rounding
					if off := cmplx.Abs(c.derivative(order, 4*math.Atan(at)) - d.centre); !(off <= d.radius+slack) || from == to && d.radius > 1e3*slack {
						t.Fatalf("seed %d: derivative %d of the %s is %v off, with a radius of %v", seed, order, name, off, d.radius)
					}
				}
			}
		}
	}
}

// Summed term by term, it would have a radius of ten million.
func TestALongSumIsSmallAtHighFrequencies(t *testing.T) {
	if got := newArc(0.5, 0.6).sum(reference.MaxDelay).value.size(); got > 2 {
		t.Errorf("got a size of %v", got)
	}
}

func TestJetsFollowTheRulesOfCalculus(t *testing.T) {
	x := jet{disc{centre: 2}, disc{centre: 3}, disc{centre: 5}}
	y := jet{disc{centre: 7i}, disc{centre: 1 + 1i}, disc{centre: -4 + 2i}}
	for name, c := range map[string]struct {
		got  jet
		want [3]complex128
	}{
		"product": {x.mul(y), [3]complex128{14i, 2 + 23i, -2 + 45i}},
		"inverse": {x.inverse(), [3]complex128{0.5, -0.75, 1}},
		"square":  {y.dot(y), [3]complex128{49, 14, 32}},
	} {
		if got := [3]complex128{c.got.value.centre, c.got.slope.centre, c.got.curve.centre}; got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	x.value.radius = 10
	if narrow, wide := x.stray(2), x.stray(9); math.Abs(narrow-2.5) > 1e-12 || wide != 20 {
		t.Errorf("got the strays %v and %v", narrow, wide)
	}
}
