package adversary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

func isQuadratic(p *reference.Problem) bool {
	switch f := p.Objective().(type) {
	case *reference.Quadratic:
		return true
	case *reference.Regression:
		return f.Loss() == reference.LeastSquares
	default:
		return false
	}
}

// isLinear reports whether a step of Algorithm 1 is an affine map.
func isLinear(p *reference.Problem) bool { return isQuadratic(p) && !p.Constrained() }

// hessianAt returns the Hessian at x, among the variables that free allows. A
// nil free allows all.
func hessianAt(ctx context.Context, p *reference.Problem, x []float64, free []bool) (*reference.Matrix, error) {
	var entries []reference.Entry
	add := func(row, column int, value float64) {
		if value != 0 && (free == nil || free[row] && free[column]) {
			entries = append(entries, reference.Entry{Row: row, Column: column, Value: value / 2},
				reference.Entry{Row: column, Column: row, Value: value / 2})
		}
	}
	if f, ok := p.Objective().(*reference.Quadratic); ok {
		if free == nil {
			return f.Q(), nil
		}
		for e := range f.Q().Entries() {
			add(e.Row, e.Column, e.Value)
		}
		return reference.NewMatrix(p.Dim(), p.Dim(), entries)
	}
	product := make([]float64, p.Dim())
	for i := range p.Agents() {
		neighbours, _ := p.Lipschitz().Row(i)
		from, to := p.Block(i)
		for column := from; column < to && ctx.Err() == nil; column++ {
			adjoint.AddHessianProduct(p.Objective(), product, x, []float64{1}, column)
			for _, j := range neighbours {
				first, last := p.Block(j)
				for row := first; row < last; row++ {
					add(row, column, product[row])
					product[row] = 0
				}
			}
		}
	}
	return reference.NewMatrix(p.Dim(), p.Dim(), entries)
}

// linearise returns the system that governs small departures from x. Variables
// that the gradient presses against a bound do not take part.
func linearise(ctx context.Context, p *reference.Problem, stepsizes, x []float64) (*linear.System, error) {
	var free []bool
	if p.Constrained() {
		free = slices.Repeat([]bool{true}, p.Dim())
		gradient := make([]float64, p.Dim())
		p.Objective().Gradient(gradient, x, 0)
		for i := range p.Agents() {
			box, ok := p.Set(i).(reference.Box)
			from, to := p.Block(i)
			for k := from; ok && k < to; k++ {
				free[k] = !adjoint.Pressed(box, k-from, x[k], -gradient[k])
			}
		}
	}
	hessian, err := hessianAt(ctx, p, x, free)
	if err != nil {
		return nil, err
	}
	return linear.New(p, hessian, stepsizes)
}

// settle returns a nearly stationary point, found from x with fresh reads.
func settle(ctx context.Context, p *reference.Problem, x []float64, work float64) []float64 {
	spec := p.Spec()
	spec.Delay, spec.Delays = 0, nil
	prompt, err := reference.NewProblem(spec)
	if err != nil {
		return x
	}
	steps := min(20_000, 1+work/adjoint.StepCost(p, reference.AnyOrder))
	run := reference.Run{Problem: prompt, Stepsizes: prompt.LocalRule(0.8), Start: x, Schedule: reference.Fresh()}
	settled, _ := run.Observe(ctx, int(steps), func(step reference.Step) bool {
		return floats.Distance(step.Before, step.After, 1) > 1e-14*floats.Norm(step.After, 1)
	})
	if settled == nil || math.IsNaN(p.Objective().Value(settled)) {
		return x
	}
	return settled
}

// balance returns a feasible point with a small gradient, which unlike the
// result of settle may be a saddle. It takes conjugate gradient steps on
// ‖∇f‖² as if f were quadratic, and projects at the end.
func balance(ctx context.Context, p *reference.Problem, work float64) []float64 {
	f, x := p.Objective(), p.Start()
	origin := slices.Clone(x)
	times := func(v []float64) []float64 {
		product := make([]float64, len(v))
		adjoint.AddHessianProduct(f, product, origin, v, 0)
		return product
	}
	residual := make([]float64, len(x))
	f.Gradient(residual, x, 0)
	slope := times(residual)
	direction, size := slices.Clone(slope), floats.Dot(slope, slope)
	enough := 1e-20 * size
	for range int(min(float64(5*len(x)), work/adjoint.StepCost(p, reference.AnyOrder))) {
		change := times(direction)
		length := size / floats.Dot(change, change)
		if !(size > enough && length < math.MaxFloat64) || ctx.Err() != nil {
			break
		}
		floats.AddScaled(x, -length, direction)
		floats.AddScaled(residual, -length, change)
		slope = times(residual)
		next := floats.Dot(slope, slope)
		floats.AddScaledTo(direction, slope, next/size, direction)
		size = next
	}
	p.Project(x)
	return x
}
