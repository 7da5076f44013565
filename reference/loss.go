package reference

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// A Loss is the penalty φ(u, b) that a [Regression] pays for predicting u
// where the target is b. Each has a file of its own, which states its facts.
type Loss string

// LossFacts are all that may be assumed of a [Loss].
type LossFacts struct {
	// LeastCurvature and GreatestCurvature bound the second derivative of φ in u.
	LeastCurvature, GreatestCurvature float64

	Nonnegative bool // φ ≥ 0, so that Assumption 2 holds
	Labels      bool // every target must be 1 or −1
	Unattained  bool // φ never reaches its infimum, so f may have no minimiser

	// GreatestSlope and GreatestThird bound the sizes of the first and third derivatives.
	GreatestSlope, GreatestThird float64

	// Growth bounds |φ|/m², |φ′|/m and |φ″|, where m = |u| + |b|.
	Growth float64

	// LeastCurvedAt is a u − b at which a loss that is not convex has its least curvature.
	LeastCurvedAt float64
}

type lossDefinition struct {
	LossFacts
	value       func(u, b float64) float64
	derivatives func(u, b float64) (slope, curvature float64) // in u
}

// losses is filled by each loss's file as the program starts.
var losses = map[Loss]lossDefinition{}

// Losses lists the losses, the most convex first.
func Losses() []Loss {
	return slices.SortedFunc(maps.Keys(losses), func(a, b Loss) int {
		return cmp.Or(cmp.Compare(losses[b].LeastCurvature, losses[a].LeastCurvature), cmp.Compare(a, b))
	})
}

// Facts returns what is known of the loss, which is nothing if it is not one of [Losses].
func (l Loss) Facts() LossFacts {
	if known, ok := losses[l]; ok {
		return known.LossFacts
	}
	unbounded := math.Inf(1)
	return LossFacts{LeastCurvature: -unbounded, GreatestCurvature: unbounded, GreatestSlope: unbounded, GreatestThird: unbounded, Growth: unbounded}
}
