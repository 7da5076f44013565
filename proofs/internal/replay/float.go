package replay

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
)

// A Float is an unconstrained run in plain float64. It proves nothing.
type Float struct {
	// X is x(Time). The next step overwrites it.
	X    []float64
	Time int

	plan          *Plan
	ring, r, unit []float64
	l1            []float64 // nil if there is no threshold
	resting       []bool
	now           int
}

// Float begins a run from a start.
func (p *Plan) Float(start []float64) *Float {
	f := p.Linear(slices.Repeat(start, p.Depth+1))
	f.r, f.l1 = exact.Nearest(p.Form.R), p.Problem.L1()
	return f
}

// Linear begins a run that leaves out r and l1, from a state (x(0), x(−1), …, x(−Depth)).
func (p *Plan) Linear(state []float64) *Float {
	f := &Float{
		X: slices.Clone(state[:p.n]), plan: p, ring: newRing[float64](p, nil),
		r: make([]float64, p.n), unit: make([]float64, p.n), resting: make([]bool, p.n),
	}
	for cell, x := range state {
		f.ring[p.place(0, cell, len(f.ring))] = x
	}
	for k, stepsize := range p.Stepsizes {
		f.unit[k] = math.Sqrt(stepsize)
	}
	return f
}

// State returns z(Time).
func (f *Float) State() []float64 {
	z := make([]float64, f.plan.States())
	for cell := range z {
		z[cell] = f.ring[f.plan.place(f.now, cell, len(f.ring))]
	}
	return z
}

// Step advances the run and returns the size of the step, max |s_k|/√γ_k, which
// does not depend on the variables' units. It is +Inf or NaN after an overflow.
func (f *Float) Step() float64 {
	p, mask := f.plan, len(f.ring)-1
	p.MarkResting(f.resting, f.Time)
	back, size := p.back[f.Time%p.Period], 0.0
	for i, x := range f.X {
		if !f.resting[i] {
			f.X[i] = x - float64(p.Stepsizes[i]*(p.read(p.value, f.ring, back, f.now, i)+f.r[i]))
			if f.l1 != nil {
				width := float64(p.Stepsizes[i] * f.l1[i])
				f.X[i] -= min(max(f.X[i], -width), width)
			}
			size = max(size, math.Abs(f.X[i]-x)/f.unit[i])
		}
		f.ring[(f.now+p.n+i)&mask] = f.X[i]
	}
	f.now = (f.now + p.n) & mask
	f.Time++
	return size
}

// Size returns max |x_k|/√γ_k.
func (f *Float) Size() float64 {
	size := 0.0
	for k, x := range f.X {
		size = max(size, math.Abs(x)/f.unit[k])
	}
	return size
}
