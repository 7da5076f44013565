package reference

import (
	"fmt"
	"math"
	"slices"
)

// Box is the set Lower ≤ x ≤ Upper. A bound may be infinite.
type Box struct{ Lower, Upper []float64 }

// Project implements [Set].
func (b Box) Project(x []float64) {
	for k := range x {
		x[k] = min(max(x[k], b.Lower[k]), b.Upper[k])
	}
}

// Check implements [Set].
func (b Box) Check(dim int) error {
	if len(b.Lower) != dim || len(b.Upper) != dim {
		return fmt.Errorf("the box has %d lower and %d upper bounds for %d variables", len(b.Lower), len(b.Upper), dim)
	}
	for k, lower := range b.Lower {
		upper := b.Upper[k]
		if math.IsNaN(lower) || math.IsNaN(upper) {
			return fmt.Errorf("a bound of the box is NaN: lower %v, upper %v", lower, upper)
		}
		if lower > upper || math.IsInf(lower, 1) || math.IsInf(upper, -1) {
			return fmt.Errorf("the box is empty: no number lies between lower %v and upper %v", lower, upper)
		}
	}
	return nil
}

func (b Box) clone() builtInSet {
	if !slices.ContainsFunc(b.Lower, finite) && !slices.ContainsFunc(b.Upper, finite) {
		return Space{}
	}
	return Box{slices.Clone(b.Lower), slices.Clone(b.Upper)}
}

func (b Box) extent(k int) Extent { return interval(b.Lower[k], b.Upper[k]) }

func (Box) tolerance([]float64) float64 { return 0 }

func (b Box) projectGradient(g, x []float64) {
	for k := range g {
		g[k] = min(max(g[k], x[k]-b.Upper[k]), x[k]-b.Lower[k])
	}
}
