package reference

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Set is one agent's constraint X_i. Assumption 1 asks that it be nonempty,
// closed and convex.
type Set interface {
	// Project replaces x by Π[x], the nearest point of the set.
	Project(x []float64)

	// Check returns an error unless this is a nonempty set in dim dimensions.
	Check(dim int) error
}

// Space is all of space: no constraint.
type Space struct{}

// Project implements [Set].
func (Space) Project([]float64) {}

// Check implements [Set].
func (Space) Check(int) error { return nil }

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

func (b Box) unbounded() bool {
	return !slices.ContainsFunc(b.Lower, finite) && !slices.ContainsFunc(b.Upper, finite)
}

// Ball is the set ‖x − Center‖ ≤ Radius. A nil Center is the origin.
type Ball struct {
	Center []float64
	Radius float64
}

// Project implements [Set].
func (b Ball) Project(x []float64) {
	center := b.Center
	if center == nil {
		center = make([]float64, len(x))
	}
	distance := floats.Distance(x, center, 2)
	if !(distance > b.Radius) {
		return
	}
	floats.Sub(x, center)
	if !finite(distance) { // only the direction matters, and its length must not overflow
		floats.Scale(0x1p-64, x)
		distance = floats.Norm(x, 2)
	}
	for k, c := range center {
		x[k] = c + float64(x[k]/distance*b.Radius)
	}
}

// Check implements [Set].
func (b Ball) Check(dim int) error {
	if b.Radius < 0 {
		return fmt.Errorf("the ball is empty: its radius is %v", b.Radius)
	}
	if !finite(b.Radius) {
		return fmt.Errorf("the ball's radius is %v, not a finite number", b.Radius)
	}
	if b.Center == nil {
		return nil
	}
	return checkVector("the ball's center", b.Center, dim)
}

// Simplex is the set x ≥ 0, Σ x = Total.
type Simplex struct{ Total float64 }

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

// contains reports whether x is in the set: exactly for a box, and up to the
// rounding of a projection for sets whose boundary float64 cannot hold.
func contains(set Set, x []float64) bool {
	nearest := slices.Clone(x)
	set.Project(nearest)
	rounding, allowed := 4*roundoff(len(x)+2), 0.0
	switch set := set.(type) {
	case Box:
		return slices.Equal(nearest, x)
	case Ball:
		allowed = rounding * set.Radius
	}
	for _, value := range x {
		allowed += float64(rounding * math.Abs(value)) // term by term, since ‖x‖₁ can overflow
	}
	return floats.EqualFunc(nearest, x, func(a, b float64) bool { return math.Abs(a-b) <= allowed })
}

// projectGradient replaces g by x − Π[x − g]. Where the set allows, it avoids
// x − g, in which a small gradient is lost.
func projectGradient(set Set, g, x []float64) {
	switch set := set.(type) {
	case Space:
	case Box:
		for k := range g {
			g[k] = min(max(g[k], x[k]-set.Upper[k]), x[k]-set.Lower[k])
		}
	case Ball:
		set.projectGradient(g, x)
	case Simplex:
		set.projectGradient(g, x)
	default:
		projectGradientPlainly(set, g, x)
	}
}

func projectGradientPlainly(set Set, g, x []float64) {
	floats.SubTo(g, x, g)
	set.Project(g)
	floats.SubTo(g, x, g)
}

// projectGradient adds to g the part of x − g that lies outside the ball.
func (b Ball) projectGradient(g, x []float64) {
	if b.Center != nil {
		x = floats.SubTo(make([]float64, len(x)), x, b.Center)
	}
	y := floats.SubTo(make([]float64, len(x)), x, g)
	switch distance := floats.Norm(y, 2); {
	case distance <= b.Radius:
	case distance <= 2*b.Radius && finite(distance):
		floats.AddScaled(g, (distance-b.Radius)/distance, y)
	default: // g is larger than the ball, and would cancel in that sum
		projectGradientPlainly(Ball{Radius: b.Radius}, g, x)
	}
}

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

// byValue turns a pointer to one of this package's sets into the set, so that
// type switches know it.
func byValue(set Set) Set {
	switch set := set.(type) {
	case *Space:
		return pointee(set)
	case *Box:
		return pointee(set)
	case *Ball:
		return pointee(set)
	case *Simplex:
		return pointee(set)
	}
	return set
}

func pointee[S Set](set *S) Set {
	if set == nil {
		return nil
	}
	return *set
}
