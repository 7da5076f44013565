package certify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
)

// An edge is a guess that proof holds at every multiple of direction below scale.
// Lowering any one stepsize never spoils a certificate. The zero edge proves nothing.
type edge struct {
	kind      proofs.Kind
	direction []float64
	scale     float64
	margin    float64 // the share of scale to give up, so that the proof is quick
	proof     proofs.Multipliers
}

func scaled(scale float64, direction []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(direction)), scale, direction)
}

// times returns the edge in a unit that is so many times smaller.
func (e edge) times(factor float64) edge {
	e.scale *= factor
	return e
}

// within returns short stepsizes just below a share of the edge.
func (e edge) within(share float64) []float64 {
	stepsizes := scaled(share*e.scale, e.direction)
	for i, stepsize := range stepsizes {
		stepsizes[i] = shorten(stepsize)
	}
	return stepsizes
}

// precision is that of the four digits that a scale is reported to.
const precision = 2e-5

// bisect raises an edge towards high, while weights finds a proof.
func (e edge) bisect(high float64, weights func(scale float64) []float64) edge {
	for high > e.scale*(1+precision) && !math.IsInf(high, 0) {
		middle := math.Sqrt(e.scale) * math.Sqrt(high)
		if found := weights(middle); found != nil {
			e.scale, e.proof.Weights = middle, found
		} else {
			high = middle
		}
	}
	return e
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
