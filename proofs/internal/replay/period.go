package replay

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// Accuracy is the number of binary places to which a [PeriodMap] knows a vector.
const Accuracy = 128

// States returns the length of the state z(t) = (x(t), x(t−1), …, x(t−Depth)).
func (p *Plan) States() int { return p.n * (p.Depth + 1) }

// LiveCells lists the entries of z(0) on which the run depends.
func (p *Plan) LiveCells() []int {
	live := make([]bool, p.States())
	for t, back := range p.back[:min(p.Period, p.Depth)] {
		for e, column := range p.column {
			// Later passes read the same variable, each a period nearer.
			for cell := int(back[p.slot[e]]+column) - t*p.n; cell >= 0 && !live[cell]; cell -= p.Period * p.n {
				live[cell] = true
			}
		}
	}
	var cells []int
	for cell := range live {
		if cell < p.n || live[cell] {
			cells = append(cells, cell)
		}
	}
	return cells
}

// A PeriodMap is the affine map z ↦ Φz + c that one pass of the rows makes of
// the live cells, without constraints. Each variable is measured in a power of
// two near √(γ/least γ), in which all are of like size.
type PeriodMap struct {
	plan      *Plan
	meter     *work.Meter
	cells     []int
	units     []int // by cell
	errorBits int
}

// PeriodMap returns the map of the given live cells.
func (p *Plan) PeriodMap(meter *work.Meter, cells []int) (*PeriodMap, error) {
	m, least := &PeriodMap{plan: p, meter: meter, cells: cells}, math.Ilogb(slices.Min(p.Stepsizes))
	for _, cell := range cells {
		m.units = append(m.units, (math.Ilogb(p.Stepsizes[cell%p.n])-least)/2)
	}
	var err error
	m.errorBits, err = p.ErrorBits(meter, p.Period)
	return m, err
}

// Measure returns the live cells of a state, in the map's units.
func (m *PeriodMap) Measure(state []float64) []float64 {
	z := make([]float64, len(m.cells))
	for k, cell := range m.cells {
		z[k] = math.Ldexp(state[cell], -m.units[k])
	}
	return z
}

// Times returns Φz, each entry to within 2^−[Accuracy].
func (m *PeriodMap) Times(z []exact.Number) ([]exact.Number, error) {
	options, origin := Options{Rounded: true, Places: m.errorBits + Accuracy, Linear: true}, make([]exact.Number, m.plan.n)
	run, err := m.plan.Begin(m.meter, origin, options)
	if err != nil {
		return nil, err
	}
	for k, cell := range m.cells {
		*run.state(cell) = z[k].Shift(m.units[k]).Floor(options.Places)
	}
	run.X = slices.Clone(run.ring[:m.plan.n])
	return m.pass(run, origin, 0)
}

// Change returns a positive multiple of z(Period) − z(0) for the run from start,
// each entry to within 2^−[Accuracy]. The gradient there sets the multiple.
func (m *PeriodMap) Change(start, gradient []exact.Number) ([]exact.Number, error) {
	var firstStep exact.Number
	for k, g := range gradient {
		firstStep = firstStep.Max(g.Mul(exact.Float(m.plan.Stepsizes[k])).Shift(-m.units[k]).Abs())
	}
	run, err := m.plan.Begin(m.meter, start, Options{Rounded: true, Places: m.errorBits + Accuracy - firstStep.Log2()})
	if err != nil {
		return nil, err
	}
	return m.pass(run, start, firstStep.Log2())
}

// pass takes one pass, and returns the live cells less origin, in 2^scale of their units.
func (m *PeriodMap) pass(run *Run, origin []exact.Number, scale int) ([]exact.Number, error) {
	err := run.Advance(m.plan.Period)
	z := make([]exact.Number, len(m.cells))
	for k, cell := range m.cells {
		z[k] = run.state(cell).Sub(origin[cell%m.plan.n]).Shift(-m.units[k] - scale)
	}
	return z, err
}

