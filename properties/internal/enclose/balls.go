package enclose

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference"
)

// An Objective gives balls that hold the exact values of f, of its gradient and of projections.
type Objective struct {
	*Updater
	catalog.Formula // the zero Formula for the user's own objective
}

// NewObjective encloses p's objective. For the user's own, that rests on its [Accuracy].
func NewObjective(p *reference.Problem) *Objective {
	formula, _ := catalog.FormulaOf(p.Objective())
	return &Objective{Updater: NewUpdater(p, Double), Formula: formula}
}

func split(x []arith.Ball) (mid, radius []float64) {
	both := make([]float64, 2*len(x))
	mid, radius = both[:len(x)], both[len(x):]
	for k, entry := range x {
		mid[k], radius[k] = entry.Mid, entry.Radius
	}
	return mid, radius
}

// Value returns f(x).
func (o *Objective) Value(x []arith.Ball) arith.Ball {
	mid, radius := split(x)
	value, doubt := o.smooth(mid)
	if floats.Sum(radius) != 0 {
		// The size of a partial derivative's terms bounds it, all over the ball.
		for k := range mid {
			mid[k] = math.Abs(mid[k]) + radius[k]
		}
		doubt += 2 * floats.Dot(radius, gradientSizes(o.problem, o.terms, mid))
	}
	return arith.Ball{Mid: value}.Widen(doubt)
}

// Gradient returns ∇^[agent] f(x).
func (o *Objective) Gradient(x []arith.Ball, agent int) []arith.Ball {
	mid, sizes := split(x)
	from, to := o.problem.Block(agent)
	values := make([]float64, to-from)
	o.problem.Objective().Gradient(values, mid, from)
	gradient := arith.Vector[arith.Ball](values)
	// These sizes are so large that their roundoff covers the radius too.
	relative := floats.Max(o.relative[from:to])
	for k := range sizes {
		sizes[k] = math.Abs(mid[k]) + 2*sizes[k]/relative
	}
	o.terms.gradient(values, sizes, agent)
	for k, size := range values {
		gradient[k] = gradient[k].Widen(relative * size)
	}
	return gradient
}

// ThirdDerivative bounds |∂³f/∂x_k³| everywhere. It needs a known formula.
func (o *Objective) ThirdDerivative(k int) float64 {
	if o.Affine() {
		return 0
	}
	_, column := o.Matrix.Transpose().Row(k)
	return o.Weight() * o.Loss.Facts().GreatestThird * math.Pow(floats.Norm(column, 3), 3)
}

// Project returns Π[y] for agent's set. A projection moves no two points apart, so the doubt in y carries over.
func (o *Objective) Project(agent int, y []arith.Ball) []arith.Ball {
	nearest, doubts := split(y)
	o.project(agent, nearest, doubts)
	projection := make([]arith.Ball, len(y))
	for k, value := range nearest {
		projection[k] = arith.Ball{Mid: value}.Widen(doubts[k])
	}
	return projection
}

// Descend returns agent's block after an update from fresh reads, with a stepsize for each of its variables.
func (o *Objective) Descend(x []arith.Ball, agent int, stepsizes []float64) []arith.Ball {
	from, _ := o.problem.Block(agent)
	y := o.Gradient(x, agent)
	for k, stepsize := range stepsizes {
		y[k] = x[from+k].Sub(y[k].Mul(arith.Ball{Mid: stepsize}))
		if l1 := o.problem.L1(); l1 != nil {
			threshold := float64(stepsize * l1[from+k])
			y[k] = arith.Ball{Mid: Shrink(y[k].Mid, threshold)}.Widen(y[k].Radius + Double.Stored(threshold))
		}
	}
	return o.Project(agent, y)
}

// Outside bounds the distance from x to agent's set.
func (o *Objective) Outside(agent int, x []arith.Ball) float64 {
	return arith.Distance(x, o.Project(agent, x)).Upper()
}
