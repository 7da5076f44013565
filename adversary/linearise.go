package adversary

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// isLinear reports whether a step of Algorithm 1 is an affine map.
func isLinear(p *reference.Problem) bool {
	return p.ConstantHessian() && !p.Constrained() && p.L1() == nil
}

// smoothSystem returns the system of a quadratic's whole Hessian, with nothing to hold a variable.
func smoothSystem(ctx context.Context, p *reference.Problem, stepsizes []float64) (*linear.System, error) {
	return hessianSystem(ctx, p, stepsizes, p.Start(), func(int) bool { return false })
}

// linearise returns the system that governs small departures from x. Variables
// that a bound or the kink of the l1 term holds do not take part.
func linearise(ctx context.Context, p *reference.Problem, stepsizes, x []float64) (*linear.System, error) {
	gradient := make([]float64, p.Dim())
	p.Objective().Gradient(gradient, x, 0)
	bounds, boxed := p.Bounds()
	for k, weight := range p.L1() {
		if x[k] != 0 {
			gradient[k] += math.Copysign(weight, x[k])
		}
	}
	return hessianSystem(ctx, p, stepsizes, x, func(k int) bool {
		return boxed && adjoint.Pressed(bounds, k, x[k], -gradient[k]) || p.L1() != nil && x[k] == 0 && math.Abs(gradient[k]) < p.L1()[k]
	})
}

func hessianSystem(ctx context.Context, p *reference.Problem, stepsizes, x []float64, held func(k int) bool) (*linear.System, error) {
	product := make([]float64, p.Dim())
	var entries []reference.Entry
	for i := range p.Agents() {
		neighbours, _ := p.Lipschitz().Row(i)
		from, to := p.Block(i)
		for column := from; column < to; column++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			adjoint.AddHessianProduct(p.Objective(), product, x, []float64{1}, column)
			for _, j := range neighbours {
				for row, end := p.Block(j); row < end; row++ {
					if value := product[row]; value != 0 && row <= column && !held(row) && !held(column) {
						entries = append(entries, reference.Entry{Row: row, Column: column, Value: value})
						if row < column {
							entries = append(entries, reference.Entry{Row: column, Column: row, Value: value})
						}
					}
					product[row] = 0
				}
			}
		}
	}
	hessian, err := reference.NewMatrix(p.Dim(), p.Dim(), entries)
	if err != nil {
		return nil, err
	}
	return linear.New(p, hessian, stepsizes)
}

// minimise returns a nearly stationary point, found from x with fresh reads.
func minimise(ctx context.Context, p *reference.Problem, x []float64, work float64) []float64 {
	spec := p.Spec()
	spec.Delay, spec.Delays, spec.OwnDelays, spec.Threads, spec.Gaps = 0, nil, nil, 0, nil
	prompt, err := reference.NewProblem(spec)
	if err != nil {
		return x
	}
	const mostSteps, scale = 20_000, 0.8 // nearer the bound, the top mode hardly decays
	steps := min(mostSteps, 1+work/adjoint.StepCost(p, reference.AnyOrder))
	run := reference.Run{Problem: prompt, Stepsizes: prompt.LocalRule(scale), Start: x, Schedule: reference.Fresh()}
	settled, _ := run.Observe(ctx, int(steps), func(step reference.Step) bool {
		return floats.Distance(step.Before, step.After, 1) > roundingLevel*floats.Norm(step.After, 1)
	})
	if settled == nil || math.IsNaN(p.Objective().Value(settled)) {
		return x
	}
	return settled
}

// leastGradient returns a feasible point with a small gradient, which unlike the
// result of minimise may be a saddle. It takes conjugate gradient steps on
// ‖∇f‖² as if f were quadratic, and projects at the end.
func leastGradient(ctx context.Context, p *reference.Problem, work float64) []float64 {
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
	// One step for each variable would do, but for rounding.
	const accuracy, stepsPerVariable = 1e-10, 5
	tolerance := accuracy * solver.ResidualNorm()
	steps := min(float64(stepsPerVariable*len(start)), work/adjoint.StepCost(p, reference.AnyOrder))
	for range int(steps) {
		if !(solver.ResidualNorm() > tolerance) || ctx.Err() != nil {
			break
		}
		if !solver.Step() {
			break
		}
	}
	x := floats.SubTo(make([]float64, len(start)), start, solver.X)
	p.Project(x)
	return x
}
