package guess

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

const (
	// Arnoldi's method keeps this many vectors, and restarts at most this often.
	krylovSize, krylovRestarts = 48, 12
	// settled is a relative residual from which Newton's method converges at once.
	settled = 1e-11
	// nearlyReal is the angle below which an eigenvalue is taken to be real.
	nearlyReal = 1e-7
)

// Mode returns the mode of phi that start excites and whose growth is nearest
// exp(logGrowth), or nil if none seems to grow.
func Mode(meter *work.Meter, phi *mat.Dense, start []float64, logGrowth float64) (*unbounded.Mode, error) {
	n, size := float64(len(start)), float64(min(len(start), krylovSize))
	var value complex128
	var re, im []float64
	for range krylovRestarts {
		if err := meter.Spend(size * (n*n + 4*size*n + 30*size*size)); err != nil {
			return nil, err
		}
		basis, h, leak := arnoldi(phi, start)
		var eigen mat.Eigen
		if !finite(mat.Sum(h)) || !eigen.Factorize(h, mat.EigenRight) {
			return nil, nil
		}
		values, best := eigen.Values(nil), 0
		distance := func(k int) float64 {
			if size := cmplx.Abs(values[k]); size > 1 {
				return math.Abs(math.Log(size) - logGrowth)
			}
			return logGrowth + 1e6 - cmplx.Abs(values[k])
		}
		for k := range values {
			if distance(k) < distance(best) {
				best = k
			}
		}
		var vectors mat.CDense
		eigen.VectorsTo(&vectors)
		value, re, im = values[best], make([]float64, len(start)), make([]float64, len(start))
		for k, vector := range basis {
			floats.AddScaled(re, real(vectors.At(k, best)), vector)
			floats.AddScaled(im, imag(vectors.At(k, best)), vector)
		}
		if start = re; leak*cmplx.Abs(vectors.At(len(basis)-1, best)) < settled*cmplx.Abs(value) {
			break
		}
	}
	if cmplx.Abs(value) <= 1 {
		return nil, nil
	}
	return modeOf(value, re, im), nil
}

// arnoldi returns an orthonormal basis of a Krylov space, phi in that basis, and how far its last image leaves it.
func arnoldi(phi *mat.Dense, start []float64) (basis [][]float64, h mat.Matrix, leak float64) {
	size := min(len(start), krylovSize)
	full, next := mat.NewDense(size+1, size, nil), slices.Clone(start)
	leak = floats.Norm(next, 2)
	for k := range size {
		floats.Scale(1/leak, next)
		basis, next = append(basis, next), make([]float64, len(start))
		for i := range next {
			next[i] = floats.Dot(phi.RawRowView(i), basis[k])
		}
		whole := floats.Norm(next, 2)
		for range 2 { // the second pass removes what rounding left
			for j, vector := range basis {
				share := floats.Dot(vector, next)
				floats.AddScaled(next, -share, vector)
				full.Set(j, k, full.At(j, k)+share)
			}
		}
		leak = floats.Norm(next, 2)
		if full.Set(k+1, k, leak); !(leak > settled*whole) {
			break
		}
	}
	return basis, full.Slice(0, len(basis), 0, len(basis)), leak
}

// modeOf chooses pivots at which the real and imaginary parts are least alike.
func modeOf(value complex128, re, im []float64) *unbounded.Mode {
	first := greatest(len(re), func(k int) float64 { return math.Hypot(re[k], im[k]) })
	m, scale := &unbounded.Mode{Polynomial: []float64{-real(value)}, Pivots: []int{first}}, complex(re[first], im[first])
	for k := range re {
		entry := complex(re[k], im[k]) / scale
		m.Vector, im[k] = append(m.Vector, real(entry)), imag(entry)
	}
	if math.Abs(imag(value)) > nearlyReal*cmplx.Abs(value) {
		m.Polynomial = []float64{real(value * cmplx.Conj(value)), -2 * real(value)}
		m.Pivots = append(m.Pivots, greatest(len(im), func(k int) float64 { return math.Abs(im[k]) }))
	}
	return m
}

func greatest(n int, size func(int) float64) int {
	best := 0
	for k := range n {
		if size(k) > size(best) {
			best = k
		}
	}
	return best
}

// Newton returns a matrix near the inverse of a mode's Jacobian, or nil. It improves a rough mode in place.
func Newton(meter *work.Meter, period *unbounded.Period, m *unbounded.Mode, rough bool) (*mat.Dense, error) {
	b, err := period.Jacobian(m)
	if err != nil {
		return nil, err
	}
	r, err := Inverse(meter, b)
	if r != nil && rough {
		err = refine(period, m, r)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func refine(period *unbounded.Period, m *unbounded.Mode, r *mat.Dense) error {
	const steps = 8
	for range steps {
		residual, err := period.Residual(m)
		if err != nil {
			return err
		}
		next := &unbounded.Mode{Polynomial: slices.Clone(m.Polynomial), Pivots: m.Pivots, Vector: slices.Clone(m.Vector)}
		moved := 0.0
		for k := range residual {
			unknown, step := &next.Vector[k], floats.Dot(r.RawRowView(k), residual)
			if power := slices.Index(m.Pivots, k); power >= 0 {
				unknown = &next.Polynomial[power]
			}
			*unknown, moved = *unknown-step, max(moved, math.Abs(step))
		}
		if !next.Fits(len(residual)) {
			break
		}
		if *m = *next; moved < settled {
			break
		}
	}
	return nil
}

// Inverse returns a finite matrix near the inverse of a, or nil.
func Inverse(meter *work.Meter, a *mat.Dense) (*mat.Dense, error) {
	const band = 128 // columns between two looks at the context
	n, _ := a.Dims()
	cost := unbounded.DenseCost * float64(n*n)
	if err := meter.Spend(cost * float64(n) / 3); err != nil || !finite(mat.Sum(a)) {
		return nil, err
	}
	var lu mat.LU
	lu.Factorize(a)
	inverse := mat.NewDense(n, n, nil)
	for from := 0; from < n; from += band {
		to := min(n, from+band)
		if err := meter.Spend(cost * float64(to-from)); err != nil {
			return nil, err
		}
		columns, _ := inverse.Slice(0, n, from, to).(*mat.Dense)
		for k := from; k < to; k++ {
			inverse.Set(k, k, 1)
		}
		if singular := lu.SolveTo(columns, false, columns) != nil; singular || !finite(mat.Sum(columns)) {
			return nil, nil
		}
	}
	return inverse, nil
}
