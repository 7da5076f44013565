package semidefinite

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/krylov"
)

const (
	// levelWork bounds the multiply-adds of one test, to a few seconds.
	levelWork = 2e9

	// activeSets bounds how often the faces of the box are chosen anew.
	activeSets = 1000

	// shift keeps each solve definite. The part of x along a flat direction grows as 1/shift, and
	// so the allowance for rounding must stay far below it, or that part would excuse its own fall.
	shift             = 0x1p-30
	greatestAllowance = shift / 1024

	// solveTolerance is the share of its residual that a solve may leave to the next refinement.
	solveTolerance = 1e-4
)

// level reports whether it can show, in float64, that no feasible ray in which a
// semidefinite Q is flat leads downhill by more than rounding.
//
// Along such a ray d, the slope is the greatest y·d over the y in a box: y_k is within λ_k of
// r_k, or is anything beyond that on a side where the member is bounded. If one of those
// y is in the range of Q, then y·d = 0, and so no slope is negative.
func (c component) level(ctx context.Context) bool {
	n := len(c.members)
	// The bounded variables stand at their centres. Moving them must then change no slope, so
	// their columns must be in the range of Q too. A random mixture tests them all at once.
	centres, mixture := make([]float64, len(c.r)), make([]float64, len(c.r))
	random := rand.New(rand.NewPCG(0, 0))
	for k := n; k < len(c.r); k++ {
		centres[k] = c.box.Lower[k]/2 + c.box.Upper[k]/2
		mixture[k] = (1 + random.Float64()) * (c.box.Upper[k]/2 - c.box.Lower[k]/2)
	}
	pull, tilt := make([]float64, n), make([]float64, n)
	lower, upper := make([]float64, n), make([]float64, n)
	for k := range n {
		pull[k] = c.r[k] + c.q.RowDot(k, centres)
		tilt[k] = c.q.RowDot(k, mixture)
		lower[k], upper[k] = pull[k]-c.l1[k], pull[k]+c.l1[k]
		if !c.free(k, -1) {
			lower[k] = math.Inf(-1)
		}
		if !c.free(k, 1) {
			upper[k] = math.Inf(1)
		}
	}
	s := newRangeSearch(ctx, c)
	return s.meets(tilt, tilt) && (s.meets(pull, pull) || s.meets(lower, upper))
}

// A rangeSearch looks for points in the range of a component's Q. It works in units that
// make the diagonal of Q all ones.
type rangeSearch struct {
	component
	ctx       context.Context
	scale     []float64
	allowance float64 // for rounding, as a share of the size of a product's terms
	stepsLeft int
}

func newRangeSearch(ctx context.Context, c component) *rangeSearch {
	s := &rangeSearch{component: c, ctx: ctx, stepsLeft: int(levelWork) / (c.q.Nonzeros() + len(c.members))}
	s.allowance = min(rounding(len(c.members)), greatestAllowance)
	for _, entry := range c.diagonal {
		s.scale = append(s.scale, 1/math.Sqrt(entry))
	}
	return s
}

// meets reports whether it finds an x with lower ≤ Qx ≤ upper, up to the rounding of that
// product. It is an active-set method: each active entry of Qx is held on a face of the box,
// and the other entries of x are 0. An entry joins when it is outside the box, and leaves when
// its x pushes the wrong way.
func (s *rangeSearch) meets(lower, upper []float64) bool {
	n := len(s.members)
	faces, active := make([]float64, n), make([]bool, n)
	for range activeSets {
		if s.stepsLeft == 0 || s.ctx.Err() != nil {
			return false
		}
		x, solved := s.solve(faces, active)
		joined, wrongest := false, -1
		for k := range n {
			low, high := s.scale[k]*lower[k], s.scale[k]*upper[k]
			image, size := s.row(k, x)
			nearest := min(max(image, low), high)
			outside := !(math.Abs(nearest-image) <= s.allowance*size)
			if solved && !active[k] && outside {
				faces[k], active[k], joined = nearest, true, true
			}
			wrongWay := active[k] && low < high && (x[k] > 0) == (faces[k] == high)
			if wrongWay && (wrongest < 0 || math.Abs(x[k]) > math.Abs(x[wrongest])) {
				wrongest = k
			}
		}
		switch {
		case solved && !joined:
			return true
		case !solved && wrongest < 0:
			return false
		case !solved:
			faces[wrongest], active[wrongest] = 0, false
		}
	}
	return false
}

// solve looks for an x, nonzero only where active, whose Qx matches the faces there. It refines
// x until it does so up to rounding, or until the miss stops shrinking. Then x is far out along a flat direction.
func (s *rangeSearch) solve(faces []float64, active []bool) (x []float64, solved bool) {
	n := len(faces)
	shifted := func(product, v []float64) {
		for k := range product {
			product[k] = shift * v[k]
			if active[k] {
				image, _ := s.row(k, v)
				product[k] += image
			}
		}
	}
	x = make([]float64, n)
	miss, gross := make([]float64, n), make([]float64, n)
	for previous := math.Inf(1); ; {
		for k := range n {
			if active[k] {
				image, size := s.row(k, x)
				miss[k], gross[k] = faces[k]-image, size+math.Abs(faces[k])
			}
		}
		distance := floats.Norm(miss, 2)
		if !(distance < previous/2) {
			return x, false
		}
		if distance <= s.allowance*floats.Norm(gross, 2) {
			return x, true
		}
		previous = distance
		solver := krylov.NewConjugateGradients(shifted, miss)
		for solver.ResidualNorm() > solveTolerance*distance && s.stepsLeft > 0 && s.ctx.Err() == nil && solver.Step() {
			s.stepsLeft--
		}
		floats.Add(x, solver.X)
	}
}

// row returns row k of the scaled Q times x, and the total size of its terms.
func (s *rangeSearch) row(k int, x []float64) (product, size float64) {
	product, size = x[k], math.Abs(x[k])
	for l, value := range s.couplings(k) {
		term := s.scale[k] * value * s.scale[l] * x[l]
		product += term
		size += math.Abs(term)
	}
	return product, size
}
