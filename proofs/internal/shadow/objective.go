package shadow

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A partial is ∂f/∂x_k with its row H of the Hessian, by variable. With each
// variable within δ·scale of x, Σ|H|·scale is at most spread, and changes by at most δ·bend.
type partial struct {
	value, rounding        float64
	row                    []Term
	rowError, bend, spread float64
	cost                   float64 // the work that it took
}

// An objective is f in float64, with bounds on its errors.
type objective interface {
	value(x []float64) (value, rounding float64)
	partial(k int, x, scales []float64) partial
}

func newObjective(meter *work.Meter, p *reference.Problem, ending Ending) (objective, error) {
	if f := p.Describe().Regression; f != nil && ending != Growing && p.Features().Has(feature.Losses) {
		return newRegression(f)
	}
	form, err := quadratic.New(meter, p.Objective())
	if err != nil {
		return nil, err
	}
	f := parabola{q: form.Q, r: make([]float64, p.Dim())}
	if ending != Growing { // far out, r counts for nothing
		f.r = exact.Nearest(form.R)
	}
	if hasHuge(f.q) || slices.ContainsFunc(f.r, huge) {
		return nil, errExtreme
	}
	return f, nil
}

func hasHuge(m *reference.Matrix) bool {
	for e := range m.Entries() {
		if huge(e.Value) {
			return true
		}
	}
	return false
}

// A parabola is ½x'Qx + r'x, with each entry the nearest float64 to the true one.
type parabola struct {
	q *reference.Matrix
	r []float64
}

// value claims nothing, since the ascent of a quadratic is proved in big numbers.
func (parabola) value([]float64) (value, rounding float64) { return 0, math.Inf(1) }

func (f parabola) partial(k int, x, scales []float64) partial {
	columns, values := f.q.Row(k)
	g := partial{row: make([]Term, len(columns)), cost: float64(10*len(columns) + 100)}
	g.value, g.rounding = f.r[k], replay.Roundings(len(columns))*math.Abs(f.r[k])
	for e, j := range columns {
		g.row[e] = Term{j, values[e]}
		g.value += float64(values[e] * x[j])
		g.rounding += replay.Roundings(len(columns)) * math.Abs(values[e]*x[j])
		g.spread += math.Abs(values[e]) * scales[j]
	}
	return g
}

// A regression is w·Σ φ(a·x, b) + ½·ridge·‖x‖².
type regression struct {
	*reference.Regression
	loss     loss
	facts    reference.LossFacts
	byColumn *reference.Matrix
	sums     []float64 // a row of the Hessian, and zero between uses
}

func newRegression(f *reference.Regression) (objective, error) {
	loss, known := losses[f.Loss()]
	if !known {
		return nil, fmt.Errorf("%w: the %s loss has no enclosures", quadratic.ErrUnsupported, f.Loss())
	}
	if hasHuge(f.A()) || slices.ContainsFunc(f.B(), huge) || huge(f.Ridge()) {
		return nil, errExtreme
	}
	return &regression{f, loss, f.Loss().Facts(), f.A().Transpose(), make([]float64, f.Dim())}, nil
}

// predict returns u = a·x, and a bound on the rounding of that and of u − b.
func (f *regression) predict(sample int, x []float64) (u, rounding float64) {
	columns, values := f.A().Row(sample)
	gross := math.Abs(f.B()[sample])
	for e, j := range columns {
		term := float64(values[e] * x[j])
		u, gross = u+term, gross+math.Abs(term)
	}
	return u, replay.Roundings(len(columns)) * gross
}

func (f *regression) value(x []float64) (value, rounding float64) {
	for sample, b := range f.B() {
		u, miss := f.predict(sample, x)
		loss := f.loss.value(u, b)
		value, rounding = value+float64(f.Weight()*loss), rounding+f.Weight()*(lossError*(1+loss)+f.facts.GreatestSlope*miss)
	}
	for _, entry := range x {
		value += float64(f.Ridge() * entry * entry / 2)
	}
	return value, rounding + replay.Roundings(len(f.B())+len(x))*math.Abs(value)
}

func (f *regression) partial(k int, x, scales []float64) partial {
	curvatureBound := max(f.facts.GreatestCurvature, -f.facts.LeastCurvature)
	samples, weights := f.byColumn.Row(k)
	roundings := replay.Roundings(len(samples))
	g := partial{value: float64(f.Ridge() * x[k]), row: []Term{{k, f.Ridge()}}, spread: f.Ridge() * scales[k], cost: 100}
	g.rounding = roundings * math.Abs(g.value)
	for s, sample := range samples {
		u, miss := f.predict(sample, x)
		slope, curvature := f.loss.derivatives(u, f.B()[sample])
		weight, reach := f.Weight()*weights[s], 0.0
		columns, values := f.A().Row(sample)
		for e, j := range columns {
			if f.sums[j] == 0 {
				g.row = append(g.row, Term{Node: j})
			}
			f.sums[j] += float64(weight * curvature * values[e])
			reach += math.Abs(values[e]) * scales[j]
		}
		size := math.Abs(weight)
		g.value += float64(weight * slope)
		g.rounding += size * (lossError + curvatureBound*miss + roundings*math.Abs(slope))
		g.rowError += size * reach * (lossError + f.facts.GreatestThird*miss + roundings*math.Abs(curvature))
		g.bend += size * reach * reach * f.facts.GreatestThird
		g.spread += size * reach * curvatureBound
		g.cost += float64(8*len(columns) + 60)
	}
	for e := 1; e < len(g.row); e++ {
		g.row[e].Slope, f.sums[g.row[e].Node] = f.sums[g.row[e].Node], 0
	}
	g.row = slices.DeleteFunc(g.row, func(term Term) bool { return term.Slope == 0 })
	return g
}
