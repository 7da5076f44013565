package replay

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

// Clears reports whether the last step of a rounded run projected from a point
// that is more than room away from every kink of the projection.
func (r *Run) Clears(room exact.Number) bool {
	p := r.plan.Problem
	for i := range p.Agents() {
		from, to := p.Block(i)
		if !r.resting[from] && !clears(p.Set(i), r.target[from:to], r.X[from:to], room) {
			return false
		}
	}
	return true
}

// clears is for a point y with the projection x. A set that is one point has no kinks.
func clears(set reference.Set, y, x []exact.Number, room exact.Number) bool {
	near := func(a, b exact.Number) bool { return a.Sub(b).Abs().Cmp(room) <= 0 }
	switch set := set.(type) {
	case reference.Box:
		for k := range y {
			for _, bound := range []float64{set.Lower[k], set.Upper[k]} {
				if set.Lower[k] < set.Upper[k] && !math.IsInf(bound, 0) && near(y[k], exact.Float(bound)) {
					return false
				}
			}
		}
	case reference.Simplex:
		theta := slices.MaxFunc(y, exact.Number.Cmp).Sub(slices.MaxFunc(x, exact.Number.Cmp))
		return set.Total == 0 || !slices.ContainsFunc(y, func(entry exact.Number) bool { return near(entry, theta) })
	case reference.Ball:
		_, offset := fromCenter(set, y)
		squared, radius := exact.Dot(offset, offset), exact.Float(set.Radius)
		inner, outer := radius.Sub(room), radius.Add(room)
		return set.Radius == 0 || squared.Cmp(outer.Mul(outer)) > 0 || inner.Sign() > 0 && squared.Cmp(inner.Mul(inner)) < 0
	}
	return true
}
