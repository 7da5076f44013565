package replay

import (
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A Face is what a projection does with one variable. Once the faces are fixed,
// the projection onto a box or a simplex is an affine map.
type Face int8

const (
	untouched Face = iota
	atLower
	atUpper
	atZero    // off the support of a simplex
	inSupport // shifted, with the rest of the support, to the simplex's total
)

// Polyhedral reports whether every set is all of space, a box or a simplex. It
// returns an error if one is not a ball either.
func Polyhedral(p *reference.Problem) (bool, error) {
	polyhedral := true
	for i := range p.Agents() {
		switch p.Set(i).(type) {
		case reference.Space, reference.Box, reference.Simplex:
		case reference.Ball:
			polyhedral = false
		default:
			return false, fmt.Errorf("%w: agent %d's set is the user's own", quadratic.ErrUnsupported, i)
		}
	}
	return polyhedral, nil
}

// project replaces y by a whole multiple of its projection, and returns that
// multiple. If faces is nil, it finds the true ones.
func (r *Run) project(y []exact.Number, faces []Face) (*big.Int, error) {
	p, unit := r.plan.Problem, r.unit()
	find := faces == nil
	if find {
		faces = make([]Face, len(y))
	}
	r.Faces = faces
	multiple := big.NewInt(1)
	for i := range p.Agents() {
		from, to := p.Block(i)
		if _, free := p.Set(i).(reference.Space); free || r.resting[from] {
			continue
		}
		block, blockFaces := y[from:to], faces[from:to]
		if err := r.meter.Spend(projectionCost(p.Set(i), block)); err != nil {
			return nil, err
		}
		switch set := p.Set(i).(type) {
		case reference.Box:
			clamp(set, block, blockFaces, unit, find)
		case reference.Simplex:
			if find {
				findSupport(block, blockFaces, exact.Float(set.Total).Mul(unit))
			}
			if size := supportSize(blockFaces); size.Sign() > 0 {
				multiple.Mul(multiple, size.Quo(size, new(big.Int).GCD(nil, nil, multiple, size)))
			}
		case reference.Ball:
			if !r.options.Rounded {
				return nil, fmt.Errorf("%w: the projection onto agent %d's ball is not rational", quadratic.ErrUnsupported, i)
			}
			pullIn(set, block, r.options.Places)
		}
	}
	return multiple, shiftSupports(r.meter, p, y, faces, unit, multiple)
}

func projectionCost(set reference.Set, y []exact.Number) float64 {
	words := 0
	for _, x := range y {
		words = max(words, x.Words())
	}
	if _, ball := set.(reference.Ball); ball {
		return 100 * float64(len(y)) * exact.ProductCost(words, words)
	}
	return 10 * float64(len(y)*bits.Len(uint(len(y)))) * exact.ProductCost(words, 1)
}

func clamp(box reference.Box, y []exact.Number, faces []Face, unit exact.Number, find bool) {
	for k := range y {
		if !math.IsInf(box.Lower[k], 0) {
			if lower := exact.Float(box.Lower[k]).Mul(unit); faces[k] == atLower || find && y[k].Cmp(lower) <= 0 {
				y[k], faces[k] = lower, atLower
				continue
			}
		}
		if !math.IsInf(box.Upper[k], 0) {
			if upper := exact.Float(box.Upper[k]).Mul(unit); faces[k] == atUpper || find && y[k].Cmp(upper) >= 0 {
				y[k], faces[k] = upper, atUpper
			}
		}
	}
}

// findSupport marks the entries that stay positive in max(y − θ, 0): the m
// greatest, for the last m at which the m-th exceeds θ = (their sum − total)/m.
func findSupport(y []exact.Number, faces []Face, total exact.Number) {
	order := make([]int, len(y))
	for k := range order {
		order[k], faces[k] = k, atZero
	}
	slices.SortFunc(order, func(a, b int) int { return y[b].Cmp(y[a]) })
	excess := total.Neg()
	for m, k := range order {
		excess = excess.Add(y[k])
		if y[k].Mul(exact.Float(float64(m+1))).Cmp(excess) <= 0 {
			return
		}
		faces[k] = inSupport
	}
}

func supportSize(faces []Face) *big.Int {
	size := int64(0)
	for _, face := range faces {
		if face == inSupport {
			size++
		}
	}
	return big.NewInt(size)
}

// shiftSupports multiplies y by a multiple of every support's size, and
// subtracts each simplex's θ.
func shiftSupports(meter *work.Meter, p *reference.Problem, y []exact.Number, faces []Face, unit exact.Number, multiple *big.Int) error {
	if !slices.ContainsFunc(faces, func(face Face) bool { return face == inSupport || face == atZero }) {
		return nil
	}
	for i := range p.Agents() {
		from, to := p.Block(i)
		var theta exact.Number
		if size := supportSize(faces[from:to]); size.Sign() > 0 {
			simplex, _ := p.Set(i).(reference.Simplex)
			theta = exact.Float(-simplex.Total).Mul(unit)
			for k := from; k < to; k++ {
				if faces[k] == inSupport {
					theta = theta.Add(y[k])
				}
			}
			theta = theta.Mul(exact.Int(size.Quo(multiple, size)))
		}
		for k := from; k < to; k++ {
			if err := meter.Spend(4 * exact.ProductCost(y[k].Words(), exact.Int(multiple).Words())); err != nil {
				return err
			}
			switch y[k] = y[k].Mul(exact.Int(multiple)); faces[k] {
			case inSupport:
				y[k] = y[k].Sub(theta)
			case atZero:
				y[k] = exact.Number{}
			}
		}
	}
	return nil
}

// pullIn projects y onto a ball, to within 2^−places in each coordinate.
func pullIn(ball reference.Ball, y []exact.Number, places int) {
	center, offset := fromCenter(ball, y)
	radius, squared := exact.Float(ball.Radius), exact.Dot(offset, offset)
	if squared.Cmp(radius.Mul(radius)) <= 0 {
		return
	}
	for k, d := range offset {
		// ⌊√⌊z⌋⌋ = ⌊√z⌋, so the two roundings count as one.
		reach := d.Mul(radius)
		reach = reach.Mul(reach).Quo(squared, 2*places).Sqrt(places)
		if d.Sign() < 0 {
			reach = reach.Neg()
		}
		y[k] = center[k].Add(reach)
	}
}

func fromCenter(ball reference.Ball, y []exact.Number) (center, offset []exact.Number) {
	center, offset = make([]exact.Number, len(y)), make([]exact.Number, len(y))
	copy(center, exact.Floats(ball.Center))
	for k := range y {
		offset[k] = y[k].Sub(center[k])
	}
	return center, offset
}
