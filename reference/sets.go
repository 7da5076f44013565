package reference

import (
	"math"
	"reflect"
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

// A builtInSet is a set of this package, which has a file of its own.
type builtInSet interface {
	Set

	// clone returns the set as a value that shares no memory.
	clone() builtInSet

	// extent describes variable k of the block.
	extent(k int) Extent

	// tolerance is how far each entry of x may be from its projection, for x
	// to count as a member where float64 cannot hold the boundary.
	tolerance(x []float64) float64

	// projectGradient replaces g by x − Π[x − g]. Where the set allows, it
	// avoids x − g, in which a small gradient is lost.
	projectGradient(g, x []float64)
}

// adopt gives any set the methods of a built-in one. A user's type that embeds
// a built-in set may project differently, so it stays the user's.
func adopt(set Set) builtInSet {
	value := reflect.Indirect(reflect.ValueOf(set))
	known, ok := set.(builtInSet)
	switch {
	case set == nil || ok && !value.IsValid():
		return Space{}
	case ok && value.Type().PkgPath() == reflect.TypeFor[Space]().PkgPath():
		return known
	default:
		return userSet{set}
	}
}

func contains(set builtInSet, x []float64) bool {
	nearest, allowed := slices.Clone(x), set.tolerance(x)
	set.Project(nearest)
	return floats.EqualFunc(nearest, x, func(a, b float64) bool { return math.Abs(a-b) <= allowed })
}

// projectionRounding bounds the rounding of a projection that sums x and a length.
func projectionRounding(x []float64, length float64) float64 {
	rounding := 4 * roundoff(len(x)+2)
	allowed := rounding * length
	for _, value := range x {
		allowed += float64(rounding * math.Abs(value)) // term by term, since ‖x‖₁ can overflow
	}
	return allowed
}

// Space is all of space: no constraint.
type Space struct{}

// Project implements [Set].
func (Space) Project([]float64) {}

// Check implements [Set].
func (Space) Check(int) error { return nil }

func (Space) clone() builtInSet              { return Space{} }
func (Space) extent(int) Extent              { return interval(math.Inf(-1), math.Inf(1)) }
func (Space) tolerance([]float64) float64    { return 0 }
func (Space) projectGradient(_, _ []float64) {}

// userSet knows nothing of a set but its projection.
type userSet struct{ Set }

func (u userSet) clone() builtInSet           { return u }
func (userSet) tolerance(x []float64) float64 { return projectionRounding(x, 0) }

func (userSet) extent(int) Extent {
	return Extent{Lower: math.Inf(-1), Upper: math.Inf(1), Anchor: math.NaN(), Radius: math.Inf(1)}
}

func (u userSet) projectGradient(g, x []float64) {
	floats.SubTo(g, x, g)
	u.Project(g)
	floats.SubTo(g, x, g)
}
