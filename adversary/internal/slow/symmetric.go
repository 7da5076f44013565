package slow

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

const (
	// flat is a curvature, as a share of the diagonal's, that is only rounding.
	flat = 1e-14
	// A mode has settled once its residual is this share of its curvature. The error in its
	// decay is then about the square of that.
	settledResidual = 1e-3
	// iterationsPerVariable ends a minimisation that rounding keeps from settling.
	iterationsPerVariable = 200
)

// A symmetric matrix has the pattern of the system's Q, with other values and a diagonal added.
type symmetric struct {
	q        *reference.Matrix
	values   []float64
	diagonal []float64
}

// newSymmetric returns Q itself.
func newSymmetric(q *reference.Matrix) *symmetric {
	n, _ := q.Dims()
	a := &symmetric{q: q, values: make([]float64, 0, q.Nonzeros()), diagonal: make([]float64, n)}
	for entry := range q.Entries() {
		a.values = append(a.values, entry.Value)
	}
	return a
}

func (a *symmetric) times(product, v []float64) {
	values := a.values
	for k := range product {
		columns, _ := a.q.Row(k)
		sum := a.diagonal[k] * v[k]
		for e, value := range values[:len(columns)] {
			sum += value * v[columns[e]]
		}
		product[k], values = sum, values[len(columns):]
	}
}

// minimise turns v towards the least eigenvector of A·v = θ·diag(Q)·v, by conjugate gradients on
// the Rayleigh quotient, and keeps it orthogonal to the normals. A mode that takes a million steps to decay needs
// only thousands of these. It returns the curvature v'Qv/v'diag(Q)v, which is NaN if v is 0.
func (a *symmetric) minimise(ctx context.Context, v []float64, normals [][]float64, work float64) (curvature float64) {
	const (
		// vectorWork is the work of an iteration on each variable, beyond its product.
		vectorWork = 16
		// The curvature costs a product of its own, so it is looked at only so often.
		iterationsPerLook = 16
	)
	n := len(v)
	vector := func() []float64 { return make([]float64, n) }
	mass, image, direction, turned, residual := vector(), vector(), vector(), vector(), vector()
	for k := range mass {
		mass[k] = a.q.At(k, k)
	}
	inner := func(x, y []float64) (sum float64) {
		for k, weight := range mass {
			sum += weight * x[k] * y[k]
		}
		return sum
	}
	var barred [][]float64 // orthonormal in that inner product
	confine := func(x []float64) {
		for _, other := range barred {
			floats.AddScaled(x, -inner(x, other), other)
		}
	}
	for _, normal := range normals {
		x := vector()
		for k, weight := range mass {
			if weight > 0 {
				x[k] = normal[k] / weight
			}
		}
		confine(x)
		floats.Scale(1/math.Sqrt(inner(x, x)), x)
		barred = append(barred, x)
	}
	iterations := int(min(work/float64(len(a.values)+vectorWork*n), float64(iterationsPerVariable*n)))
	previous, settled := math.Inf(1), false
	for iteration := 0; ; iteration++ {
		looks := iteration%iterationsPerLook == 0 || iteration >= iterations || settled
		if looks {
			confine(v)
			floats.Scale(1/math.Sqrt(max(inner(v, v), math.SmallestNonzeroFloat64)), v)
			a.times(image, v)
			curvature = 0
			for k, x := range v {
				curvature += x * a.q.RowDot(k, v)
			}
		}
		quotient := floats.Dot(v, image)
		for k, weight := range mass {
			if weight > 0 { // any other variable stays at 0
				residual[k] = image[k]/weight - quotient*v[k]
			}
		}
		confine(residual)
		squared := inner(residual, residual)
		settled = !(math.Sqrt(squared) > max(settledResidual*curvature, flat/100))
		if looks && (settled || !(curvature > flat) || iteration >= iterations || ctx.Err() != nil) {
			normalise(v)
			return curvature
		}
		if settled { // by a curvature that may have fallen since
			continue
		}

		// The next v is the best in the plane of v and a direction that is orthogonal to it.
		floats.Scale(squared/previous, direction)
		floats.Sub(direction, residual)
		floats.AddScaled(direction, -inner(direction, v), v)
		a.times(turned, direction)
		length := math.Sqrt(inner(direction, direction))
		across, along := floats.Dot(v, turned)/length, floats.Dot(direction, turned)/(length*length)
		sin, cos := math.Sincos(math.Atan2(-2*across, along-quotient) / 2)
		for k := range v {
			old := v[k]
			v[k] = cos*old + sin/length*direction[k]
			image[k] = cos*image[k] + sin/length*turned[k]
			direction[k] = cos*direction[k] - sin*length*old
		}
		previous = squared
	}
}
