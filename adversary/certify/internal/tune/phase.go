package tune

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// K must stay within a right angle of 1 − βz⁻¹. With momentum the level often gains as it nears
// that angle, and then passes it between two samples. So a barrier keeps it away, and a fine
// scan, which needs no factor, finds where it comes closest.

// leastAlignment is the cosine of the angle at which the barrier weighs as much as the top eigenvalue.
const leastAlignment = 0.03

// mostScanned bounds the frequencies in a scan.
const mostScanned = 2000

// guardsPhase reports whether the barrier is in use. A rate puts no condition on the phase.
func (f *filters) guardsPhase() bool { return f.heaviest > 0 && f.decay == 0 && f.used > 1 }

// alignment returns the cosine of the angle from K to 1 − βz⁻¹, for the least β or the greatest,
// whichever is worse, and its derivative in K.
func (f *filters) alignment(k complex128, at *sample) (cosine float64, byK complex128) {
	cosine = math.Inf(1)
	for _, beta := range []float64{f.lightest, f.heaviest} {
		inertia := 1 - times(beta, at.delay)
		unit := times(1/cmplx.Abs(inertia)/cmplx.Abs(k), inertia)
		if found := dot(k, unit); found < cosine {
			cosine, byK = found, unit-times(found/square(k), k)
		}
	}
	return cosine, byK
}

// barrier returns what the phase of K adds to a sample's trace, and that term's derivative in K,
// times the gap as the others are.
func (f *filters) barrier(k complex128, at *sample, gap float64) (trace float64, byK complex128) {
	if !f.guardsPhase() {
		return 0, 0
	}
	cosine, turning := f.alignment(k, at)
	trace = math.Pow(leastAlignment/cosine, power)
	return trace, times(-trace/cosine*power*gap, turning)
}

// scanPhase adds a sample wherever the alignment has a low local minimum.
func (s *smoother) scanPhase(in *instance) {
	if !s.guardsPhase() {
		return
	}
	count := int(min(math.Pi*float64(-slices.Min(s.lags))/probeSpacing, mostScanned))
	scanned, cosines := make([]*sample, count+1), make([]float64, count+1)
	for k := range scanned {
		share := float64(k) / float64(count)
		scanned[k] = s.sampleAt(math.Pi * share * math.Sqrt(share)) // closer at low frequencies, where K turns fastest
		cosines[k], _ = s.alignment(s.respond(&in.multipliers, scanned[k]).k, scanned[k])
	}
	for k := 1; k < count; k++ {
		if cosines[k] >= leastAlignment/2 || cosines[k] > min(cosines[k-1], cosines[k+1]) {
			continue
		}
		place, known := slices.BinarySearchFunc(s.samples, scanned[k], func(a, b *sample) int { return cmp.Compare(a.omega, b.omega) })
		if !known {
			s.samples = slices.Insert(s.samples, place, scanned[k])
		}
	}
}
