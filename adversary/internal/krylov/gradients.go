// Package krylov solves Ax = b from products with A alone, so that A is never formed.
// Its answers are guesses in floating point, which the caller must check.
package krylov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// An Operator sets product to A·v. It must neither keep nor change v.
type Operator func(product, v []float64)

// ConjugateGradients minimises ½x'Ax − b'x for a symmetric A, and so solves Ax = b if A
// is positive definite. Each step minimises along a direction that is A-orthogonal to
// all earlier ones, so but for rounding n steps solve a system of n variables.
//
// The caller takes the steps, and stops by its own rule:
//
//	solver := krylov.NewConjugateGradients(a, b)
//	for solver.ResidualNorm() > tolerance && ctx.Err() == nil {
//		if !solver.Step() {
//			break
//		}
//	}
type ConjugateGradients struct {
	// X is the present iterate, and Residual is b − A·X. Each step overwrites them.
	X, Residual []float64

	// LeastCurvature is a floor under d'Ad/d'd for each direction d. If it is positive, a
	// direction in which A is flat gets a long step, and does not end the solve.
	LeastCurvature float64

	a                  Operator
	direction, product []float64
	squaredResidual    float64
}

// NewConjugateGradients starts from x = 0.
func NewConjugateGradients(a Operator, b []float64) *ConjugateGradients {
	return &ConjugateGradients{
		X:               make([]float64, len(b)),
		Residual:        slices.Clone(b),
		a:               a,
		direction:       slices.Clone(b),
		product:         make([]float64, len(b)),
		squaredResidual: floats.Dot(b, b),
	}
}

// ResidualNorm returns ‖b − A·X‖.
func (c *ConjugateGradients) ResidualNorm() float64 { return math.Sqrt(c.squaredResidual) }

// Step takes one step, for one product with A. If the next direction has no minimum that
// float64 can reach, it changes nothing and returns false. Then either the residual is
// zero already, or A is not positive definite.
func (c *ConjugateGradients) Step() bool {
	c.a(c.product, c.direction)
	curvature := floats.Dot(c.direction, c.product)
	if c.LeastCurvature > 0 {
		curvature = max(curvature, c.LeastCurvature*floats.Dot(c.direction, c.direction))
	}
	length := c.squaredResidual / curvature
	if !(curvature > 0 && length < math.MaxFloat64) {
		return false
	}
	floats.AddScaled(c.X, length, c.direction)
	floats.AddScaled(c.Residual, -length, c.product)

	previous := c.squaredResidual
	c.squaredResidual = floats.Dot(c.Residual, c.Residual)
	floats.AddScaledTo(c.direction, c.Residual, c.squaredResidual/previous, c.direction)
	return true
}
