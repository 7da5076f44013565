package semidefinite

import (
	"context"
	"math"
	"math/big"
	"slices"
)

// This file mends a Q that is diagonally dominant but for rounding, as a weighted graph
// Laplacian is. Such a Q can be flat in only one direction, which its signs give.

// exactBits is more than the whole range of float64, so that its sums are exact.
const exactBits = 2200

// offDiagonalSum returns Σ_{l≠k} |Q_kl| over the members, rounded up, and the number of its terms.
func (c component) offDiagonalSum(k int) (sum float64, terms int) {
	exact := new(big.Float).SetPrec(exactBits)
	for _, value := range c.couplings(k) {
		exact.Add(exact, big.NewFloat(math.Abs(value)))
		terms++
	}
	sum, accuracy := exact.Float64()
	if accuracy == big.Below {
		sum = math.Nextafter(sum, math.Inf(1))
	}
	return sum, terms
}

func (c component) nearlyDominant() bool {
	for k, entry := range c.diagonal {
		sum, terms := c.offDiagonalSum(k)
		if sum-entry > rounding(terms)*entry {
			return false
		}
	}
	return true
}

// mendDominant raises each entry that falls short of its row's sum to just that sum.
func (c component) mendDominant(ctx context.Context) (diagonal []float64, ok bool) {
	if c.bounded(ctx, c.diagonal) == nil {
		return c.diagonal, true
	}
	diagonal = slices.Clone(c.diagonal)
	surplus, trace := 0.0, 0.0
	for k, entry := range c.diagonal {
		sum, terms := c.offDiagonalSum(k)
		diagonal[k] = max(entry, sum)
		surplus += entry - sum
		trace += rounding(terms) * entry
	}
	signs, balanced := c.signs()
	if flat := balanced && surplus <= trace; flat && (c.falls(signs, 1) || c.falls(signs, -1)) {
		return nil, false
	}
	if c.bounded(ctx, diagonal) != nil { // Q is now exactly singular, and r misses its range by rounding
		diagonal[0] = math.Nextafter(diagonal[0], math.Inf(1))
	}
	return diagonal, c.diagonal[0] > 0
}

// signs gives ±1 to each member. They are balanced if every Q_kl·sign_k·sign_l off the
// diagonal is negative, so that each row's terms cancel.
func (c component) signs() (signs []float64, balanced bool) {
	signs, balanced = make([]float64, len(c.members)), true
	signs[0] = 1
	for k := range signs { // each member but the first is coupled to an earlier one
		for l, value := range c.couplings(k) {
			wanted := -signs[k] * math.Copysign(1, value)
			if signs[l] == 0 {
				signs[l] = wanted
			}
			balanced = balanced && signs[l] == wanted
		}
	}
	return signs, balanced
}

// falls reports whether the ray way·signs is feasible, and the cost falls along it by more
// than the rounding of the terms in its slope, wherever that is least.
func (c component) falls(signs []float64, way float64) bool {
	slope, gross := 0.0, 0.0
	for k, sign := range signs {
		if !c.free(k, way*sign) {
			return false
		}
		slope += way*sign*c.r[k] + c.l1[k]
		gross += math.Abs(c.r[k]) + c.l1[k]
	}
	for bounded := len(signs); bounded < len(c.r); bounded++ {
		tilt, size := 0.0, 0.0
		columns, values := c.q.Row(bounded)
		for e, k := range columns {
			tilt += way * signs[k] * values[e]
			size += math.Abs(values[e])
		}
		worst := c.box.Upper[bounded]
		if tilt > 0 {
			worst = c.box.Lower[bounded]
		}
		slope += tilt * worst
		gross += size * math.Abs(worst)
	}
	return !(slope >= -rounding(len(signs))*gross) || math.IsInf(gross, 0)
}
