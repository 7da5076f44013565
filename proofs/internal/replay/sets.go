package replay

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/reference"
)

// A Face is what a projection does with one variable. Once the faces are fixed,
// the projection onto a box or a simplex is an affine map.
type Face int8

const (
	untouched Face = iota
	atLower
	atUpper
	atZero
	lowered // by the soft threshold
	raised
	inSupport // shifted, with the rest of the support, to a simplex's total
)

// A projection is one block on its way into its set.
type projection struct {
	y     []exact.Number
	faces []Face
	// find is set if the true faces are to be found, and not the given ones used.
	find bool
	// unit is the numerator of the number 1, or 0 in a linear run.
	unit exact.Number
	// places is the accuracy of a projection that is not rational.
	places int
	// stepped is set after a step, and not at the start, which no threshold moves.
	stepped bool
}

// A set is an agent's X_i in big numbers, with any l1 term.
type set interface {
	// project replaces y by a whole multiple of its projection, and returns that multiple.
	project(projection) int64
	// clears reports whether y, whose projection is x, is more than room from every kink.
	clears(y, x []exact.Number, room exact.Number) bool
}

// Shape holds what the proofs must know of the sets.
type Shape struct {
	// Curved is set if some projection is not rational, and LeastRadius is then
	// the least positive radius of curvature, or +Inf.
	Curved      bool
	LeastRadius float64
}

// setOf is the one place that knows the sets. It returns nil for all of space without l1.
func (p *Plan) setOf(i int) (set, error) {
	switch x := p.Problem.Set(i).(type) {
	case reference.Space:
		if p.Problem.L1() == nil {
			return nil, nil
		}
		from, to := p.Problem.Block(i)
		return p.newBox(i, slices.Repeat([]float64{math.Inf(-1)}, to-from), slices.Repeat([]float64{math.Inf(1)}, to-from)), nil
	case reference.Box:
		return p.newBox(i, x.Lower, x.Upper), nil
	case reference.Simplex:
		return simplex(x), nil
	case reference.Ball:
		if p.Curved = true; x.Radius > 0 {
			p.LeastRadius = min(p.LeastRadius, x.Radius)
		}
		return ball(x), nil
	default:
		return nil, UnsupportedSet(i, x)
	}
}

// UnsupportedSet is the error for an agent's set that has no rigorous projection.
func UnsupportedSet(agent int, set reference.Set) error {
	if kind, _, _, ok := reference.KindOf(set); ok {
		return fmt.Errorf("%w: agent %d's set is of the kind %q, whose projection is not enclosed", quadratic.ErrUnsupported, agent, kind.Key)
	}
	return fmt.Errorf("%w: agent %d's set is the user's own", quadratic.ErrUnsupported, agent)
}

// project replaces y by a whole multiple of its projection, and returns that
// multiple. If faces is nil, it finds the true ones.
func (r *Run) project(y []exact.Number, faces []Face) (*big.Int, error) {
	p, find := r.plan, faces == nil
	if find {
		faces = make([]Face, len(y))
	}
	r.Faces = faces
	multiple, own := big.NewInt(1), slices.Repeat([]int64{1}, len(p.sets))
	for i, set := range p.sets {
		from, to := p.Problem.Block(i)
		if set == nil || r.resting[from] {
			continue
		}
		if err := r.meter.Spend(projectionCost(set, y[from:to])); err != nil {
			return nil, err
		}
		if own[i] = set.project(projection{y[from:to], faces[from:to], find, r.unit(), r.options.Places, r.ring != nil}); own[i] > 1 {
			size := big.NewInt(own[i])
			multiple.Mul(multiple, size.Quo(size, new(big.Int).GCD(nil, nil, multiple, size)))
		}
	}
	for i := 0; multiple.BitLen() > 1 && i < len(own); i++ {
		factor := exact.Int(new(big.Int).Quo(multiple, big.NewInt(own[i])))
		for k, to := p.Problem.Block(i); k < to; k++ {
			if err := r.meter.Spend(4 * exact.ProductCost(y[k].Words(), factor.Words())); err != nil {
				return nil, err
			}
			y[k] = y[k].Mul(factor)
		}
	}
	return multiple, nil
}

func projectionCost(set set, y []exact.Number) float64 {
	words := 0
	for _, x := range y {
		words = max(words, x.Words())
	}
	if _, roots := set.(ball); roots {
		return 100 * float64(len(y)) * exact.ProductCost(words, words)
	}
	return 10 * float64(len(y)*bits.Len(uint(len(y)))) * exact.ProductCost(words, 1)
}

// mixRadii allows for a projection that can move a block's whole error into any one variable.
func mixRadii(set set, radii []float64) {
	if _, separate := set.(box); separate || set == nil {
		return
	}
	squares := 0.0
	for _, radius := range radii {
		squares += float64(radius * radius)
	}
	for k := range radii {
		radii[k] = math.Sqrt(squares)
	}
}

// Clears reports whether the last step of a rounded run projected from a point
// that is more than room away from every kink of the projection.
func (r *Run) Clears(room exact.Number) bool {
	for i, set := range r.plan.sets {
		from, to := r.plan.Problem.Block(i)
		if set != nil && !r.resting[from] && !set.clears(r.target[from:to], r.X[from:to], room) {
			return false
		}
	}
	return true
}
