package tune

import (
	"cmp"
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"example.com/stalemate/reference"
)

const (
	// mostWindows bounds the size of a shape. More gain under 1%, and tune slowly.
	mostWindows = 6
	// Delays up to ownShapeUpTo get a shape each. Longer ones share, within a ratio of shapeRatio.
	ownShapeUpTo, shapeRatio = 24, 1.3
	// The lags of K rise by lagRatio, from the shortest delay over lagReach to the longest times it.
	lagRatio, lagReach = 1.5, 2
)

// filters lays out the scalar functions of ω that N is made of.
type filters struct {
	family  Family
	varying bool // the Hessian is not constant, so the second multiplier is needed
	classes []class
	places  map[[2]int]int
	common  int // the class of the filter that gives x̄, if varying
	spans   []span
	lags    []int // K uses the first few, or all, and the second multiplier all
	used    int
	longest float64
}

// A class is the reads that have the same functions of ω.
type class struct {
	delay, span int
	// Where the Hessian varies, drift is half the distance to the common delay, and
	// share is the part of it that falls in the remainder: ½ for an agent's own block.
	drift, share float64
}

func (c class) driftRadius() float64 { return c.drift * c.share }

// A span is the delays that share one shape.
type span struct{ longest, windows int }

func (f *filters) key(p *reference.Problem, reader, source int) [2]int {
	if f.varying && reader == source {
		return [2]int{p.Delay(reader, source), 1}
	}
	return [2]int{p.Delay(reader, source), 0}
}

func (f *filters) classOf(p *reference.Problem, reader, source int) int {
	return f.places[f.key(p, reader, source)]
}

func newFilters(p *reference.Problem, family Family) *filters {
	f := &filters{family: family, varying: !p.ConstantHessian(), places: map[[2]int]int{{0, 0}: 0}}
	strengths := map[int]float64{}
	for e := range p.Lipschitz().Entries() {
		f.places[f.key(p, e.Row, e.Column)] = 0
		strengths[p.Delay(e.Row, e.Column)] += e.Value
	}
	common, opened := weightedMedian(strengths), 0
	for k, key := range slices.SortedFunc(maps.Keys(f.places), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) }) {
		c := class{delay: key[0], share: 1 - float64(key[1])/2}
		if c.delay > opened && (c.delay <= ownShapeUpTo || float64(c.delay) > shapeRatio*float64(opened)) {
			opened, f.spans = c.delay, append(f.spans, span{windows: min(c.delay, mostWindows)})
		}
		if c.span = len(f.spans) - 1; c.delay > 0 {
			f.spans[c.span].longest, f.longest = c.delay, float64(c.delay)
		}
		if c.delay == common {
			f.common = k
		}
		if f.varying {
			c.drift = math.Abs(float64(c.delay-common)) / 2
		}
		f.places[key], f.classes = k, append(f.classes, c)
	}
	f.lags = []int{1}
	if len(f.spans) > 0 && (family != Constant || f.varying) {
		f.lags = append(f.lags, -1)
		for lag := max(2, f.spans[0].longest/lagReach/2); lag <= lagReach*int(f.longest)+2; lag = int(float64(lag) * lagRatio) {
			f.lags = append(f.lags, lag, -lag)
		}
	}
	if f.used = len(f.lags); family == Constant {
		f.used = 1
	}
	return f
}

func weightedMedian(weights map[int]float64) int {
	values, total := slices.Sorted(maps.Keys(weights)), 0.0
	for _, value := range values {
		total += weights[value]
	}
	for _, value := range values {
		if total -= 2 * weights[value]; total <= 0 {
			return value
		}
	}
	return 0
}

// multipliers are the numbers that the functions of ω depend on.
type multipliers struct {
	m, smooth []float64 // m_k and m'_k, by lag
	balance   float64   // the factor that gave m' the same Σ k·m_k as m
	shapes    []*shape
	radii     []float64 // by class
}

// multipliers reads a setting. Each lag's mass is |k|·m_k or, where m_k must not
// be negative, the root of that.
func (f *filters) multipliers(s setting) multipliers {
	x := multipliers{m: make([]float64, len(f.lags)), smooth: make([]float64, len(s.smooths))}
	total, smoothTotal := 0.0, 0.0
	for k, mass := range s.masses {
		if f.family != Free {
			mass *= mass
		}
		x.m[k] = mass / math.Abs(float64(f.lags[k]))
		total += x.m[k] * float64(f.lags[k])
	}
	for k, root := range s.smooths {
		x.smooth[k] = root * root / math.Abs(float64(f.lags[k]))
		smoothTotal += x.smooth[k] * float64(f.lags[k])
	}
	x.balance = total / max(smoothTotal, 0)
	for k := range x.smooth {
		x.smooth[k] *= x.balance
	}
	for k, path := range s.paths {
		x.shapes = append(x.shapes, newShape(f.spans[k].windows, path))
	}
	for _, c := range f.classes {
		if x.radii = append(x.radii, 0); c.delay > 0 {
			x.radii[len(x.radii)-1] = math.Exp(s.logRadii[c.span]) * float64(c.delay) / 2
		}
	}
	return x
}

// A sample is one frequency, with the functions of it that no setting changes.
type sample struct {
	omega      float64
	sums, ramp []complex128 // by lag: K_k, and (K_k − k)/(1 − z⁻¹)
	windows    [][]window   // by class
}

// powerSum returns z⁻¹ + … + z^−d.
func powerSum(omega float64, d int) complex128 {
	if omega == 0 {
		return complex(float64(d), 0)
	}
	return cmplx.Rect(math.Sin(float64(d)*omega/2)/math.Sin(omega/2), -float64(d+1)*omega/2)
}

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func times(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

// dot is the inner product of two complex numbers as points of the plane.
func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

func (f *filters) sampleAt(omega float64) *sample {
	at := &sample{omega: omega, windows: make([][]window, len(f.classes))}
	for _, lag := range f.lags {
		sum, k := 1+powerSum(omega, lag-1), float64(lag) // the closed form serves negative lags too
		ramp := complex(-k*(k-1)/2, 0)
		if omega > 0 {
			ramp = (sum - complex(k, 0)) / (1 - cmplx.Rect(1, -omega))
		}
		at.sums, at.ramp = append(at.sums, sum), append(at.ramp, ramp)
	}
	for k, c := range f.classes {
		for from, w := 0, 1; from < c.delay; w++ {
			to := w * c.delay / f.spans[c.span].windows
			sum := powerSum(omega, to) - powerSum(omega, from)
			at.windows[k], from = append(at.windows[k], window{sum, float64((to-from)*(to-from)) - square(sum)}), to
		}
	}
	return at
}
