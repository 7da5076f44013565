package guess

import (
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// newtonStep guesses Q⁻¹g by conjugate gradients, over the least power of two above g. A poor guess only weakens the bound.
func newtonStep(meter *work.Meter, f *quadratic.Form, gradient []exact.Number, margins []float64) ([]float64, error) {
	n, scale := f.Dim(), exact.Norm(gradient).Log2()
	vector := func() []float64 { return make([]float64, n) }
	z, best, residual, search, image, diagonal := vector(), vector(), vector(), vector(), vector(), vector()
	for k, g := range gradient {
		residual[k], diagonal[k] = g.Shift(-scale).Float(), max(f.Q.At(k, k), margins[k])
	}
	cost := float64(2*f.Q.Nonzeros() + 20*n)
	gained, previous, bestBound := 0.0, math.Inf(1), math.Inf(1)
	for range min(20*n, int(5e8/cost)) + 1 {
		if err := meter.Spend(cost); err != nil {
			return nil, err
		}
		size, remainder, curvature := 0.0, 0.0, 0.0
		for k, h := range residual {
			size, remainder = size+h*h/diagonal[k], remainder+h*h/margins[k]
		}
		if gained+remainder < bestBound {
			bestBound = gained + remainder
			copy(best, z)
		}
		if !(remainder > gained) {
			break
		}
		for k, h := range residual {
			search[k] = h/diagonal[k] + float64(size/previous*search[k])
		}
		for k := range image {
			image[k] = f.Q.RowDot(k, search)
			curvature += float64(image[k] * search[k])
		}
		length := size / curvature
		for k := range z {
			z[k] += float64(length * search[k])
			residual[k] -= float64(length * image[k])
		}
		gained, previous = gained+float64(length*size), size
	}
	for k, x := range best {
		if !finite(x) {
			best[k] = 0
		}
	}
	return best, nil
}

// LeastCurved guesses the allowed direction of least curvature, by projected power iteration.
func LeastCurved(meter *work.Meter, q *reference.Matrix, side func(k int) float64, allows func(k, sign int) bool) ([]float64, error) {
	n, _ := q.Dims()
	v, next, rowSums := make([]float64, n), make([]float64, n), make([]float64, n)
	for e := range q.Entries() {
		rowSums[e.Row] += math.Abs(e.Value)
	}
	for k := range v {
		v[k] = float64(uint32(k+1)*2654435761)/(1<<32) - 0.4 + side(k)
	}
	for range 400 {
		if err := meter.Spend(float64(q.Nonzeros() + 10*n)); err != nil {
			return nil, err
		}
		largest := 0x1p-1000
		for k := range next {
			next[k] = v[k] - q.RowDot(k, v)/max(rowSums[k], 0x1p-1000)
			if !(next[k] > 0 && allows(k, 1) || next[k] < 0 && allows(k, -1)) {
				next[k] = 0
			}
			largest = max(largest, math.Abs(next[k]))
		}
		for k := range v {
			v[k] = next[k] / largest
		}
	}
	return v, nil
}
