// Package rounding computes one update of Algorithm 1, with a bound on how far
// another correct solver, in single or double precision, can be from it.
package rounding

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A Format is a floating-point arithmetic.
type Format struct {
	unit     float64 // the unit roundoff u
	smallest float64 // the least normal number, which covers flushing to zero
	largest  float64
}

// The formats of IEEE 754.
var (
	Double = Format{0x1p-53, 0x1p-1022, math.MaxFloat64}
	Single = Format{0x1p-24, 0x1p-126, math.MaxFloat32}
)

// Of returns Single or Double.
func Of(single bool) Format {
	if single {
		return Single
	}
	return Double
}

// Relative bounds the relative error left by n roundings in a row, (1+u)ⁿ − 1.
func (f Format) Relative(n int) float64 { return math.Expm1(float64(n) * f.unit) }

// Stored bounds the change in a value that is rounded to the format, and then
// printed with enough digits to tell it from its neighbours.
func (f Format) Stored(value float64) float64 { return 2*f.unit*math.Abs(value) + f.smallest }

// apart bounds the relative distance between a result in f and ours in float64.
func (f Format) apart(n int) float64 { return f.Relative(n) + Double.Relative(n) }

const (
	// Beyond its additions, a term is rounded when its coefficient, variable and
	// stepsize are stored, in two products, and when it is printed going in and out.
	termRoundings = 7
	// The derivative of a loss takes a few operations, and an exp that may be off by some units.
	lossRoundings = 12
	// A projection scales, shifts and takes a square root, with stored parameters.
	projectionRoundings = 10
)

// An Update is the outcome of one agent's step. The next one overwrites it.
type Update struct {
	Value     []float64 // Π_i[x_i − γ_i ∇_i f]
	Tolerance []float64 // of each variable of Value
	Gradient  []float64
	// Overflows says that a correct solver may have left the range of its format.
	Overflows bool
}

// Differs returns the first variable of seen that is out of tolerance, or −1.
func (u *Update) Differs(seen []float64) int {
	for k, value := range u.Value {
		if !(math.Abs(seen[k]-value) <= u.Tolerance[k]) {
			return k
		}
	}
	return -1
}

// An Updater computes updates for one problem, on one goroutine.
type Updater struct {
	problem *reference.Problem
	format  Format
	update  Update
	terms   terms
	// relative holds each variable's error as a share of the size of its terms.
	relative []float64
	// underflow holds what underflow can add to each partial derivative.
	underflow []float64
}

// NewUpdater returns an Updater whose tolerances allow for a solver in format.
func NewUpdater(p *reference.Problem, format Format) *Updater {
	n := p.Dim()
	u := &Updater{
		problem: p, format: format, terms: termsOf(p),
		update:   Update{Value: make([]float64, n), Tolerance: make([]float64, n), Gradient: make([]float64, n)},
		relative: make([]float64, n), underflow: make([]float64, n),
	}
	ones, weights := make([]float64, n), make([]float64, n)
	floats.AddConst(1, ones)
	for i := range p.Agents() {
		from, to := p.Block(i)
		u.terms.gradient(weights[from:to], ones, i)
	}
	for k := range n {
		roundings := u.terms.additions(k) + termRoundings
		u.relative[k] = format.apart(roundings)
		u.underflow[k] = float64(roundings) + weights[k]
	}
	return u
}

// Step returns agent's update from view, its copy of x. A sum of n terms in any
// order, fused or not, is within ((1+u)ⁿ − 1) Σ|term| of its exact value, and a
// projection does not enlarge distances.
func (u *Updater) Step(agent int, stepsize float64, view []float64) *Update {
	from, to := u.problem.Block(agent)
	out := &u.update
	out.Value, out.Tolerance, out.Gradient = out.Value[:to-from], out.Tolerance[:to-from], out.Gradient[:to-from]
	u.problem.Objective().Gradient(out.Gradient, view, from)
	u.terms.gradient(out.Tolerance, view, agent)
	out.Overflows = false
	for k, own := range view[from:to] {
		size := math.Abs(own) + stepsize*out.Tolerance[k]
		out.Overflows = out.Overflows || !(max(size, out.Tolerance[k]) < u.format.largest/2)
		out.Value[k] = own - float64(stepsize*out.Gradient[k])
		out.Tolerance[k] = u.relative[from+k]*size + u.underflow[from+k]*(1+stepsize)*u.format.smallest
	}
	if !out.Overflows {
		u.project(u.problem.Set(agent))
	}
	return out
}

func (u *Updater) project(set reference.Set) {
	out, extent := &u.update, 0.0
	switch set := set.(type) {
	case reference.Space:
		return
	case reference.Box:
		set.Project(out.Value)
		for k, value := range out.Value {
			out.Tolerance[k] += u.format.Stored(value)
		}
		return
	case reference.Ball:
		extent = floats.Norm(set.Center, 1)
	}
	extent += floats.Norm(out.Value, 1)
	set.Project(out.Value)
	extent += floats.Norm(out.Value, 1)
	tolerance := floats.Norm(out.Tolerance, 2) + u.format.apart(len(out.Value)+projectionRoundings)*extent
	for k := range out.Tolerance {
		out.Tolerance[k] = tolerance
	}
}

// Value returns f(x) in float64, and a bound on its error.
func (u *Updater) Value(x []float64) (value, tolerance float64) {
	size, additions := u.terms.value(x)
	return u.problem.Objective().Value(x), Double.Relative(additions+termRoundings) * (size + Double.smallest/Double.unit)
}
