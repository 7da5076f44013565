package bounded

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A direction is a sparse vector.
type direction struct {
	index []int
	value []exact.Number
	// alone is set on a null vector that shares no variable with the others.
	alone bool
}

func axis(k int) direction {
	return direction{index: []int{k}, value: []exact.Number{exact.Power(0)}}
}

// directionOf keeps the finite nonzero entries of a guess.
func directionOf(guess []float64) direction {
	var v direction
	for k, x := range guess {
		if x != 0 && math.Abs(x) <= math.MaxFloat64 {
			v.index, v.value = append(v.index, k), append(v.value, exact.Float(x))
		}
	}
	return v
}

// within renames variable k to members[k].
func (v direction) within(members []int) direction {
	v.index = slices.Clone(v.index)
	for e, k := range v.index {
		v.index[e] = members[k]
	}
	return v
}

func (v direction) reversed() direction {
	v.value = slices.Clone(v.value)
	for e, x := range v.value {
		v.value[e] = x.Neg()
	}
	return v
}

// bend returns Qv and v'Qv.
func (v direction) bend(meter *work.Meter, q *reference.Matrix) (image map[int]exact.Number, curvature exact.Number, err error) {
	image = make(map[int]exact.Number)
	for e, k := range v.index {
		columns, values := q.Row(k)
		if err := meter.Spend(float64(8*len(columns)+8) * exact.ProductCost(v.value[e].Words(), 1)); err != nil {
			return nil, curvature, err
		}
		for c, j := range columns {
			image[j] = image[j].Add(exact.Float(values[c]).Mul(v.value[e]))
		}
	}
	for e, k := range v.index {
		curvature = curvature.Add(image[k].Mul(v.value[e]))
	}
	maps.DeleteFunc(image, func(_ int, x exact.Number) bool { return x.Sign() == 0 })
	return image, curvature, nil
}

// follow returns [ErrUnbounded] if the ray is feasible and f falls along it for
// ever. It reports whether f does not fall far along it, from any point at all.
func (d *decider) follow(ray direction) (rises bool, err error) {
	image, curvature, err := ray.bend(d.meter, d.f.Q())
	if err != nil {
		return false, err
	}
	var slope, penalty exact.Number
	for e, k := range ray.index {
		slope = slope.Add(exact.Float(d.f.R()[k]).Mul(ray.value[e]))
		penalty = penalty.Add(exact.Float(d.x.l1[k]).Mul(ray.value[e].Abs()))
	}
	level := slope.Sign() >= 0
	slope = slope.Add(penalty)
	// Null vectors that overlap can cancel in the l1 term, so it counts only for one that is alone.
	rises = len(image) == 0 && (level || d.outweighed || ray.alone && slope.Sign() >= 0)
	if rises || curvature.Sign() > 0 || len(d.x.trim(ray).index) < len(ray.index) {
		return rises, nil
	}
	if curvature.Sign() < 0 {
		return false, fmt.Errorf("%w: %w", ErrUnbounded, d.curvesDown(ray, curvature))
	}
	// Along the ray from x, f has the constant slope r·d + x·Qd. Choose x to make that least.
	endless := false
	for k, weight := range image {
		x := d.x.extents[k].Anchor
		if d.x.extents[k].Separable {
			x = d.x.least(k, weight.Sign())
		}
		switch {
		case math.IsNaN(x):
			return false, nil
		case math.IsInf(x, 0):
			endless = true
		default:
			slope = slope.Add(weight.Mul(exact.Float(x)))
		}
	}
	if endless || slope.Sign() < 0 {
		return false, fmt.Errorf("%w: %w", ErrUnbounded, d.fallsSteadily(ray, slope, endless))
	}
	return false, nil
}
