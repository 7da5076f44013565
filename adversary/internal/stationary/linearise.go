package stationary

import (
	"context"
	"math"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// IsLinear reports whether a step of Algorithm 1 is an affine map, so that the problem is
// its own linearisation.
func IsLinear(p *reference.Problem) bool {
	return !p.Features().Has(feature.Proximal | feature.Losses | feature.UsersOwn)
}

// SmoothSystem returns the system of a quadratic's whole Hessian, as if there were no
// bounds and no l1 term. An error is an overflow, a refusal, or the end of the context.
func SmoothSystem(ctx context.Context, rule *recurrence.Recurrence) (*linear.System, error) {
	return hessianSystem(ctx, rule, rule.Problem.Start(), make([]bool, rule.Problem.Dim()))
}

// Linearise returns the system that governs small departures from x. The variables of the
// active set do not take part. An error is an overflow, a refusal, or the end of the context.
func Linearise(ctx context.Context, rule *recurrence.Recurrence, x []float64) (*linear.System, error) {
	return hessianSystem(ctx, rule, x, activeSet(rule.Problem, x))
}

// activeSet says of each variable whether a bound, or the kink of the l1 term, holds it at x.
func activeSet(p *reference.Problem, x []float64) []bool {
	active := make([]bool, p.Dim())
	gradient := make([]float64, p.Dim())
	p.Objective().Gradient(gradient, x, 0)
	for k, weight := range p.L1() {
		if x[k] == 0 {
			active[k] = math.Abs(gradient[k]) < weight
		} else {
			gradient[k] += math.Copysign(weight, x[k])
		}
	}
	if bounds, boxed := p.Bounds(); boxed {
		for k := range active {
			active[k] = active[k] || adjoint.Pressed(bounds, k, x[k], -gradient[k])
		}
	}
	return active
}

// hessianSystem forms the Hessian at x, a column at a time, without the rows and columns
// of the active variables.
func hessianSystem(ctx context.Context, rule *recurrence.Recurrence, x []float64, active []bool) (*linear.System, error) {
	p := rule.Problem
	var entries []reference.Entry
	// The upper triangle is mirrored, so that the matrix is symmetric whatever the rounding.
	add := func(row, column int, value float64) {
		if value == 0 || row > column || active[row] || active[column] {
			return
		}
		entries = append(entries, reference.Entry{Row: row, Column: column, Value: value})
		if row < column {
			entries = append(entries, reference.Entry{Row: column, Column: row, Value: value})
		}
	}
	product := make([]float64, p.Dim())
	for column, owner := range p.Owners(p.Dim()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		adjoint.AddHessianProduct(p.Objective(), product, x, []float64{1}, column)
		neighbours, _ := p.Lipschitz().Row(owner)
		for _, neighbour := range neighbours {
			from, to := p.Block(neighbour)
			for row := from; row < to; row++ {
				add(row, column, product[row])
				product[row] = 0
			}
		}
	}
	hessian, err := reference.NewMatrix(p.Dim(), p.Dim(), entries)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return linear.New(rule, hessian)
}
