package bounded

import (
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A region is what matters about X far from the origin.
type region struct {
	extents []reference.Extent
	// capped variables stay in a bounded range, or gain nothing by leaving one.
	capped []bool
	// l1 holds the slope that the l1 term adds as each variable runs off.
	l1 []float64
}

func newRegion(p *reference.Problem) *region {
	x := &region{p.Extents(), make([]bool, p.Dim()), make([]float64, p.Dim())}
	copy(x.l1, p.L1())
	for k, extent := range x.extents {
		x.capped[k] = extent.Bounded()
	}
	return x
}

// open lists the variables that are not capped.
func (x *region) open() []int {
	var open []int
	for k, capped := range x.capped {
		if !capped {
			open = append(open, k)
		}
	}
	return open
}

// side is 1 for a variable with only a lower bound, −1 with only an upper, and otherwise 0.
func (x *region) side(k int) float64 {
	switch below, above := math.IsInf(x.extents[k].Lower, 0), math.IsInf(x.extents[k].Upper, 0); {
	case above && !below:
		return 1
	case below && !above:
		return -1
	default:
		return 0
	}
}

// least returns the bound of variable k at which a multiple of it, with that sign, is least.
func (x *region) least(k, sign int) float64 {
	if sign > 0 {
		return x.extents[k].Lower
	}
	return x.extents[k].Upper
}

// capUphill caps each variable on a half-line along which f, far enough out,
// never falls, whatever the other variables are.
func (x *region) capUphill(meter *work.Meter, f *reference.Quadratic) error {
	const passes = 8
	for pass, changed := 0, true; changed && pass < passes; pass++ {
		changed = false
		for _, k := range x.open() {
			if x.side(k) == 0 {
				continue
			}
			columns, _ := f.Q().Row(k)
			if err := meter.Spend(200 * float64(len(columns)+1)); err != nil {
				return err
			}
			x.capped[k] = x.uphill(f, k)
			changed = changed || x.capped[k]
		}
	}
	return nil
}

func (x *region) uphill(f *reference.Quadratic, k int) bool {
	curvature, slope := f.Q().At(k, k), exact.Float(x.side(k)*f.R()[k]).Add(exact.Float(x.l1[k]))
	columns, values := f.Q().Row(k)
	for e, j := range columns {
		weight := exact.Float(x.side(k) * values[e])
		switch worst := x.least(j, weight.Sign()); {
		case !math.IsInf(worst, 0):
			slope = slope.Add(weight.Mul(exact.Float(worst)))
		case curvature <= 0 || !x.capped[j]:
			return false
		}
	}
	return curvature > 0 || slope.Sign() >= 0
}

// allows reports whether variable k can move for ever in the direction of sign.
func (x *region) allows(k, sign int) bool {
	return sign == 0 || x.extents[k].Separable && math.IsInf(x.least(k, -sign), 0)
}

// recedes reports whether v leads for ever through the box that holds X.
func (x *region) recedes(v direction) bool {
	for e, k := range v.index {
		if sign := v.value[e].Sign(); sign != 0 && !math.IsInf(x.least(k, -sign), 0) {
			return false
		}
	}
	return true
}

// trim drops the parts of v that X does not allow.
func (x *region) trim(v direction) direction {
	var kept direction
	for e, k := range v.index {
		if x.allows(k, v.value[e].Sign()) {
			kept.index, kept.value = append(kept.index, k), append(kept.value, v.value[e])
		}
	}
	return kept
}
