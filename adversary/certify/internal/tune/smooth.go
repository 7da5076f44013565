package tune

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/lanes"
)

// power is p in the smooth stand-in for the level,
//
//	shift − (Σ_ω trace (shift·I − N(ω))^−p)^(−1/p),
//
// which nears the level as the shift does. Random probes estimate the trace.
const power = 16

const (
	// mostCores bounds the memory, since each core holds a factor.
	mostCores = 8
	// A probe's entries are from leastProbe to ½ more in size, so about 1.
	leastProbe = 0.75
)

// A workspace is the memory that one core needs.
type workspace struct {
	factor []float64
	solved [power + 1][]quad
	// history holds, for each row, its entry in every solved vector.
	history [][power]quad
}

func (m *model) newWorkspace() *workspace {
	w := &workspace{factor: make([]float64, m.size()), history: make([][power]quad, len(m.first))}
	for k := range w.solved {
		w.solved[k] = make([]quad, len(m.first))
	}
	return w
}

// A smoother evaluates the stand-in, on all cores.
type smoother struct {
	*model
	spaces  []*workspace
	probes  []quad
	samples []*sample
	trace   float64 // the least of this stage, or 0
}

func newSmoother(m *model) *smoother {
	s := &smoother{model: m, probes: make([]quad, len(m.first)), samples: m.firstSamples()}
	for range min(runtime.GOMAXPROCS(0), mostCores) {
		s.spaces = append(s.spaces, m.newWorkspace())
	}
	return s
}

// drawProbes begins a stage. It keeps every entry well away from 0, so that no row goes unseen.
func (s *smoother) drawProbes(random *rand.Rand) {
	s.trace = 0
	for row := range s.probes {
		for k := range s.probes[row] {
			x := random.Float64() - 0.5
			s.probes[row][k] = x + math.Copysign(leastProbe, x)
		}
	}
}

// sampleCost estimates the multiply-adds of weighing one sample.
func (m *model) sampleCost() float64 {
	return m.factorCost() + float64(len(quad{}))*power*float64(2*m.size()+len(m.cells)+callWork*len(m.first)) + callWork*float64(mostWindows*mostWindows*len(m.classes))
}

// A reading is one sample's trace, and its derivatives in the parts of N.
type reading struct {
	slice
	trace      float64
	byDiagonal []float64 // by row
	byStretch  []float64 // by row, in the log of its stepsize
	by         coefficients
}

// faint is the share of the trace below which a sample's derivatives are not worth finding.
const faint = 1e-5

// read scales the inverse by gap, which keeps its powers in range.
func (s *smoother) read(w *workspace, in *instance, at *sample, shift, gap, least float64) reading {
	r := reading{slice: s.sliceAt(in, at)}
	if !s.factorAt(w.factor, in, r.slice, shift) {
		return reading{trace: math.Inf(1)}
	}
	barrier, byPhase := s.barrier(r.k, at, gap)
	r.trace = barrier
	copy(w.solved[0], s.probes)
	for k := range power {
		lanes.Substitute(s.first, w.factor, w.solved[k+1], w.solved[k])
		for row := range w.history {
			y := &w.solved[k+1][row]
			*y = quad{y[0] * gap, y[1] * gap, y[2] * gap, y[3] * gap}
			w.history[row][k] = *y
			if k+1 == power/2 {
				r.trace += y[0]*y[0] + y[1]*y[1] + y[2]*y[2] + y[3]*y[3]
			}
		}
		if k+1 == power/2 && r.trace < least {
			return r
		}
	}
	r.byDiagonal, r.byStretch, r.by = make([]float64, len(s.rows)), make([]float64, len(s.rows)), s.zeroCoefficients()
	r.by.direct = byPhase
	for row, added := range r.diagonal {
		r.byDiagonal[row] = w.pair(row, row)
		r.byStretch[row] = r.byDiagonal[row] * added
		if s.decay > 0 || s.heaviest > s.lightest { // or else the coefficient of Γ⁻¹ is always 1
			r.by.step -= s.stepWeight(shift) * r.byDiagonal[row]
			r.by.last += s.stepWeight(shift) * r.byDiagonal[row] * s.rows[row].heavier
		}
	}
	for _, c := range s.cells {
		share := w.pair(c.row, c.column) * c.q * in.roots[c.row] * in.roots[c.column]
		if c.row == c.column {
			share /= 2
		}
		r.by.psi[c.out] += 2 * share
		r.by.psi[c.back] += 2 * share * c.sign
		share *= r.psi[c.out] + c.sign*r.psi[c.back]
		r.byStretch[c.row] += share
		r.byStretch[c.column] += share
	}
	return r
}

