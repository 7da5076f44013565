package tune

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// power is p in the smooth stand-in for the level,
//
//	shift − (Σ_ω trace (shift·I − N(ω))^−p)^(−1/p),
//
// which nears the level as the shift does. Random probes estimate the trace.
const power = 16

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
	spaces []*workspace
	probes []quad
}

func newSmoother(m *model) *smoother {
	s := &smoother{model: m, probes: make([]quad, len(m.first))}
	for range min(runtime.GOMAXPROCS(0), 8) {
		s.spaces = append(s.spaces, m.newWorkspace())
	}
	return s
}

// drawProbes keeps every entry well away from 0, so that no row goes unseen.
func (s *smoother) drawProbes(random *rand.Rand) {
	for row := range s.probes {
		for k := range s.probes[row] {
			x := random.Float64() - 0.5
			s.probes[row][k] = x + math.Copysign(0.75, x)
		}
	}
}

// sampleCost estimates the multiply-adds of weighing one sample.
func (m *model) sampleCost() float64 {
	return m.factorCost() + 4*power*float64(2*m.size()+len(m.cells)+10*len(m.first)) + 100*float64(len(m.delays))
}

// A reading is one sample's trace, and its derivatives in the parts of N.
type reading struct {
	trace    float64
	diagonal []float64 // by row, in N's diagonal entry
	stretch  []float64 // by row, in the log of its stepsize, through Q∘ψ alone
	turn     float64   // in τ, through Q∘ψ alone
}

// read scales the inverse by gap, which keeps its powers in range.
func (s *smoother) read(w *workspace, in *instance, at sample, shift, gap float64) reading {
	if !s.factorAt(w.factor, in, at, shift) {
		return reading{trace: math.Inf(1)}
	}
	copy(w.solved[0], s.probes)
	var r reading
	for k := range power {
		s.solve(w.factor, w.solved[k+1], w.solved[k])
		for row := range w.history {
			y := &w.solved[k+1][row]
			*y = quad{y[0] * gap, y[1] * gap, y[2] * gap, y[3] * gap}
			w.history[row][k] = *y
			if k+1 == power/2 {
				r.trace += y[0]*y[0] + y[1]*y[1] + y[2]*y[2] + y[3]*y[3]
			}
		}
		if k+1 == power/2 && r.trace < 1e-6 { // the greatest is near 1
			return r
		}
	}
	r.diagonal, r.stretch = make([]float64, len(w.history)), make([]float64, len(w.history))
	for row := range r.diagonal {
		r.diagonal[row] = w.pair(row, row)
	}
	if !s.Gain && s.Prices == nil {
		return r
	}
	psi, slope := s.tables(at.omega, in.bands[at.band].turn)
	for _, c := range s.cells {
		share := w.pair(c.row, c.column) * c.q * in.roots[c.row] * in.roots[c.column]
		if c.row == c.column {
			share /= 2
		}
		r.turn += 2 * share * (slope[c.out] + c.sign*slope[c.back])
		share *= psi[c.out] + c.sign*psi[c.back]
		r.stretch[c.row] += share
		r.stretch[c.column] += share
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

// evaluate returns the stand-in, or +Inf past the shift, with its gradient and
// the share of the trace that each unknown acts on.
func (s *smoother) evaluate(ctx context.Context, now setting, shift, gap float64) (value float64, gradient, mass setting) {
	in, samples := s.instantiate(now), s.samples(now)
	readings := make([]reading, len(samples))
	var cores sync.WaitGroup
	for core, w := range s.spaces {
		cores.Go(func() {
			for k := core; k < len(samples) && ctx.Err() == nil; k += len(s.spaces) {
				readings[k] = s.read(w, in, samples[k], shift, gap)
			}
		})
	}
	cores.Wait()
	total := 0.0
	for _, r := range readings {
		total += r.trace
	}
	gradient, mass = s.zero(len(now.bands)), s.zero(len(now.bands))
	if !(total > 0) || math.IsInf(total, 0) || ctx.Err() != nil {
		return math.Inf(1), gradient, mass
	}
	root := math.Pow(total, -1.0/power)
	byP, byB := make([]float64, len(in.p)), make([]float64, len(in.p))
	for k, r := range readings {
		at, weight := samples[k], root/total/power
		size, sin := math.Exp(now.bands[at.band].logSize), math.Sin(at.omega)
		theta := now.bands[at.band].turn * sin
		forP, forB := size*(1+theta*theta)/2, 1/size/2
		slopes := &gradient.bands[at.band]
		slopes.turn += weight * r.turn
		mass.bands[at.band].logSize += r.trace / total
		for row, d := range r.diagonal {
			g, i := s.groupOf[row], s.agentOf[row]
			mass.logV[g] += math.Abs(d) / total / power
			mass.logSteps[i] += math.Abs(d) / total / power
			d *= weight * in.steps[i]
			byP[g] += d * forP
			byB[g] += d * forB
			slopes.logSize += d * (forP*in.p[g] - forB*in.b[g])
			slopes.turn += d * size * theta * sin * in.p[g]
			gradient.logSteps[i] += weight*r.stretch[row] + d*(forP*in.p[g]+forB*in.b[g])
		}
	}
	for k, l := range s.links {
		pull := byP[l.reader]*l.atReader*in.ratios[k] - byB[l.source]*l.atSource/in.ratios[k]
		gradient.logV[l.source] += pull
		gradient.logU[l.reader] -= pull
	}
	if s.Prices != nil {
		floats.AddScaled(gradient.logSteps, -floats.Sum(gradient.logSteps), in.spend)
	}
	return shift - gap*root, gradient, mass
}

func (m *model) zero(bands int) setting {
	groups := len(m.groupAgents)
	return setting{make([]float64, groups), make([]float64, groups), make([]float64, len(m.Stepsizes)), make([]band, bands)}
}
