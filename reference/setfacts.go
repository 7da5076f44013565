package reference

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// An Extent is all that may be assumed of one variable's place in its agent's set.
type Extent struct {
	// Lower and Upper hold the variable. Separable says that nothing else constrains it.
	Lower, Upper float64
	Separable    bool

	// Anchor is the variable's exact value at one point of the set, or NaN if none is known.
	Anchor float64

	// Radius bounds its distance from Anchor, or is +Inf where the set states no bound.
	Radius float64
}

// Bounded reports whether the variable is known to stay in a bounded range.
func (e Extent) Bounded() bool { return finite(e.Radius) || finite(e.Lower) && finite(e.Upper) }

func interval(lower, upper float64) Extent {
	return Extent{Lower: lower, Upper: upper, Separable: true, Anchor: min(max(0, lower), upper), Radius: math.Inf(1)}
}

// Extents returns, as a new slice, the extent of each variable.
func (p *Problem) Extents() []Extent {
	extents := make([]Extent, 0, p.Dim())
	for i, set := range p.sets {
		for k := range p.spec.Blocks[i] {
			extents = append(extents, set.extent(k))
		}
	}
	return extents
}

// Bounds returns X as one box over all the variables, with an infinite bound
// where there is none, if every agent's set is a [Box] or [Space].
func (p *Problem) Bounds() (bounds Box, ok bool) {
	bounds = Box{make([]float64, p.Dim()), make([]float64, p.Dim())}
	for k, e := range p.Extents() {
		if !e.Separable {
			return Box{}, false
		}
		bounds.Lower[k], bounds.Upper[k] = e.Lower, e.Upper
	}
	return bounds, true
}

// A SetKind is a family of sets that tie the variables of a block together, as
// a [Ball] does. Each has a file of its own, from which problem files learn it.
type SetKind struct {
	// Key names the kind in a problem file.
	Key string

	// Number names the parameter that every member has. Vector names an optional
	// one with an entry for each variable, or is empty.
	Number, Vector string

	// New returns the member with those parameters.
	New func(number float64, vector []float64) Set
}

// setKinds is filled by each kind's file as the program starts.
var setKinds = map[string]SetKind{}

// SetKinds lists the kinds, by key.
func SetKinds() []SetKind {
	return slices.SortedFunc(maps.Values(setKinds), func(a, b SetKind) int { return strings.Compare(a.Key, b.Key) })
}

// A kindMember is a set of a [SetKind].
type kindMember interface {
	parameters() (key string, number float64, vector []float64)
}

// KindOf undoes [SetKind.New]. It is not ok for a [Box], for [Space] or for the user's own set.
func KindOf(set Set) (kind SetKind, number float64, vector []float64, ok bool) {
	member, ok := adopt(set).(kindMember)
	if !ok {
		return SetKind{}, 0, nil, false
	}
	key, number, vector := member.parameters()
	return setKinds[key], number, vector, true
}
