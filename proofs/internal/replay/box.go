package replay

import (
	"math"

	"example.com/stalemate/proofs/internal/exact"
)

// A box clamps each variable, after a soft threshold of the given width.
type box struct {
	lower, upper []float64
	widths       []exact.Number
}

func (p *Plan) newBox(agent int, lower, upper []float64) box {
	b := box{lower, upper, make([]exact.Number, len(lower))}
	if from, to := p.Problem.Block(agent); p.Problem.L1() != nil {
		for k, weight := range p.Problem.L1()[from:to] {
			b.widths[k] = exact.Float(weight).Mul(exact.Float(p.Stepsizes[from+k]))
		}
	}
	return b
}

func (b box) project(p projection) int64 {
	for k := 0; p.stepped && k < len(p.y); k++ {
		if p.find {
			p.faces[k] = b.face(k, p.y[k], p.unit)
		}
		p.y[k] = b.onto(p.faces[k], k, p.y[k], p.unit)
	}
	return 1
}

func (b box) onto(face Face, k int, y, unit exact.Number) exact.Number {
	switch face {
	case atLower:
		return exact.Float(b.lower[k]).Mul(unit)
	case atUpper:
		return exact.Float(b.upper[k]).Mul(unit)
	case atZero:
		return exact.Number{}
	case lowered:
		return y.Sub(b.widths[k].Mul(unit))
	case raised:
		return y.Add(b.widths[k].Mul(unit))
	default:
		return y
	}
}

func (b box) face(k int, y, unit exact.Number) Face {
	face := untouched
	switch width := b.widths[k].Mul(unit); {
	case width.Sign() == 0:
	case y.Abs().Cmp(width) <= 0:
		face = atZero
	case y.Sign() > 0:
		face = lowered
	default:
		face = raised
	}
	switch x := b.onto(face, k, y, unit); {
	case !math.IsInf(b.lower[k], 0) && x.Cmp(b.onto(atLower, k, y, unit)) <= 0:
		return atLower
	case !math.IsInf(b.upper[k], 0) && x.Cmp(b.onto(atUpper, k, y, unit)) >= 0:
		return atUpper
	default:
		return face
	}
}

// clears knows that each face belongs to one interval, and that a range of one point has no kinks.
func (b box) clears(y, _ []exact.Number, room exact.Number) bool {
	for k, y := range y {
		if one := exact.Power(0); b.lower[k] < b.upper[k] && b.face(k, y.Sub(room), one) != b.face(k, y.Add(room), one) {
			return false
		}
	}
	return true
}
