package replay

import (
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// States returns the length of the state z(t) = (x(t), x(t−1), …, x(t−Depth)).
func (p *Plan) States() int { return p.n * (p.Depth + 1) }

// PeriodMap encloses the affine map z ↦ Φz + c that one pass of the rows makes
// of the state, without constraints. It returns the columns of Φ, and
// (z(Period) − z(0))/2^scale for the run from start, each entry to within
// 2^−accuracy. Variable k is measured in units of 2^units[k] ≥ 1.
func (p *Plan) PeriodMap(meter *work.Meter, start []exact.Number, units []int, scale, accuracy int) (columns [][]exact.Number, change []exact.Number, err error) {
	errorBits, err := p.ErrorBits(meter, p.Period)
	if err != nil {
		return nil, nil, err
	}
	for cell := range p.States() {
		run, err := p.Begin(meter, make([]exact.Number, p.n), Options{Rounded: true, Places: errorBits + accuracy, Linear: true})
		if err != nil {
			return nil, nil, err
		}
		*run.state(cell) = exact.Power(units[cell%p.n]).Floor(errorBits + accuracy)
		run.X = slices.Clone(run.ring[:p.n])
		column, err := run.passChange(make([]exact.Number, p.n), units, 0)
		if err != nil {
			return nil, nil, err
		}
		columns = append(columns, column)
	}
	run, err := p.Begin(meter, start, Options{Rounded: true, Places: errorBits + accuracy - scale})
	if err != nil {
		return nil, nil, err
	}
	change, err = run.passChange(start, units, scale)
	return columns, change, err
}

// State returns z(Time), times the run's denominator.
func (r *Run) State() []exact.Number {
	z := make([]exact.Number, r.plan.States())
	for cell := range z {
		z[cell] = *r.state(cell)
	}
	return z
}

// state returns where an entry of the state is kept.
func (r *Run) state(cell int) *exact.Number {
	n := r.plan.n
	return &r.ring[(r.now-cell/n*n+cell%n)&(len(r.ring)-1)]
}

// passChange takes one pass, and returns the state less origin, in units of 2^(units[k] + scale).
func (r *Run) passChange(origin []exact.Number, units []int, scale int) ([]exact.Number, error) {
	if err := r.Advance(r.plan.Period); err != nil {
		return nil, err
	}
	change := r.State()
	for cell, x := range change {
		k := cell % r.plan.n
		change[cell] = x.Sub(origin[k]).Shift(-units[k] - scale)
	}
	return change, nil
}
