package tune

import (
	"cmp"
	"maps"
	"math"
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
	// With momentum, K must follow 1/(1 − βz), whose terms fall as β^k. So its lags ahead rise
	// only by memoryRatio, and reach memoryReach/(1 − β), where the terms have fallen to 2%.
	memoryRatio, memoryReach = 1.2, 4
)

// filters lays out the scalar functions of ω that N is made of.
type filters struct {
	family  Family
	ball    bool // every shape is the ball, and is not tuned
	varying bool // the Hessian is not constant, so the second multiplier is needed
	classes []class
	places  map[class]int
	delays  []int // the widths of the shapes, rising
	lags    []int // K uses the first few, or all, and the second multiplier all
	used    int
	longest float64

	widening           int     // of every window
	lightest, heaviest float64 // the least momentum and the greatest

	// decay is −ln ρ where a rate is tuned, and otherwise 0.
	decay float64
}

// A class is the reads that have the same functions of ω.
type class struct {
	least, delay, shape int // the ages run from least to least + delay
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
	c := f.readOf(ages{})
	if _, linked := p.LinkIndex(reader, source); linked { // an own delay is no link where L_ii = 0
		c = f.readOf(f.agesOf(p, reader, source))
	}
	if f.varying {
		shared := f.classes[common]
		newest, oldest := c.least-shared.least, c.least+c.delay-shared.least-shared.delay
		c.drift = (math.Abs(float64(newest)) + math.Abs(float64(oldest))) / 2
		if reader == source {
			c.share = 0.5
		}
	}
	if _, known := f.places[c]; !known {
		f.places[c], f.classes = len(f.classes), append(f.classes, c)
	}
	return f.places[c]
}

// ages are the least and the greatest that a link is taken to have.
type ages struct{ least, greatest int }

func (f *filters) agesOf(p *reference.Problem, reader, source int) ages {
	return ages{least: max(0, p.LeastAge(reader, source)-f.widening), greatest: p.Delay(reader, source)}
}

func (f *filters) readOf(a ages) class {
	if a.greatest == a.least {
		return class{least: a.least, share: 1}
	}
	shape, _ := slices.BinarySearch(f.delays, a.greatest-a.least)
	width := f.delays[shape]
	return class{least: max(0, a.greatest-width), delay: width, shape: shape, share: 1}
}

// common is the place of the class whose filter gives x̄, where the Hessian varies.
// Its ages are those of the middle link, by strength.
const common = 0

func newFilters(task Task) *filters {
	p := task.Problem
	f := &filters{family: task.Family, varying: !p.ConstantHessian(), widening: task.Widening}
	if momentum := p.Spec().Momentum; momentum != nil {
		f.lightest, f.heaviest = slices.Min(momentum), slices.Max(momentum)
	}
	strengths := map[ages]float64{}
	for e := range p.Lipschitz().Entries() {
		strengths[f.agesOf(p, e.Row, e.Column)] += e.Value
	}
	windows := slices.SortedFunc(maps.Keys(strengths), func(a, b ages) int { return cmp.Or(a.greatest-b.greatest, a.least-b.least) })
	f.chooseShapes(windows, task.Ball)
	total := 0.0
	for _, a := range slices.Backward(windows) {
		total += strengths[a]
		f.longest = max(f.longest, float64(a.greatest))
	}
	f.classes = []class{f.readOf(ages{})}
	for k, rest := 0, total/2; k < len(windows) && rest > 0; k++ {
		f.classes[common], rest = f.readOf(windows[k]), rest-strengths[windows[k]]
	}
	f.places = map[class]int{f.classes[common]: common}
	f.chooseLags()
	return f
}

// chooseShapes gives the widths of the windows a few shapes to share, or else each the ball.
func (f *filters) chooseShapes(windows []ages, ball bool) {
	var widths []int
	for _, a := range windows {
		if a.greatest > a.least {
			widths = append(widths, a.greatest-a.least)
		}
	}
	slices.Sort(widths)
	widths = slices.Compact(widths)
	for _, width := range slices.Backward(widths) {
		if f.delays == nil || shapeRatio*float64(width) < float64(f.delays[0]) {
			f.delays = slices.Insert(f.delays, 0, width)
		}
	}
	// With a constant multiplier, shapes gain less than sharing them loses.
	f.ball = ball || f.family == Constant && !f.varying && len(widths) > len(f.delays)
	if f.ball {
		f.delays = widths
	}
}

func (f *filters) chooseLags() {
	f.lags = []int{1}
	if (f.longest > 0 || f.heaviest > 0) && (f.family != Constant || f.varying) {
		f.lags = append(f.lags, -1)
		shortest := 0
		if len(f.delays) > 0 {
			shortest = f.delays[0]
		}
		for lag := max(2, shortest/lagReach/2); lag <= lagReach*int(f.longest)+2; lag = int(float64(lag) * lagRatio) {
			f.lags = append(f.lags, lag, -lag)
		}
	}
	if f.family == Free && f.heaviest > 0 {
		reach := min(memoryReach/(1-f.heaviest), reference.MaxDelay)
		for lag := 2; float64(lag) <= reach; lag = max(lag+1, int(float64(lag)*memoryRatio)) {
			if !slices.Contains(f.lags, -lag) {
				f.lags = append(f.lags, -lag)
			}
		}
	}
	if f.heaviest > 0 { // momentum turns the phase as a delay of this length does
		f.longest = max(f.longest, min(memoryReach/(1-f.heaviest), reference.MaxDelay)/lagReach)
	}
	f.used = len(f.lags)
	if f.family == Constant {
		f.used = 1
	}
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

func square(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func times(x float64, z complex128) complex128 { return complex(x*real(z), x*imag(z)) }

// dot is the inner product of two complex numbers as points of the plane.
func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }
