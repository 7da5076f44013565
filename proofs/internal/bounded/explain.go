package bounded

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

// This file is not trusted. It only words why f is unbounded below, once that has been proved.

// ErrRounding goes with [ErrUnbounded] where the ray falls by no more than rounding the
// entries that it touches could explain.
var ErrRounding = errors.New("only at the level of rounding")

const remedy = "add a small ridge to the diagonal of Q or, if Q is A'A, use the least-squares objective with A"

// The spacing of numbers near 1, in each precision.
const doubleEpsilon, singleEpsilon = 0x1p-52, 0x1p-23

// withinRounding reports whether x is within the rounding of a sum along the ray, whose
// terms total gross in size.
func (v direction) withinRounding(x, gross, epsilon float64) bool {
	const printing = 32 // an entry saved with 15 digits, as by a spreadsheet, is off by up to 23 epsilons
	return math.Abs(x) <= float64(len(v.index)+printing)*epsilon*gross && gross <= math.MaxFloat64
}

// curvesDown explains a ray whose curvature is negative.
//
//nolint:staticcheck // its messages begin with the name Q
func (d *decider) curvesDown(ray direction, curvature exact.Number) error {
	q, norm := d.f.Q(), exact.Norm(ray.value)
	sizes := make([]float64, d.f.Dim())
	for e, k := range ray.index {
		sizes[k] = math.Abs(ray.value[e].Over(norm))
	}
	gross := 0.0
	for e := range q.Entries() {
		gross += sizes[e.Row] * math.Abs(e.Value) * sizes[e.Column]
	}
	bend := curvature.Over(norm.Mul(norm))
	switch {
	case ray.withinRounding(bend, gross, doubleEpsilon):
		return fmt.Errorf("Q is indefinite, though %w, along the feasible direction %v; %s", ErrRounding, ray, remedy)
	case ray.withinRounding(bend, gross, singleEpsilon) && holdsFloat32(q):
		return fmt.Errorf("the entries of Q are float32s, and float32 rounding would explain its negative curvature "+
			"along the feasible direction %v; compute Q in float64, or %s", ray, remedy)
	case hasNegativeDiagonal(q):
		return fmt.Errorf("Q has negative curvature along the feasible direction %v; its whole diagonal is negative, "+
			"so if it is negative definite, negate Q and r, which keeps the solution of Qx + r = 0", ray)
	}
	return fmt.Errorf("Q has negative curvature along the feasible direction %v", ray)
}

func holdsFloat32(q *reference.Matrix) bool {
	for e := range q.Entries() {
		if float64(float32(e.Value)) != e.Value {
			return false
		}
	}
	return true
}

func hasNegativeDiagonal(q *reference.Matrix) bool {
	n, _ := q.Dims()
	for k := range n {
		if q.At(k, k) >= 0 {
			return false
		}
	}
	return true
}

// fallsSteadily explains a ray with no curvature and a negative slope, which is endless
// if other variables can make it as steep as they like.
func (d *decider) fallsSteadily(ray direction, slope exact.Number, endless bool) error {
	const falls = "it has no curvature, and falls at a constant rate, along the feasible direction"
	norm, gross := exact.Norm(ray.value), 0.0
	for e, k := range ray.index {
		gross += (math.Abs(d.f.R()[k]) + d.x.l1[k]) * math.Abs(ray.value[e].Over(norm))
	}
	if !endless && ray.withinRounding(slope.Over(norm), gross, doubleEpsilon) {
		return fmt.Errorf("%s %v; r misses the range of Q %w, so %s", falls, ray, ErrRounding, remedy)
	}
	return fmt.Errorf("%s %v", falls, ray)
}

// String shows the leading entries, scaled so that the largest is ±1.
func (v direction) String() string {
	const shown = 4
	norm, more := exact.Norm(v.value), 0
	var parts []string
	for e, x := range v.value {
		switch {
		case x.Sign() == 0:
		case len(parts) < shown:
			parts = append(parts, fmt.Sprintf("d[%d] = %.3g", v.index[e], x.Over(norm)))
		default:
			more++
		}
	}
	if more > 0 {
		parts = append(parts, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(parts, ", ")
}
