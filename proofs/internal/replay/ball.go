package replay

import (
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

type ball reference.Ball

// project is right to within 2^−places in each coordinate.
func (b ball) project(p projection) int64 {
	center, offset := b.split(p.y)
	radius, squared := exact.Float(b.Radius), exact.Dot(offset, offset)
	if squared.Cmp(radius.Mul(radius)) <= 0 {
		return 1
	}
	for k, d := range offset {
		// ⌊√⌊z⌋⌋ = ⌊√z⌋, so the two roundings count as one.
		reach := d.Mul(radius)
		reach = reach.Mul(reach).Quo(squared, 2*p.places).Sqrt(p.places)
		if d.Sign() < 0 {
			reach = reach.Neg()
		}
		p.y[k] = center[k].Add(reach)
	}
	return 1
}

func (b ball) clears(y, _ []exact.Number, room exact.Number) bool {
	_, offset := b.split(y)
	squared, radius := exact.Dot(offset, offset), exact.Float(b.Radius)
	inner, outer := radius.Sub(room), radius.Add(room)
	return b.Radius == 0 || squared.Cmp(outer.Mul(outer)) > 0 || inner.Sign() > 0 && squared.Cmp(inner.Mul(inner)) < 0
}

func (b ball) split(y []exact.Number) (center, offset []exact.Number) {
	center = make([]exact.Number, len(y))
	copy(center, exact.Floats(b.Center))
	return center, exact.Minus(y, center)
}
