package circle

import (
	"math"
	"math/cmplx"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
)

// On a smaller circle, each function must hold its definition, added up term by term.
func TestFunctionsOnASmallerCircle(t *testing.T) {
	for seed := range 200 {
		random := prooftest.Rand(seed)
		c := newTrial(t, random, 7)
		if c.Varying {
			continue
		}
		rate, mass := 1-math.Pow(10, -1-4*random.Float64()), random.Float64()
		c.Decay = &Decay{Rate: rate, Mass: mass}
		from := random.Float64() * float64(random.IntN(2))
		to := min(1, from+math.Pow(10, -1-5*random.Float64()))
		at := from + (to-from)*random.Float64()
		got := c.coefficients(c.arc(from, to), c.band.Terms)
		power := func(d int) complex128 { return cmplx.Rect(math.Pow(rate, -float64(d)), -4*math.Atan(at)*float64(d)) }
		square := func(w complex128) complex128 { return w * cmplx.Conj(w) }
		z, n, difference := complex(mass, 0), complex(mass, 0), 1-power(1)
		for _, term := range c.band.Terms {
			z += complex(term.Mass, 0) * (1 - power(term.Lag))
			n += complex(term.Mass, 0) * square(1-power(term.Lag))
		}
		step := complex(real(cmplx.Conj(z)*difference), 0)
		withMomentum := func(beta float64) complex128 {
			return complex(real(cmplx.Conj(z)*difference*(1-complex(beta, 0)*power(1))), 0)
		}
		want := map[int]complex128{stepPlace: withMomentum(c.lightest), heavyStepPlace: withMomentum(c.heaviest), readerPlace: square(z)}
		for _, read := range c.classes {
			shape := Shape{Centre: []float64{0.5}, Matrix: [][]float64{{0.25}}, Splits: []float64{1}}
			if read.shape != nil {
				shape = *read.shape
			}
			q := len(shape.Centre)
			sums := make([]complex128, q)
			var centre, energy complex128
			for age := 1; age <= read.least; age++ {
				centre += power(age)
			}
			for k := range q {
				first, last := read.least+k*read.delay/q, read.least+(k+1)*read.delay/q
				var weights complex128
				for age := first + 1; age <= last; age++ {
					sums[k], weights = sums[k]+power(age), weights+square(power(age))
				}
				centre += complex(shape.Centre[k], 0) * sums[k]
				energy += (complex(float64(last-first), 0)*weights - square(sums[k])) / complex(4*shape.Splits[k], 0)
			}
			for k := range q * q {
				energy += complex(shape.Matrix[k/q][k%q], 0) * sums[k/q] * cmplx.Conj(sums[k%q])
			}
			want[read.first+couplingPlace] = n/2 - step - cmplx.Conj(z)*difference*centre
			if read.delay > 0 {
				want[read.first+sourcePlace] = square(difference) * energy / complex(read.spread(), 0)
			}
		}
		for place, value := range want {
			if held := got[place].value; !(cmplx.Abs(held.centre-value) <= held.radius+1e-13*(1+cmplx.Abs(value))) {
				t.Fatalf("seed %d: function %d is %v, outside %v", seed, place, value, held)
			}
			if point := c.coefficients(c.arc(at, at), c.band.Terms)[place].value; !(cmplx.Abs(point.centre-value) <= 1e-9*(1+cmplx.Abs(value))) {
				t.Fatalf("seed %d: function %d is %v, and not %v", seed, place, value, point)
			}
		}
	}
}

// With no delay, Q = [1] and γ = 0.1 shrink the error by exactly 0.9 at each step.
func TestTheRadiusIsAThreshold(t *testing.T) {
	for rate, want := range map[float64]bool{0.9001: true, 0.8999: false, 0.1: false} {
		in := plain(t, [][]float64{{1}}, 0, 0.1)
		in.Decay = &Decay{Rate: rate, Mass: (1/(rate*rate) - 1) * (1 + 1e-6)}
		if err := in.Prove(work.NewMeter(t.Context(), 1e12)); (err == nil) != want {
			t.Errorf("at the rate %v: %v", rate, err)
		}
	}
}

func TestOvershoot(t *testing.T) {
	const rate = 0.5 // so that ρ⁻² = 4
	for name, c := range map[string]struct {
		mass  float64
		terms []Term
		want  float64 // 0 for a refusal
	}{
		"one step":   {6, []Term{{Lag: 1, Mass: 1}}, (4 + 6/0.75) / 3},
		"two steps":  {18, []Term{{Lag: 2, Mass: 1}}, (4 + 16 + 18/0.75) / 3},
		"ahead":      {3, []Term{{Lag: 1, Mass: 1}, {Lag: -1, Mass: 4}}, 2 * (4 + 3/0.75 + (1+2*4.0/3)*4) / 3},
		"a deficit":  {2, []Term{{Lag: 1, Mass: 1}}, 0},
		"too large":  {math.MaxFloat64, nil, 0},
		"no surplus": {3, []Term{{Lag: 1, Mass: 1}}, 0},
	} {
		got, err := (&Decay{Rate: rate, Mass: c.mass}).Overshoot(c.terms)
		if (err != nil) != (c.want == 0) || got < c.want || got > c.want*(1+1e-12) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
		}
	}
}
