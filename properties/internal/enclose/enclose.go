// Package enclose gives balls that hold the exact values of f, of its gradient and
// of projections. The radii hold for any order of summation, with or without fused
// operations, so they also bound the errors of other people's solvers.
package enclose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference"
)

// Quadratic is [reference.Quadratic], or a type that embeds it.
type Quadratic interface {
	Q() *reference.Matrix
	R() []float64
}

// Regression is [reference.Regression], or a type that embeds it.
type Regression interface {
	Loss() reference.Loss
	A() *reference.Matrix
	B() []float64
	Ridge() float64
}

// Objective evaluates f and its gradient with error bounds. Each is the roundoff
// of the longest chain of operations, times the same formula with every term
// made positive.
type Objective struct {
	f          reference.Objective
	quadratic  Quadratic
	regression Regression
	byColumn   *reference.Matrix
	roundoff   float64
}

// lossOperations is ample for a loss or its slope: exp and log1p are within one unit of the last place.
const lossOperations = 16

// NewObjective reports false for an objective whose formula it does not know.
func NewObjective(f reference.Objective) (*Objective, bool) {
	switch known := f.(type) {
	case Quadratic:
		return &Objective{f: f, quadratic: known, roundoff: arith.Roundoff(2*f.Dim() + 4)}, true
	case Regression:
		samples, n := known.A().Dims()
		return &Objective{
			f: f, regression: known, byColumn: known.A().Transpose(),
			roundoff: arith.Roundoff(2*n + samples + lossOperations),
		}, true
	}
	return nil, false
}

// Affine reports whether the gradient is an affine function of x.
func (o *Objective) Affine() bool {
	return o.quadratic != nil || o.regression.Loss() == reference.LeastSquares
}

// split returns the middle of x, and sizes so large that their roundoff covers its radius too.
func (o *Objective) split(x []arith.Ball) (mid, sizes []float64) {
	both := make([]float64, 2*len(x))
	mid, sizes = both[:len(x)], both[len(x):]
	for k, entry := range x {
		mid[k], sizes[k] = entry.Mid, math.Abs(entry.Mid)+2*entry.Radius/o.roundoff
	}
	return mid, sizes
}

func absDot(m *reference.Matrix, row int, sizes []float64) float64 {
	columns, values := m.Row(row)
	sum := 0.0
	for k, j := range columns {
		sum += math.Abs(values[k]) * sizes[j]
	}
	return sum
}

// sampleSizes returns |A||x| + |b|. No loss has a greater slope, or a curvature above 1.
func (o *Objective) sampleSizes(sizes []float64) []float64 {
	b := o.regression.B()
	samples := make([]float64, len(b))
	for k := range b {
		samples[k] = absDot(o.regression.A(), k, sizes) + math.Abs(b[k])
	}
	return samples
}

// Value returns f(x).
func (o *Objective) Value(x []arith.Ball) arith.Ball {
	mid, sizes := o.split(x)
	total := 0.0
	if o.quadratic != nil {
		for k, r := range o.quadratic.R() {
			total += sizes[k] * (absDot(o.quadratic.Q(), k, sizes) + math.Abs(r))
		}
	} else {
		samples := o.sampleSizes(sizes)
		if total = floats.Sum(samples); o.Affine() { // the other losses have slopes of at most 1
			total = floats.Dot(samples, samples)
		}
		total += o.regression.Ridge() * floats.Dot(sizes, sizes)
	}
	return arith.Ball{Mid: o.f.Value(mid)}.Widen(o.roundoff * total)
}

// Gradient returns entries from to to−1 of ∇f(x). Any other float64 evaluation
// is as close to the truth as the radii say.
func (o *Objective) Gradient(x []arith.Ball, from, to int) []arith.Ball {
	mid, sizes := o.split(x)
	values := make([]float64, to-from)
	o.f.Gradient(values, mid, from)
	var samples []float64
	if o.regression != nil {
		samples = o.sampleSizes(sizes)
	}
	gradient := make([]arith.Ball, len(values))
	for k, value := range values {
		var total float64
		if o.quadratic != nil {
			total = absDot(o.quadratic.Q(), from+k, sizes) + math.Abs(o.quadratic.R()[from+k])
		} else {
			total = absDot(o.byColumn, from+k, samples) + o.regression.Ridge()*sizes[from+k]
		}
		gradient[k] = arith.Ball{Mid: value}.Widen(o.roundoff * total)
	}
	return gradient
}

// ThirdDerivative bounds |∂³f/∂x_k³| everywhere. No loss has a third derivative above 1.5.
func (o *Objective) ThirdDerivative(k int) float64 {
	if o.Affine() {
		return 0
	}
	_, column := o.byColumn.Row(k)
	return 1.5 * math.Pow(floats.Norm(column, 3), 3)
}

// Update bounds two distances for the float64 result of Π[own − γ·gradient]: to
// the exact result, and to the set.
func (o *Objective) Update(set reference.Set, stepsize float64, own, gradient []arith.Ball) (toExact, toSet float64) {
	x, step := arith.Norm(own).Upper(), stepsize*arith.Norm(gradient).Upper()
	for _, entry := range gradient {
		toExact += stepsize * entry.Radius
	}
	// The point and its projection are both within the step of own. The roundoff
	// of a whole sum on own allows for forms such as (I − γQ)x − γr.
	toSet = Projection(set, len(own), 2*(x+step))
	return toExact + o.roundoff*(x+step) + toSet, toSet
}

// Projection bounds the error of projecting a point y onto a set in float64,
// where size ≥ ‖y‖ + ‖Π[y]‖. A simplex takes a sum of dim terms, and its error
// reaches dim entries. A set of another type is held to the same bound.
func Projection(set reference.Set, dim int, size float64) float64 {
	switch set := set.(type) {
	case reference.Space, reference.Box:
		return 0
	case reference.Ball:
		size += set.Radius // the center is no further than this from Π[y]
	}
	return arith.Roundoff((dim+4)*(dim+4)) * size
}

// Project returns Π[y]. A projection moves no two points apart, so the doubt in y carries over.
func Project(set reference.Set, y []arith.Ball) []arith.Ball {
	nearest, doubt := make([]float64, len(y)), 0.0
	for k, entry := range y {
		nearest[k], doubt = entry.Mid, doubt+entry.Radius
	}
	size := floats.Norm(nearest, 2)
	set.Project(nearest)
	doubt += Projection(set, len(y), size+floats.Norm(nearest, 2))
	projection := make([]arith.Ball, len(y))
	for k, value := range nearest {
		projection[k] = arith.Ball{Mid: value}.Widen(doubt)
	}
	return projection
}

// Outside bounds the distance from x to the set.
func Outside(set reference.Set, x []arith.Ball) float64 {
	return arith.Norm(arith.Minus(x, Project(set, x))).Upper()
}
