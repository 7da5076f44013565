package replay

import (
	"fmt"
	"math/big"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
)

// maxWords bounds the memory of a run in big numbers.
const maxWords = 1 << 27

// A row is one variable's step, x_i + shift + Σ_j weight_j·x_j(t − age), where
// the weights are −γ_i·Q_ij, and then those on its own past, and the shift is −γ_i·r_i.
type row struct {
	weights []exact.Number
	shift   exact.Number
	places  int // of the weights, which all end at the same place
	words   int // of the longest weight
}

func (p *Plan) buildRows(meter *work.Meter) error {
	for i := len(p.rows); i < p.n; i++ {
		minusStepsize := exact.Float(-p.Stepsizes[i])
		_, values := p.Form.Row(i)
		r := row{shift: minusStepsize.Mul(p.Form.R[i])}
		for _, value := range values {
			r.weights = append(r.weights, minusStepsize.Mul(value))
		}
		for _, weight := range p.Terms(i) {
			r.weights = append(r.weights, exact.Float(weight))
		}
		r.places = exact.Places(r.weights)
		for e, weight := range r.weights {
			r.weights[e] = weight.Floor(r.places)
			r.words = max(r.words, r.weights[e].Words())
		}
		if err := meter.Spend(float64(len(r.weights)+1) * float64(300+50*r.words)); err != nil {
			return err
		}
		p.rows = append(p.rows, r)
	}
	return nil
}

// Cost estimates the work of a run of that many steps on numbers of that many bits.
func (p *Plan) Cost(meter *work.Meter, steps, bits int) (float64, error) {
	cost := 0.0
	err := p.buildRows(meter)
	for k, r := range p.rows {
		words := bits/64 + r.words
		cost += float64(p.working[k]*r.cost(words)) + float64((1-p.working[k])*restCost(words))
	}
	return cost * float64(steps), err
}

// Afford refuses at once runs that the meter would stop part way.
func (p *Plan) Afford(meter *work.Meter, steps, bits, runs int) error {
	cost, err := p.Cost(meter, steps, bits)
	if err == nil && !meter.Affords(cost*float64(runs)) {
		return fmt.Errorf("%w: it must follow %s at %d bits of precision", work.ErrTooCostly, CountSteps(steps), bits)
	}
	return err
}

// Prepare returns [Plan.ErrorBits], unless so many runs that are right to that many bits would cost too much.
func (p *Plan) Prepare(meter *work.Meter, steps, bits, runs int) (int, error) {
	if err := p.Afford(meter, steps, bits, runs); err != nil {
		return 0, err
	}
	errorBits, err := p.ErrorBits(meter, steps)
	if err != nil {
		return 0, err
	}
	return errorBits, p.Afford(meter, steps, errorBits+bits, runs)
}

// CountSteps returns "1 step" or "n steps".
func CountSteps(steps int) string {
	if steps == 1 {
		return "1 step"
	}
	return fmt.Sprintf("%d steps", steps)
}

func (r row) cost(words int) float64 {
	return float64(len(r.weights)+10) * exact.ProductCost(words, r.words)
}

// restCost is the work of carrying a variable of that many words through a step.
func restCost(words int) float64 { return 4 * exact.ProductCost(words, 0) }

// Options say how a [Run] computes. The zero value is exact.
type Options struct {
	// Rounded keeps Places binary places of each iterate. See [Plan.ErrorBits].
	Rounded bool
	Places  int

	// Denominator, if not zero, divides the start of an exact run.
	Denominator exact.Number

	// Linear leaves out r and the sets' bounds and totals.
	Linear bool

	// Faces, if not nil, replaces the projection of step t by the affine map onto
	// Faces[t].
	Faces [][]Face

	// AsGiven leaves the start where it is: neither projected nor rounded.
	AsGiven bool
}

// A Run is Algorithm 1 in big numbers. The iterate is X/Denominator.
type Run struct {
	// X and Faces are replaced at each step, never changed.
	X           []exact.Number
	Denominator exact.Number
	// Faces tells where the last projection put each variable.
	Faces []Face
	Time  int

	plan    *Plan
	meter   *work.Meter
	options Options
	ring    []exact.Number
	target  []exact.Number // the last step's point before its projection
	resting []bool
	now     int
	sum     exact.Sum
}

