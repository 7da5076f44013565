package replay

import (
	"math/big"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// Ends returns x(0) and x(steps) of a run that is rounded to that many places.
// A linear one leaves out r.
func (p *Plan) Ends(meter *work.Meter, start []exact.Number, places, steps int, linear bool) (first, last []exact.Number, err error) {
	run, err := p.Begin(meter, start, Options{Rounded: true, Places: places, Linear: linear})
	if err != nil {
		return nil, nil, err
	}
	if first = run.X; !p.Smooth() {
		err = run.Advance(steps)
		return first, run.X, err
	}
	last, err = run.endInPlace(steps)
	return first, last, err
}

// A wholeRow is a [row] in units of 2^−places, for iterates that are whole numbers.
type wholeRow struct {
	weights []*big.Int
	shift   *big.Int
	places  uint
}

// endInPlace gives, bit for bit, the iterate to which [Run.Advance] would take a
// new, rounded, unconstrained run. It is several times faster, since it reuses its numbers.
func (r *Run) endInPlace(steps int) ([]exact.Number, error) {
	p, places, mask := r.plan, r.options.Places, len(r.ring)-1
	const cellWords = 8 // what a number takes beside its digits
	if err := p.checkMemory(cellWords * p.n); err != nil {
		return nil, err
	}
	rows := make([]wholeRow, p.n)
	for i, row := range p.rows {
		own := max(row.places, 0)
		rows[i] = wholeRow{shift: row.shift.Mul(r.unit()).Scaled(own + places), places: uint(own)}
		for _, weight := range row.weights {
			rows[i].weights = append(rows[i].weights, weight.Scaled(own))
		}
	}
	ring := make([]*big.Int, len(r.ring))
	for cell, x := range r.ring {
		if err := r.meter.Spend(exact.ProductCost(x.Words(), 1)); err != nil {
			return nil, err
		}
		ring[cell] = x.Scaled(places)
	}
	var sum, term big.Int
	now := 0
	for t := range steps {
		p.MarkResting(r.resting, t)
		back, words := p.back[t%p.Period], 0
		for i, row := range rows {
			x, next := ring[(now+i)&mask], ring[(now+p.n+i)&mask]
			if r.resting[i] {
				next.Set(x)
			} else {
				sum.Set(row.shift)
				for k, weight := range row.weights {
					e := p.starts[i] + k
					sum.Add(&sum, term.Mul(weight, ring[(now+int(p.column[e]-back[p.slot[e]]))&mask]))
				}
				next.Add(x, sum.Rsh(&sum, row.places))
			}
			size := exact.Int(next).Words()
			words += size + cellWords
			if err := r.meter.Spend(p.rows[i].cost(size + p.rows[i].words)); err != nil {
				return nil, err
			}
		}
		if err := p.checkMemory(words); err != nil {
			return nil, err
		}
		now = (now + p.n) & mask
	}
	last := make([]exact.Number, p.n)
	for i := range last {
		last[i] = exact.Int(ring[(now+i)&mask]).Shift(-places)
	}
	return last, nil
}
