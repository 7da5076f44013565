package guess

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/replay"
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

// findMode returns the mode of a period that a trend shows, or nil if no multiplier seems to be
// above the radius in size, and whether its residual is near the level of rounding.
func findMode(meter *work.Meter, plan *replay.Plan, period *unbounded.Period, trend trend, radius float64) (*unbounded.Mode, bool, error) {
	// Each product is divided by the radius, so that the modes that matter grow.
	start, logGrowth := period.Measure(trend.Change), float64(plan.Period)*math.Log(trend.Rate)-math.Log(radius)
	once := func(z []float64) []float64 {
		var image mat.VecDense
		image.MulVec(period.Phi, mat.NewVecDense(len(z), z))
		image.ScaleVec(1/radius, &image)
		return image.RawVector().Data
	}
	cost, passCost := float64(len(start)*len(start)), float64(plan.Period)*plan.StepCost()
	pair, err := eigenpair(meter, once, cost, start, logGrowth, 2)
	if err == nil && !pair.settled {
		// Eigenvalues that lie close together part in a power of Φ, which a sparse run makes cheaply.
		const greatestLog = 30
		passes := max(1, int(min(cost/passCost, greatestLog/(logGrowth-math.Log(radius)))))
		power := func(z []float64) []float64 {
			image := period.Power(z, passes)
			floats.Scale(math.Pow(radius, -float64(passes)), image)
			return image
		}
		sought := 2.0 * greatestLog // the fastest growth, or else the nearest to the trend's
		if radius < 1 {
			sought = float64(passes) * logGrowth
		}
		if pair, err = eigenpair(meter, power, float64(passes)*passCost, start, sought, krylovRestarts); err == nil && pair.re != nil {
			pair, err = eigenpair(meter, once, cost, pair.re, logGrowth, 2)
		}
	}
	if err != nil || cmplx.Abs(pair.value) <= 1 {
		return nil, false, err
	}
	return modeOf(pair.value*complex(radius, 0), pair.re, pair.im), pair.settled, nil
}

type ritzPair struct {
	value   complex128
	re, im  []float64
	settled bool
}

// eigenpair returns the one that start excites whose growth is nearest exp(logGrowth).
func eigenpair(meter *work.Meter, times func([]float64) []float64, cost float64, start []float64, logGrowth float64, restarts int) (pair ritzPair, err error) {
	n, size := float64(len(start)), float64(min(len(start), krylovSize))
	distance := func(z complex128) float64 {
		if cmplx.Abs(z) > 1 {
			return math.Abs(math.Log(cmplx.Abs(z)) - logGrowth)
		}
		return logGrowth + 1e6 - cmplx.Abs(z) // behind all that grow
	}
	for ; restarts > 0 && !pair.settled; restarts, start = restarts-1, pair.re {
		if err := meter.Spend(size * (cost + 4*size*n + 30*size*size)); err != nil {
			return pair, err
		}
		basis, h, leak := arnoldi(times, start)
		var eigen mat.Eigen
		if !finite(mat.Sum(h)) || !eigen.Factorize(h, mat.EigenRight) {
			break
		}
		var vectors mat.CDense
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		best := greatest(len(values), func(k int) float64 { return -distance(values[k]) })
		pair = ritzPair{value: values[best], re: make([]float64, len(start)), im: make([]float64, len(start))}
		for k, vector := range basis {
			floats.AddScaled(pair.re, real(vectors.At(k, best)), vector)
			floats.AddScaled(pair.im, imag(vectors.At(k, best)), vector)
		}
		pair.settled = leak*cmplx.Abs(vectors.At(len(basis)-1, best)) < settled*cmplx.Abs(pair.value)
	}
	return pair, nil
}

// arnoldi returns an orthonormal basis of a Krylov space, the map in that basis, and how far its last image leaves it.
func arnoldi(times func([]float64) []float64, start []float64) (basis [][]float64, h mat.Matrix, leak float64) {
	size := min(len(start), krylovSize)
	full, next := mat.NewDense(size+1, size, nil), slices.Clone(start)
	leak = floats.Norm(next, 2)
	for k := range size {
		floats.Scale(1/leak, next)
		basis, next = append(basis, next), times(next)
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

// refine improves a rough mode in place, by Newton's method with one Jacobian.
func refine(meter *work.Meter, period *unbounded.Period, m *unbounded.Mode) error {
	const steps = 8
	b, err := period.Jacobian(m)
	if err != nil {
		return err
	}
	r, err := inverse.Of(meter, b)
	if err != nil {
		return err
	}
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
