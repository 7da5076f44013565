package reference

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Simplex is the set x ≥ 0, Σ x = Total.
type Simplex struct{ Total float64 }

func init() {
	setKinds["simplex"] = SetKind{"simplex", "total", "", func(total float64, _ []float64) Set { return Simplex{total} }}
}

func (s Simplex) parameters() (string, float64, []float64) { return "simplex", s.Total, nil }

// Project implements [Set]. The projection is max(x − θ, 0) for the θ that
// gives the right total.
func (s Simplex) Project(x []float64) {
	// Shifting changes nothing, and keeps a small total from being lost in a large x.
	floats.AddConst(-slices.Max(x), x)
	descending := slices.Sorted(slices.Values(x))
	slices.Reverse(descending)
	sum, threshold := -s.Total, math.Inf(-1)
	for k, value := range descending {
		sum += value
		threshold = max(threshold, sum/float64(k+1))
	}
	for k := range x {
		x[k] = max(x[k]-threshold, 0)
	}
}

// Check implements [Set].
func (s Simplex) Check(int) error {
	if s.Total < 0 {
		return fmt.Errorf("the simplex is empty: its total is %v", s.Total)
	}
	if !finite(s.Total) {
		return fmt.Errorf("the simplex's total is %v, not a finite number", s.Total)
	}
	return nil
}

func (s Simplex) clone() builtInSet { return s }

// extent is anchored at the first vertex.
func (s Simplex) extent(k int) Extent {
	e := Extent{Lower: 0, Upper: s.Total, Radius: s.Total}
	if k == 0 {
		e.Anchor = s.Total
	}
	return e
}

func (Simplex) tolerance(x []float64) float64 { return projectionRounding(x, 0) }

// projectGradient uses x − Π[x − g] = min(g + θ, x), and sums x and g apart to find θ.
func (s Simplex) projectGradient(g, x []float64) {
	floats.AddConst(-slices.Min(g), g)
	keys, order := make([]float64, len(x)), make([]int, len(x))
	floats.Argsort(floats.SubTo(keys, g, x), order)
	mass, slope, threshold := -s.Total, 0.0, math.Inf(-1)
	for m, k := range order {
		mass, slope = mass+x[k], slope+g[k]
		threshold = max(threshold, (mass-slope)/float64(m+1))
	}
	for k := range g {
		g[k] = min(g[k]+threshold, x[k])
	}
}