// Matrix returns Φ, and a bound on the row sums of its error. The columns are
// runs in float64, or in big numbers if a pass could amplify rounding too much.
func (m *PeriodMap) Matrix() (phi *mat.Dense, within float64, err error) {
	const usable = 0x1p-30 // a greater error leaves a mode too little room
	p, size := m.plan, len(m.cells)
	if within, err = m.floatError(); err != nil {
		return nil, 0, err
	}
	column, cost := m.floatColumn, float64(p.Period)*p.StepCost()+float64(4*p.States())
	if bigCost, _ := p.Cost(m.meter, p.Period, m.errorBits+Accuracy); !(within <= usable) && m.meter.Affords(2*bigCost*float64(size)) {
		column, cost, within = m.bigColumn, 0, math.Ldexp(float64(size), -Accuracy)
	}
	if !(within < 1) || !m.meter.Affords(cost*float64(size)) {
		return nil, 0, work.ErrTooCostly
	}
	phi = mat.NewDense(size, size, nil)
	for k := range size {
		if err := m.meter.Spend(cost); err != nil {
			return nil, 0, err
		}
		entries, err := column(k)
		if err != nil {
			return nil, 0, err
		}
		phi.SetCol(k, entries)
	}
	return phi, within + float64(TwoRoundoffs*mat.Norm(phi, math.Inf(1))), nil
}

func (m *PeriodMap) floatColumn(k int) ([]float64, error) {
	axis := make([]float64, len(m.cells))
	axis[k] = 1
	return m.Power(axis, 1), nil
}

// Power returns Φ^passes·z in float64.
func (m *PeriodMap) Power(z []float64, passes int) []float64 {
	state := make([]float64, m.plan.States())
	for k, cell := range m.cells {
		state[cell] = math.Ldexp(z[k], m.units[k])
	}
	run := m.plan.Linear(state)
	for run.Time < passes*m.plan.Period {
		run.Step()
	}
	return m.Measure(run.State())
}

func (m *PeriodMap) bigColumn(k int) ([]float64, error) {
	axis := make([]exact.Number, len(m.cells))
	axis[k] = exact.Power(0)
	column, err := m.Times(axis)
	return exact.Nearest(column), err
}

// floatError bounds the row sums of the error in the float64 columns. Summed
// over the columns, the sizes of the iterates and of their errors both follow
// the sizes of the weights, and both gain each step's rounding.
func (m *PeriodMap) floatError() (float64, error) {
	p := m.plan
	weights, keeps, err := p.absoluteWeights(m.meter)
	if err != nil || slices.ContainsFunc(p.Stepsizes, Extreme) {
		return math.Inf(1), err
	}
	units, resting := make([]float64, p.n), make([]bool, p.n)
	for k := range units {
		units[k] = math.Ldexp(1, m.units[k])
	}
	sizes, errors, worst := newRing(p, units), newRing[float64](p, nil), 0.0
	for t, back := range p.back {
		if err := m.meter.Spend(3 * p.StepCost()); err != nil {
			return 0, err
		}
		p.MarkResting(resting, t)
		for i := range p.n {
			now, next := (t*p.n+i)&(len(sizes)-1), ((t+1)*p.n+i)&(len(sizes)-1)
			size, miss := sizes[now], errors[now]
			if !resting[i] {
				size = float64(keeps[i]*size) + p.read(weights, sizes, back, t*p.n, i)
				miss = float64(keeps[i]*miss) + p.read(weights, errors, back, t*p.n, i)
				rounding := float64(Roundings(p.starts[i+1]-p.starts[i])*(size+2*sizes[now])) + Negligible
				size, miss = (size+rounding)*Inflation, (miss+rounding)*Inflation
			}
			if sizes[next], errors[next], worst = size, miss, max(worst, miss/units[i]); Extreme(max(size, 1)) {
				return math.Inf(1), nil
			}
		}
	}
	return worst, nil
}

// state returns where an entry of the state is kept.
func (r *Run) state(cell int) *exact.Number { return &r.ring[r.plan.place(r.now, cell, len(r.ring))] }