// pair returns gap times the derivative of the trace in N's entry at (row, column).
func (w *workspace) pair(row, column int) float64 {
	var s0, s1 float64
	for k := range power {
		a, b := &w.history[row][k], &w.history[column][power-1-k]
		s0, s1 = s0+(a[0]*b[0]+a[1]*b[1]), s1+(a[2]*b[2]+a[3]*b[3])
	}
	return s0 + s1
}

// readAll shares the samples among the cores.
func (s *smoother) readAll(ctx context.Context, in *instance, shift, gap float64) (readings []reading, total float64) {
	readings = make([]reading, len(s.samples))
	var cores sync.WaitGroup
	for core, w := range s.spaces {
		cores.Go(func() {
			for k := core; k < len(readings) && ctx.Err() == nil; k += len(s.spaces) {
				readings[k] = s.read(w, in, s.samples[k], shift, gap, faint*s.trace)
			}
		})
	}
	cores.Wait()
	for _, r := range readings {
		total += r.trace
	}
	if total < s.trace*math.Sqrt(faint) { // so much fell that a sample left out may matter
		s.trace = total
		return s.readAll(ctx, in, shift, gap)
	}
	if s.trace == 0 || total < s.trace {
		s.trace = total
	}
	return readings, total
}

// evaluate returns the stand-in, or +Inf past the shift, with its gradient, and
// the share of the trace that each weight, stepsize and radius acts on.
func (s *smoother) evaluate(ctx context.Context, now setting, shift, gap float64) (value float64, gradient, mass setting) {
	in := s.instantiate(now)
	readings, total := s.readAll(ctx, in, shift, gap)
	gradient, mass = s.newSetting(nil), s.newSetting(nil)
	if !(total > 0) || math.IsInf(total, 0) || ctx.Err() != nil {
		return math.Inf(1), gradient, mass
	}
	slopes, byP, byB := s.zeroMultipliers(), make([]float64, s.groups), make([]float64, len(s.feeds))
	for at, r := range readings {
		if r.byDiagonal == nil {
			continue
		}
		byGroup := make([]float64, s.groups)
		for k, row := range s.rows {
			d := r.byDiagonal[k] * in.steps[row.step]
			byGroup[row.group] += d * s.Stepsizes[row.step]
			r.by.own[row.ownClass] -= d * row.own
			mass.logV[row.group] += math.Abs(r.byDiagonal[k]) / total / power
			if s.Prices != nil {
				mass.logSteps[row.step] += math.Abs(r.byDiagonal[k]) / total / power
				gradient.logSteps[row.step] += r.byStretch[k]
			}
		}
		floats.AddScaled(byP, r.reader, byGroup)
		r.by.reader = floats.Dot(byGroup, in.p)
		for k, f := range s.feeds {
			byB[k] += byGroup[f.source] * r.energy[f.class]
			r.by.energy[f.class] += byGroup[f.source] * in.b[k]
		}
		s.addSlopes(slopes, &in.multipliers, s.samples[at], r.response, r.by)
	}
	for k, l := range s.links {
		f := s.feeds[l.feed]
		c, byRadius := s.classes[f.class], byP[l.reader]*l.norm*in.ratios[k]
		pull := byRadius*(in.radii[f.class]+c.driftRadius()) - byB[l.feed]*l.norm/in.ratios[k]
		gradient.logV[f.source] += pull
		gradient.logU[l.reader] -= pull
		if slopes.radii[f.class] += byRadius; c.delay > 0 {
			mass.logRadii[c.shape] += math.Abs(byRadius) * in.radii[f.class]
		}
	}
	floats.AddScaled(gradient.logSteps, -floats.Sum(gradient.logSteps), in.spend)
	s.settingSlopes(gradient, now, slopes, &in.multipliers)
	root := math.Pow(total, -1.0/power)
	floats.Scale(root/total/power, gradient.all)
	floats.Scale(1/max(floats.Sum(mass.logRadii), math.SmallestNonzeroFloat64*0x1p60), mass.logRadii)
	return shift - gap*root, gradient, mass
}