// Begin starts a run at the projection of start. Balls need a rounded run.
func (p *Plan) Begin(meter *work.Meter, start []exact.Number, options Options) (*Run, error) {
	if p.Curved && !options.Rounded {
		return nil, fmt.Errorf("%w: the projection onto a ball is not rational", quadratic.ErrUnsupported)
	}
	if err := p.buildRows(meter); err != nil {
		return nil, err
	}
	if err := meter.Spend(20 * float64((p.Depth+2)*p.n)); err != nil {
		return nil, err
	}
	r := &Run{Denominator: exact.Power(0), plan: p, meter: meter, options: options, resting: make([]bool, p.n)}
	if options.Denominator.Sign() != 0 {
		r.Denominator = options.Denominator
	}
	if r.X = slices.Clone(start); !options.AsGiven {
		if err := r.settle(r.X, nil); err != nil {
			return nil, err
		}
	}
	r.ring = newRing(p, r.X)
	return r, nil
}

// Ends returns x(0) and x(steps) of a run that is rounded to that many places.
// A linear one leaves out r.
func (p *Plan) Ends(meter *work.Meter, start []exact.Number, places, steps int, linear bool) (first, last []exact.Number, err error) {
	run, err := p.Begin(meter, start, Options{Rounded: true, Places: places, Linear: linear})
	if err != nil {
		return nil, nil, err
	}
	first = run.X
	err = run.Advance(steps)
	return first, run.X, err
}

// Advance takes steps until the given time.
func (r *Run) Advance(until int) error {
	for r.Time < until {
		if err := r.step(); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) step() error {
	p, mask := r.plan, len(r.ring)-1
	p.MarkResting(r.resting, r.Time)
	back, y, unit := p.back[r.Time%p.Period], slices.Clone(r.X), r.unit()
	words := 0
	for i, row := range p.rows {
		if !r.resting[i] {
			for k, weight := range row.weights {
				e := p.starts[i] + k
				r.sum.AddProduct(weight, r.ring[(r.now+int(p.column[e]-back[p.slot[e]]))&mask])
			}
			r.sum.AddProduct(row.shift, unit)
			y[i] = y[i].Add(r.sum.Take())
		}
		words += y[i].Words()
		cost := restCost(y[i].Words())
		if !r.resting[i] {
			cost = row.cost(y[i].Words())
		}
		if err := r.meter.Spend(cost); err != nil {
			return err
		}
	}
	if float64(words)*float64(2*p.Depth+4) > maxWords {
		return fmt.Errorf("%w: the iterates need too much memory", work.ErrTooCostly)
	}
	var faces []Face
	if r.options.Faces != nil {
		faces = r.options.Faces[r.Time]
	}
	r.target = append(r.target[:0], y...)
	if err := r.settle(y, faces); err != nil {
		return err
	}
	r.now = (r.now + p.n) & mask
	for i, x := range r.X {
		r.ring[(r.now+i)&mask] = x
	}
	r.Time++
	return nil
}

// unit is the numerator of the number 1, or 0 in a linear run.
func (r *Run) unit() exact.Number {
	if r.options.Linear {
		return exact.Number{}
	}
	return r.Denominator
}

// settle makes the projection of y the iterate.
func (r *Run) settle(y []exact.Number, faces []Face) error {
	divisor, err := r.project(y, faces)
	if err != nil {
		return err
	}
	r.X = y
	whole, by := divisor.Cmp(big.NewInt(1)) == 0, exact.Int(divisor)
	switch {
	case r.options.Rounded && whole:
		for k := range y {
			y[k] = y[k].Floor(r.options.Places)
		}
	case r.options.Rounded:
		for k := range y {
			y[k] = y[k].Quo(by, r.options.Places)
		}
	case !whole:
		r.Denominator = r.Denominator.Mul(by)
		for k, x := range r.ring {
			if err := r.meter.Spend(exact.ProductCost(x.Words(), by.Words())); err != nil {
				return err
			}
			r.ring[k] = x.Mul(by)
		}
	}
	return nil
}
