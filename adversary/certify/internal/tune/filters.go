package tune

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"

	"example.com/stalemate/reference"
)

const (
	// mostWindows bounds the size of a shape. More gain under 1%, and tune slowly.
	mostWindows = 6
	// Delays within shapeRatio of each other share the shape of the longest, which keeps the shapes few.
	shapeRatio = 1.05
	// The lags of K rise by lagRatio, from the shortest delay over lagReach to the longest times it.
	lagRatio, lagReach = 1.5, 2
)

// filters lays out the scalar functions of ω that N is made of.
type filters struct {
	family  Family
	ball    bool // every shape is the ball, and is not tuned
	varying bool // the Hessian is not constant, so the second multiplier is needed
	classes []class
	places  map[class]int
	delays  []int // of the shapes, rising
	lags    []int // K uses the first few, or all, and the second multiplier all
	used    int
	longest float64
}

// A class is the reads that have the same functions of ω.
type class struct {
	delay, shape int
	// Where the Hessian varies, drift is half the distance to the common delay, and
	// share is the part of it that falls in the remainder: ½ for an agent's own block.
	drift, share float64
}

func (c class) driftRadius() float64 { return c.drift * c.share }

func (f *filters) windows(delay int) int {
	if f.ball {
		return 1
	}
	return min(delay, mostWindows)
}

// classOf returns the place of a link's class, which is added if it is new.
func (f *filters) classOf(p *reference.Problem, reader, source int) int {
	c := f.readOf(0)
	if _, linked := p.LinkIndex(reader, source); linked { // an own delay is no link where L_ii = 0
		c = f.readOf(p.Delay(reader, source))
	}
	if f.varying {
		if c.drift = math.Abs(float64(c.delay-f.classes[common].delay)) / 2; reader == source {
			c.share = 0.5
		}
	}
	if _, known := f.places[c]; !known {
		f.places[c], f.classes = len(f.classes), append(f.classes, c)
	}
	return f.places[c]
}

func (f *filters) readOf(delay int) class {
	if delay == 0 {
		return class{share: 1}
	}
	shape, _ := slices.BinarySearch(f.delays, delay)
	return class{delay: f.delays[shape], shape: shape, share: 1}
}

// common is the place of the class whose filter gives x̄, where the Hessian varies.
// Its delay is that of the middle link, by strength.
const common = 0

func newFilters(p *reference.Problem, family Family, ball bool) *filters {
	f, strengths := &filters{family: family, varying: !p.ConstantHessian()}, map[int]float64{}
	for e := range p.Lipschitz().Entries() {
		strengths[p.Delay(e.Row, e.Column)] += e.Value
	}
	delays, total := slices.Sorted(maps.Keys(strengths)), 0.0
	for _, delay := range slices.Backward(delays) {
		if total += strengths[delay]; delay > 0 && (f.delays == nil || shapeRatio*float64(delay) < float64(f.delays[0])) {
			f.delays, f.longest = slices.Insert(f.delays, 0, delay), max(f.longest, float64(delay))
		}
	}
	// With a constant multiplier, shapes gain less than sharing them loses.
	exact := slices.DeleteFunc(slices.Clone(delays), func(delay int) bool { return delay == 0 })
	if f.ball = ball || family == Constant && !f.varying && len(exact) > len(f.delays); f.ball {
		f.delays = exact
	}
	f.classes = []class{f.readOf(0)}
	for k, rest := 0, total/2; k < len(delays) && rest > 0; k++ {
		f.classes[common], rest = f.readOf(delays[k]), rest-strengths[delays[k]]
	}
	f.places = map[class]int{f.classes[common]: common}
	f.lags = []int{1}
	if len(f.delays) > 0 && (family != Constant || f.varying) {
		f.lags = append(f.lags, -1)
		for lag := max(2, f.delays[0]/lagReach/2); lag <= lagReach*int(f.longest)+2; lag = int(float64(lag) * lagRatio) {
			f.lags = append(f.lags, lag, -lag)
		}
	}
	if f.used = len(f.lags); family == Constant {
		f.used = 1
	}
	return f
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
		x.shapes = append(x.shapes, newShape(f.windows(f.delays[k]), path))
	}
	for _, c := range f.classes {
		if x.radii = append(x.radii, 0); c.delay > 0 {
			x.radii[len(x.radii)-1] = math.Exp(s.logRadii[c.shape]) * float64(c.delay) / 2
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
			to := w * c.delay / f.windows(c.delay)
			sum := powerSum(omega, to) - powerSum(omega, from)
			at.windows[k], from = append(at.windows[k], window{sum, float64((to-from)*(to-from)) - square(sum)}), to
		}
	}
	return at
}
