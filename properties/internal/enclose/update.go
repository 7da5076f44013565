// Package enclose bounds rounding errors: of one update of Algorithm 1, and of f,
// its gradient and projections. The bounds hold for any order of summation, fused
// or not, so they also cover other people's solvers.
package enclose

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/catalog"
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
	// The derivative of a loss takes a few operations, one of them for a mean, and an exp that may be off by some units.
	lossRoundings = 12
	// A projection scales, shifts and takes a square root, with stored parameters.
	projectionRoundings = 10
	// A soft threshold stores λ, multiplies and subtracts.
	thresholdRoundings = 3
	// Momentum stores β, takes the last step as a difference, multiplies and adds. A solver
	// that keeps a velocity instead has also rounded that, and its product with the stepsize.
	momentumRoundings = 6
)

// An Update is the outcome of one agent's step. The next one overwrites it.
type Update struct {
	Value     []float64 // Π_i[x_i − γ_i ∇_i f + β_i s_i'], with the proximal map for Π_i under l1
	Tolerance []float64 // of each variable of Value
	Gradient  []float64
	Doubt     []float64 // of each entry of Gradient
	Outside   float64   // how far from X_i a solver's projection may land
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
	Shapes []catalog.Shape // of the agents' sets

	problem *reference.Problem
	format  Format
	update  Update
	terms   terms
	// accuracy is what [Accuracy] says of the objective.
	accuracy float64
	// relative holds each variable's error as a share of the size of its terms.
	relative []float64
	// underflow holds what underflow can add to each partial derivative.
	underflow []float64
	// momentum holds each agent's β, or is nil.
	momentum []float64
}

// NewUpdater returns an Updater whose tolerances allow for a solver in format.
func NewUpdater(p *reference.Problem, format Format) *Updater {
	n := p.Dim()
	u := &Updater{
		Shapes: catalog.Shapes(p), problem: p, format: format, terms: termsOf(p), accuracy: Accuracy(p.Objective()),
		update:   Update{Value: make([]float64, n), Tolerance: make([]float64, n), Gradient: make([]float64, n), Doubt: make([]float64, n)},
		relative: make([]float64, n), underflow: make([]float64, n), momentum: p.Spec().Momentum,
	}
	weights := gradientSizes(p, u.terms, slices.Repeat([]float64{1}, n))
	for k := range n {
		roundings := u.terms.additions(k) + termRoundings
		if p.L1() != nil {
			roundings += thresholdRoundings
		}
		// The solver's gradient and ours may each be off by the objective's accuracy.
		u.relative[k] = format.apart(roundings) + 2*u.accuracy
		u.underflow[k] = float64(roundings) + weights[k]
	}
	return u
}

// WithMomentum returns an Updater for the same problem with another β for each agent.
// The two share their memory, so an update of either overwrites that of the other.
func (u *Updater) WithMomentum(momentum []float64) *Updater {
	other := *u
	other.momentum = momentum
	return &other
}

// StepFrom returns agent's update of its block own, with the gradient at view, its copy
// of x. The stepsizes are the run's: one for each agent, or for each variable. For
// momentum, earlier is the block before the agent's last update, or nil at its first.
//
// A sum of n terms in any order, fused or not, is within ((1+u)ⁿ − 1) Σ|term| of its
// exact value, and neither a soft threshold nor a projection enlarges distances.
func (u *Updater) StepFrom(agent int, stepsizes, view, own, earlier []float64) *Update {
	from, to := u.problem.Block(agent)
	out := &u.update
	out.Value, out.Tolerance = out.Value[:to-from], out.Tolerance[:to-from]
	out.Gradient, out.Doubt = out.Gradient[:to-from], out.Doubt[:to-from]
	u.problem.Objective().Gradient(out.Gradient, view, from)
	u.terms.gradient(out.Doubt, view, agent)
	out.Overflows = false
	for k, value := range own {
		stepsize, threshold := stepsizes[agent], 0.0
		if len(stepsizes) > u.problem.Agents() {
			stepsize = stepsizes[from+k]
		}
		if l1 := u.problem.L1(); l1 != nil {
			threshold = float64(stepsize * l1[from+k])
		}
		terms, relative, underflow := out.Doubt[k], u.relative[from+k], u.underflow[from+k]*u.format.smallest
		size := math.Abs(value) + stepsize*terms + threshold
		stepped := value - float64(stepsize*out.Gradient[k])
		rounding := relative
		if u.momentum != nil && u.momentum[agent] > 0 && earlier != nil {
			// The last step is known only to the rounding of its two ends, however short it is.
			size += u.momentum[agent] * (math.Abs(value) + math.Abs(earlier[k]))
			stepped += float64(u.momentum[agent] * (value - earlier[k]))
			rounding += u.format.apart(momentumRoundings)
		}
		out.Overflows = out.Overflows || !(max(size, terms) < u.format.largest/2)
		out.Value[k] = Shrink(stepped, threshold)
		out.Doubt[k], out.Tolerance[k] = relative*terms+underflow, rounding*size+(1+stepsize)*underflow
	}
	if !out.Overflows {
		out.Outside = u.project(agent, out.Value, out.Tolerance)
	}
	return out
}

// Shrink is the soft threshold.
func Shrink(y, threshold float64) float64 { return y - min(max(y, -threshold), threshold) }

// project replaces y by Π[y], and its doubts by those of the result. It returns how far from the set that may be.
func (u *Updater) project(agent int, y, doubts []float64) (outside float64) {
	size := floats.Norm(y, 1)
	if u.problem.Set(agent).Project(y); u.Shapes[agent].Separable {
		for k, value := range y {
			doubts[k] += u.format.Stored(value) // a solver stores its bounds too
		}
		return 0
	}
	rounding, carried := u.ProjectionError(agent, size+floats.Norm(y, 1)), floats.Norm(doubts, 2)
	for k := range doubts {
		doubts[k] = carried + rounding
	}
	return math.Sqrt(float64(len(y))) * rounding
}

// ProjectionError bounds the error in each entry of Π[y] for agent's set, where size ≥ ‖y‖₁ + ‖Π[y]‖₁.
func (u *Updater) ProjectionError(agent int, size float64) float64 {
	shape := &u.Shapes[agent]
	if shape.Separable {
		return 0
	}
	return u.format.apart(len(shape.Hull.Lower)+projectionRoundings) * (size + shape.Shift)
}

// SlopeOfL1 bounds the length of a subgradient of the l1 term in agent's block.
func (u *Updater) SlopeOfL1(agent int) float64 {
	from, to := u.problem.Block(agent)
	if u.problem.L1() == nil {
		return 0
	}
	return floats.Norm(u.problem.L1()[from:to], 2) * (1 + Double.apart(to-from+2))
}

// Value returns the cost in float64, which is f(x) with any l1 term, and a bound on its error.
func (u *Updater) Value(x []float64) (value, tolerance float64) {
	value, tolerance = u.smooth(x)
	penalty := weighted(x, u.problem.L1())
	return value + penalty, tolerance + Double.Relative(len(x)+termRoundings)*penalty + Double.Stored(value)
}

func (u *Updater) smooth(x []float64) (value, tolerance float64) {
	size, additions := u.terms.value(x)
	relative := Double.Relative(additions+termRoundings) + u.accuracy
	return u.problem.Objective().Value(x), relative * (size + Double.smallest/Double.unit)
}
