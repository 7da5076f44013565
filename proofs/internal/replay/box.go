package replay

import (
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

type box reference.Box

func (b box) project(p projection) int64 {
	for k, y := range p.y {
		if p.find {
			p.faces[k] = b.face(k, y, p.unit)
		}
		switch p.faces[k] {
		case atLower:
			p.y[k] = exact.Float(b.Lower[k]).Mul(p.unit)
		case atUpper:
			p.y[k] = exact.Float(b.Upper[k]).Mul(p.unit)
		}
	}
	return 1
}

func (b box) face(k int, y, unit exact.Number) Face {
	switch {
	case !math.IsInf(b.Lower[k], 0) && y.Cmp(exact.Float(b.Lower[k]).Mul(unit)) <= 0:
		return atLower
	case !math.IsInf(b.Upper[k], 0) && y.Cmp(exact.Float(b.Upper[k]).Mul(unit)) >= 0:
		return atUpper
	default:
		return untouched
	}
}

// clears knows that a variable whose range is one point has no kinks.
func (b box) clears(y, _ []exact.Number, room exact.Number) bool {
	for k, y := range y {
		if one := exact.Power(0); b.Lower[k] < b.Upper[k] && b.face(k, y.Sub(room), one) != b.face(k, y.Add(room), one) {
			return false
		}
	}
	return true
}
