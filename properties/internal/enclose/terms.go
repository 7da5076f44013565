package enclose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
)

// terms measures the sums that make up an objective, whose rounding errors are
// in proportion to the absolute values of what is added.
type terms interface {
	// gradient sets dst to Σ|term| of each of agent's partial derivatives at x.
	gradient(dst, x []float64, agent int)
	// additions is the most roundings that a term of partial derivative k meets in sums.
	additions(k int) int
	// value gives the same two figures for f(x).
	value(x []float64) (size float64, additions int)
}

func termsOf(p *reference.Problem) terms {
	switch f, known := catalog.FormulaOf(p.Objective()); {
	case !known:
		return newOpaqueTerms(p)
	case f.Quadratic():
		return quadraticTerms{p, f}
	default:
		samples := len(f.Vector)
		return &regressionTerms{p, f, f.Weight() * f.Loss.Facts().Growth, f.Matrix.Transpose(), make([]float64, samples), make([]int, samples), 0}
	}
}

// gradientSizes measures the terms of every partial derivative.
func gradientSizes(p *reference.Problem, t terms, x []float64) []float64 {
	sizes := make([]float64, len(x))
	for i := range p.Agents() {
		from, to := p.Block(i)
		t.gradient(sizes[from:to], x, i)
	}
	return sizes
}

// weighted returns Σ_k weights[k]·|x_k|.
func weighted(x, weights []float64) (sum float64) {
	for k, weight := range weights {
		sum += weight * math.Abs(x[k])
	}
	return sum
}

func absoluteDot(m *reference.Matrix, row int, x []float64) float64 {
	columns, values := m.Row(row)
	sum := 0.0
	for k, j := range columns {
		sum += math.Abs(values[k] * x[j])
	}
	return sum
}

type quadraticTerms struct {
	p *reference.Problem
	f catalog.Formula
}

func (t quadraticTerms) gradient(dst, x []float64, agent int) {
	from, _ := t.p.Block(agent)
	for k := range dst {
		dst[k] = absoluteDot(t.f.Matrix, from+k, x) + math.Abs(t.f.Vector[from+k])
	}
}

func (t quadraticTerms) additions(k int) int {
	columns, _ := t.f.Matrix.Row(k)
	return len(columns) + 1
}

func (t quadraticTerms) value(x []float64) (size float64, additions int) {
	return weighted(x, gradientSizes(t.p, t, x)), 2 * len(x)
}

// Times the loss's weight and growth, |a'x| + |b| measures a sample's slope and also the error passed on to it.
type regressionTerms struct {
	p        *reference.Problem
	f        catalog.Formula
	growth   float64
	byColumn *reference.Matrix

	// A sample is measured once for a whole block: sizes[s] is current if seen[s] is call.
	sizes []float64
	seen  []int
	call  int
}

func (t *regressionTerms) sample(s int, x []float64) float64 {
	return absoluteDot(t.f.Matrix, s, x) + math.Abs(t.f.Vector[s])
}

func (t *regressionTerms) gradient(dst, x []float64, agent int) {
	from, _ := t.p.Block(agent)
	t.call++
	for k := range dst {
		samples, _ := t.byColumn.Row(from + k)
		for _, s := range samples {
			if t.seen[s] != t.call {
				t.sizes[s], t.seen[s] = t.sample(s, x), t.call
			}
		}
		dst[k] = t.growth*absoluteDot(t.byColumn, from+k, t.sizes) + t.f.Ridge*math.Abs(x[from+k])
	}
}

func (t *regressionTerms) additions(k int) int {
	samples, _ := t.byColumn.Row(k)
	return len(samples) + t.p.Dim() + lossRoundings
}

func (t *regressionTerms) value(x []float64) (size float64, additions int) {
	for s := range t.f.Vector {
		sample := t.sample(s, x)
		size += t.growth * sample * sample
	}
	return size + t.f.Ridge*floats.Dot(x, x), len(t.f.Vector) + 2*len(x) + lossRoundings
}
