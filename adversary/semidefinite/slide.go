package semidefinite

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

const (
	// slideWork bounds the multiply-adds of one solve, to about a second.
	slideWork = 5e8

	// slideRounds bounds how often variables that meet a bound are held still.
	slideRounds = 8
)

// slides reports, in float64, whether only the raise keeps the cost from falling
// for ever: whether it holds back more than √share of the pull of r.
func slides(ctx context.Context, p *reference.Problem, share float64) bool {
	f := p.Objective().(*reference.Quadratic)
	reach := reachOf(p)
	// In units that make Q's diagonal 1. A variable with a scale of 0 is held still.
	scale := make([]float64, p.Dim())
	for k := range scale {
		if diagonal := f.Q().At(k, k); diagonal > 0 && math.IsInf(reach.Upper[k]-reach.Lower[k], 1) {
			scale[k] = 1 / math.Sqrt(diagonal)
		}
	}
	for range slideRounds {
		drift := driftOf(ctx, f, scale, share)
		if drift == nil {
			return false
		}
		negligible := math.Sqrt(math.Sqrt(share)) * floats.Norm(drift, math.Inf(1))
		blocked, slope := false, 0.0
		for k, step := range drift {
			if slope += f.R()[k] * scale[k] * step; p.L1() != nil {
				slope += p.L1()[k] * scale[k] * math.Abs(step)
			}
			if step > negligible && !math.IsInf(reach.Upper[k], 1) || step < -negligible && !math.IsInf(reach.Lower[k], -1) {
				blocked, scale[k] = true, 0
			}
		}
		if !blocked {
			return slope < 0
		}
	}
	return false
}

// reachOf returns a box that is infinite on just the sides on which X is.
func reachOf(p *reference.Problem) reference.Box {
	const far = 0x1p400 // beyond any bound that matters, and with a finite square
	end := func(sign int) []float64 {
		x := slices.Repeat([]float64{float64(sign) * far}, p.Dim())
		p.Project(x)
		for k := range x {
			if math.Abs(x[k]) == far {
				x[k] = math.Inf(sign)
			}
		}
		return x
	}
	return reference.Box{Lower: end(-1), Upper: end(1)}
}

// driftOf minimises the scaled f by conjugate gradients. It returns the iterate
// once that is too far out for anything but the raise to stop it, and otherwise nil.
func driftOf(ctx context.Context, f *reference.Quadratic, scale []float64, share float64) []float64 {
	n := f.Dim()
	x, residual, unscaled, product := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	floats.Scale(-1, floats.MulTo(residual, f.R(), scale))
	tolerance := math.Sqrt(share) * floats.Norm(residual, 2)
	direction, squared := slices.Clone(residual), floats.Dot(residual, residual)
	const vectorPasses = 8 // in a step, beside its product with Q
	for range int(slideWork / float64(f.Q().Nonzeros()+vectorPasses*n)) {
		if !(math.Sqrt(squared) > tolerance) || ctx.Err() != nil {
			break
		}
		floats.MulTo(unscaled, direction, scale)
		for k := range product {
			product[k] = scale[k] * f.Q().RowDot(k, unscaled)
		}
		step := squared / max(floats.Dot(direction, product), share*floats.Dot(direction, direction)/2)
		floats.AddScaled(x, step, direction)
		if share*floats.Norm(x, 2) > tolerance {
			return x
		}
		floats.AddScaled(residual, -step, product)
		previous := squared
		squared = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, squared/previous, direction)
	}
	return nil
}
