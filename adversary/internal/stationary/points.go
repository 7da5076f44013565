// Package stationary finds a problem's stationary points, roughly, and the linear systems
// that govern small departures from them.
package stationary

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// Supports refuses, by name, the features of a problem that this package does not allow for.
func Supports(p *reference.Problem) error {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	return supported.Check("the search for stationary points", p.Features())
}

// RoundingLevel is a change in x, as a share of x, that is only rounding.
const RoundingLevel = 1e-14

// Magnitude is the size against which a distance from x is near or far.
func Magnitude(x []float64) float64 {
	return max(1, floats.Norm(x, math.Inf(1)))
}

// Minimiser runs gradient descent from x, with no delays or rests. It returns where that
// is when it stands still, or the work or the context runs out.
func Minimiser(ctx context.Context, p *reference.Problem, x []float64, work float64) []float64 {
	const (
		mostSteps = 20_000
		// scale is below 1, since nearer the bound the top mode hardly decays.
		scale = 0.8
	)
	if ctx.Err() != nil {
		return x
	}
	spec := p.Spec() // of which only the cost and the sets decide what is stationary
	synchronous, err := reference.NewProblem(reference.Spec{Objective: spec.Objective, Blocks: spec.Blocks, Sets: spec.Sets, L1: spec.L1})
	if err != nil {
		return x
	}
	run := reference.Run{
		Problem:   synchronous,
		Stepsizes: synchronous.LocalRule(scale),
		Start:     x,
		Schedule:  reference.Fresh(),
	}
	steps := min(mostSteps, 1+work/adjoint.StepCost(p, reference.AnyOrder))
	settled, _ := run.Observe(ctx, int(steps), func(step reference.Step) bool {
		return floats.Distance(step.Before, step.After, 1) > RoundingLevel*floats.Norm(step.After, 1)
	})
	if settled == nil || math.IsNaN(p.Objective().Value(settled)) {
		return x
	}
	return settled
}

// LeastGradient returns a feasible point with a small gradient, which unlike the result of
// [Minimiser] may be a saddle. It minimises ‖∇f‖² as if f were quadratic, and then projects.
func LeastGradient(ctx context.Context, p *reference.Problem, work float64) []float64 {
	const (
		accuracy = 1e-10
		// One step for each variable would do, but for rounding.
		stepsPerVariable = 5
	)
	start := p.Start()
	hessianTimes := func(v []float64) []float64 {
		product := make([]float64, len(v))
		adjoint.AddHessianProduct(p.Objective(), product, start, v, 0)
		return product
	}
	gradient := make([]float64, len(start))
	p.Objective().Gradient(gradient, start, 0)

	// The step d that minimises ‖∇f − Hd‖² solves H²d = H∇f.
	squared := func(product, v []float64) { copy(product, hessianTimes(hessianTimes(v))) }
	solver := krylov.NewConjugateGradients(squared, hessianTimes(gradient))
	tolerance := accuracy * solver.ResidualNorm()
	steps := min(float64(stepsPerVariable*len(start)), work/adjoint.StepCost(p, reference.AnyOrder))
	for range int(steps) {
		if !(solver.ResidualNorm() > tolerance) || ctx.Err() != nil {
			break
		}
		stepped := solver.Step()
		if !stepped {
			break
		}
	}
	x := floats.SubTo(make([]float64, len(start)), start, solver.X)
	p.Project(x)
	return x
}
