package tune

import (
	"math"
	"math/cmplx"
)

// A sample is one point z = ρe^{iω}, with the functions of it that no setting changes.
type sample struct {
	omega float64
	// By lag: K_k, ½|K_k|² − Re K_k, and (K_k − k)/(1 − z⁻¹). Where a rate is tuned, the first
	// two include the mass at infinity that the lag brings with it.
	sums  []complex128
	bends []float64
	ramp  []complex128
	// By class: the steps that every read misses, and the windows of those that some do.
	missed  []complex128
	windows [][]window
	delay   complex128 // z⁻¹
}

// surplus is η as a share of the mass at infinity. It costs as large a share of the rate, and a
// budget of steps grows with the logarithm of its reciprocal.
const surplus = 0.004

// massAtInfinity returns what a unit of mass at a lag adds to m_∞.
func (f *filters) massAtInfinity(lag int) float64 {
	needed := math.Expm1(2 * f.decay * float64(lag))
	return needed + surplus*math.Abs(needed)
}

// powerSum returns z⁻¹ + … + z^−d, where z⁻¹ = e^(decay − iω).
func powerSum(decay, omega float64, d int) complex128 {
	switch {
	case decay > 0:
		half, length := complex(decay, -omega)/2, complex(float64(d), 0)
		return cmplx.Exp((length+1)*half) * cmplx.Sinh(length*half) / cmplx.Sinh(half)
	case omega == 0:
		return complex(float64(d), 0)
	}
	return cmplx.Rect(math.Sin(float64(d)*omega/2)/math.Sin(omega/2), -float64(d+1)*omega/2)
}

// bend returns Re(K̄_k/(z − 1)), on the unit circle.
func bend(sum complex128) float64 { return square(sum)/2 - real(sum) }

func (f *filters) sampleAt(omega float64) *sample {
	at := &sample{omega: omega, delay: cmplx.Rect(math.Exp(f.decay), -omega), windows: make([][]window, len(f.classes))}
	for _, lag := range f.lags {
		sum, k := 1+powerSum(f.decay, omega, lag-1), float64(lag) // the closed form serves negative lags too
		bent, ramp := bend(sum), complex(-k*(k-1)/2, 0)
		if omega > 0 {
			ramp = (sum - complex(k, 0)) / (1 - at.delay)
		}
		if f.decay > 0 {
			pole, mass := 1/(1-at.delay), f.massAtInfinity(lag)
			sum, bent = sum+times(mass, pole), bent+mass*bend(pole)
		}
		at.sums, at.bends, at.ramp = append(at.sums, sum), append(at.bends, bent), append(at.ramp, ramp)
	}
	for k, c := range f.classes {
		at.missed = append(at.missed, powerSum(f.decay, omega, c.least))
		for from, w := c.least, 1; from < c.least+c.delay; w++ {
			to := c.least + w*c.delay/f.windows(c.delay)
			sum := powerSum(f.decay, omega, to) - powerSum(f.decay, omega, from)
			weights := real(powerSum(2*f.decay, 0, to) - powerSum(2*f.decay, 0, from))
			at.windows[k] = append(at.windows[k], window{sum: sum, spread: float64(to-from)*weights - square(sum)})
			from = to
		}
	}
	return at
}
