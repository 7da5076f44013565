package replay

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// stepError is the error that a step adds, in last places: under one for a
// ball, under one for rounding, and the rest for underflow in the radii.
const stepError = 3

// ErrorBits returns a b such that, for that many steps and from any start, a
// rounded run stays within 2^(b − Places) of the exact one in every coordinate.
//
// The errors obey the recurrence with the size of each weight, and gain stepError
// at each step. A projection does not lengthen them.
func (p *Plan) ErrorBits(meter *work.Meter, steps int) (int, error) {
	weights, keeps, err := p.absoluteWeights(meter)
	if err != nil {
		return 0, err
	}
	radii, resting := slices.Repeat([]float64{stepError}, p.n), make([]bool, p.n)
	ring := newRing(p, radii)
	// The true radii are 2^scale times the stored ones.
	mask, now, scale, largest := len(ring)-1, 0, 0, float64(stepError)
	for t := range steps {
		if err := meter.Spend(2 * p.StepCost()); err != nil {
			return 0, err
		}
		p.MarkResting(resting, t)
		added := max(math.Ldexp(stepError, -scale), Negligible)
		for i := range p.Problem.Agents() {
			from, to := p.Problem.Block(i)
			if resting[from] {
				continue
			}
			for k := from; k < to; k++ {
				radii[k] = max(Negligible, float64(keeps[k]*radii[k])+p.read(weights, ring, p.back[t%p.Period], now, k))
			}
			mixRadii(p.sets[i], radii[from:to])
			for k := from; k < to; k++ {
				radii[k] = float64(radii[k]*Inflation) + added
			}
		}
		now = (now + p.n) & mask
		for k, radius := range radii {
			ring[(now+k)&mask], largest = radius, max(largest, radius)
		}
		if !(largest <= math.MaxFloat64) || scale > 1<<28 {
			return 0, fmt.Errorf("%w: the stepsizes amplify rounding errors too much", work.ErrTooCostly)
		}
		if _, e := math.Frexp(largest); e > 100 {
			if err := meter.Spend(10 * float64(len(ring))); err != nil {
				return 0, err
			}
			shrink(ring, e)
			shrink(radii, e)
			scale, largest = scale+e, math.Ldexp(largest, -e)
		}
	}
	_, e := math.Frexp(largest)
	return scale + e, nil
}

// absoluteWeights returns the sizes of the weights, to nearest: by term, and |1 − γ_i·Q_ii| on the
// diagonal. An own value that may be read stale counts apart from that 1, and so does the own past.
func (p *Plan) absoluteWeights(meter *work.Meter) (weights, diagonal []float64, err error) {
	if err := p.buildRows(meter); err != nil {
		return nil, nil, err
	}
	weights, diagonal = make([]float64, len(p.value)), slices.Repeat([]float64{1}, p.n)
	for i, row := range p.rows {
		if err := meter.Spend(200 * float64(len(row.weights))); err != nil {
			return nil, nil, err
		}
		for k, weight := range row.weights {
			e, ofQ := p.starts[i]+k, k < len(row.weights)-p.ownTerms()
			if ofQ && int(p.column[e]) == i && p.slot[e] == 0 {
				diagonal[i] = math.Abs(weight.Add(exact.Power(0)).Float())
			} else {
				weights[e] = math.Abs(weight.Float())
			}
		}
	}
	return weights, diagonal, nil
}

func shrink(radii []float64, bits int) {
	for k, radius := range radii {
		radii[k] = max(math.Ldexp(radius, -bits), Negligible)
	}
}
