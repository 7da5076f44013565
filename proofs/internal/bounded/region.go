package bounded

import (
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A region is what matters about X far from the origin.
type region struct {
	lower, upper []float64 // a box that holds X
	// capped variables stay in a bounded range, or gain nothing by leaving one.
	capped []bool
	// boxed variables are limited by lower and upper alone.
	boxed []bool
	// anchor is a point of X, with NaN for a set of the user's own.
	anchor []float64
	// l1 holds the slope that the l1 term adds as each variable runs off.
	l1 []float64
}

func newRegion(p *reference.Problem) *region {
	n := p.Dim()
	x := &region{
		lower: slices.Repeat([]float64{math.Inf(-1)}, n), upper: slices.Repeat([]float64{math.Inf(1)}, n),
		capped: make([]bool, n), boxed: make([]bool, n), anchor: make([]float64, n), l1: make([]float64, n),
	}
	copy(x.l1, p.L1())
	for i := range p.Agents() {
		from, to := p.Block(i)
		for k := from; k < to; k++ {
			switch set := p.Set(i).(type) {
			case reference.Space:
				x.boxed[k] = true
			case reference.Box:
				x.lower[k], x.upper[k], x.boxed[k] = set.Lower[k-from], set.Upper[k-from], true
				x.capped[k] = !math.IsInf(x.lower[k], 0) && !math.IsInf(x.upper[k], 0)
				x.anchor[k] = min(max(0, x.lower[k]), x.upper[k])
			case reference.Simplex:
				x.lower[k], x.upper[k], x.capped[k], x.anchor[from] = 0, set.Total, true, set.Total
			case reference.Ball:
				if set.Center != nil {
					x.anchor[k] = set.Center[k-from]
				}
				x.lower[k] = math.Nextafter(x.anchor[k]-set.Radius, math.Inf(-1))
				x.upper[k] = math.Nextafter(x.anchor[k]+set.Radius, math.Inf(1))
				x.capped[k] = true
			default:
				x.anchor[k] = math.NaN()
			}
		}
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
	switch below, above := math.IsInf(x.lower[k], 0), math.IsInf(x.upper[k], 0); {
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
		return x.lower[k]
	}
	return x.upper[k]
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
	return sign == 0 || x.boxed[k] && math.IsInf(x.least(k, -sign), 0)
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
