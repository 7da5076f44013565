package replay

import "slices"

// A Float is a run in plain float64 that leaves out r, l1 and the sets. Its
// operations are those whose rounding [PeriodMap.Matrix] bounds.
type Float struct {
	// X is x(Time). A change to it holds for the next step, which overwrites it.
	X    []float64
	Time int

	plan    *Plan
	ring    []float64 // the iterates before X
	resting []bool
	now     int
}

// Linear begins a run from a state (x(0), x(−1), …, x(−Depth)).
func (p *Plan) Linear(state []float64) *Float {
	f := &Float{X: slices.Clone(state[:p.n]), plan: p, ring: newRing[float64](p, nil), resting: make([]bool, p.n)}
	for cell, x := range state {
		f.ring[p.place(0, cell, len(f.ring))] = x
	}
	return f
}

// State returns z(Time).
func (f *Float) State() []float64 {
	z := make([]float64, f.plan.States())
	for cell := copy(z, f.X); cell < len(z); cell++ {
		z[cell] = f.ring[f.plan.place(f.now, cell, len(f.ring))]
	}
	return z
}

// Step advances the run.
func (f *Float) Step() {
	p, mask := f.plan, len(f.ring)-1
	p.MarkResting(f.resting, f.Time)
	for i, x := range f.X {
		f.ring[(f.now+i)&mask] = x
	}
	back := p.back[f.Time%p.Period]
	for i := range f.X {
		if f.resting[i] {
			continue
		}
		end := p.starts[i+1]
		own := end - p.ownTerms()
		f.X[i] -= float64(p.Stepsizes[i] * p.readTerms(p.value, f.ring, back, f.now, p.starts[i], own))
		if own < end {
			f.X[i] += p.readTerms(p.value, f.ring, back, f.now, own, end)
		}
	}
	f.now = (f.now + p.n) & mask
	f.Time++
}
