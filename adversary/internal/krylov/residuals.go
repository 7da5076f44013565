package krylov

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ConjugateResiduals solves Ax = b for an A that need not be symmetric, by the generalised
// conjugate residual method. Each step adds the residual to the directions, and minimises
// ‖b − Ax‖ over all of them, so it costs one product and two more vectors of memory.
type ConjugateResiduals struct {
	// Accuracy is the share of ‖b‖ at which the residual is small enough.
	Accuracy float64
	// MostProducts bounds the steps.
	MostProducts int
	// ProbeLength is the length of each vector that A is applied to. It matters where the
	// product is a finite difference.
	ProbeLength float64
}

// Solve returns the best x that it has when it is accurate, out of steps or stopped.
func (c ConjugateResiduals) Solve(ctx context.Context, a Operator, b []float64) []float64 {
	x := make([]float64, len(b))
	residual := slices.Clone(b)
	tolerance := c.Accuracy * floats.Norm(b, 2)
	// Each image is A times its direction, and the images are orthonormal.
	var directions, images [][]float64
	for range min(len(b), c.MostProducts) {
		left := floats.Norm(residual, 2)
		if !(left > tolerance) || ctx.Err() != nil {
			break
		}
		direction := floats.ScaleTo(make([]float64, len(b)), c.ProbeLength/left, residual)
		image := make([]float64, len(b))
		a(image, direction)
		for k, earlier := range images {
			overlap := floats.Dot(image, earlier)
			floats.AddScaled(image, -overlap, earlier)
			floats.AddScaled(direction, -overlap, directions[k])
		}
		size := floats.Norm(image, 2)
		if !(size > 0) {
			break
		}
		floats.Scale(1/size, image)
		floats.Scale(1/size, direction)
		directions = append(directions, direction)
		images = append(images, image)

		share := floats.Dot(residual, image)
		floats.AddScaled(residual, -share, image)
		floats.AddScaled(x, share, direction)
	}
	return x
}
