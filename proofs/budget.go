package proofs

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/rate"
)

// decays is the guarantee of a kind that proves a rate.
func decays(c *Certificate, overshoot float64) Guarantee {
	statement := fmt.Sprintf("%sthe distance to the minimiser is at most a constant times ρ^t, where ρ = %v.", everyRun, c.Proof.Rate)
	return Guarantee{Convergence: true, Rate: c.Proof.Rate, Overshoot: max(overshoot, 1), Statement: statement}
}

// Budget returns a number of steps from which on the excess of the cost over its minimum is at
// most fall times its first value, from every start and under every admissible schedule.
// It is not ok if no rate was proved, or if fall is not between 0 and 1.
func (g *Guarantee) Budget(fall float64) (steps int, ok bool) {
	const mostSteps = 1 << 50
	if g == nil || !(g.Rate > 0 && g.Rate < 1 && fall > 0 && fall < 1) {
		return 0, false
	}
	// The logarithms only propose a number, and directed rounding checks it.
	estimate := (math.Log(g.Overshoot) - math.Log(fall)) / (-2 * math.Log(g.Rate))
	for spare := 0x1p-40; spare < 1 && estimate < mostSteps; spare *= 16 {
		steps = int(math.Ceil(estimate * (1 + spare)))
		if rate.Rate(g.Rate).AfterAtMost(2*steps)*g.Overshoot < fall { // strictly, which covers the rounding of the product
			return steps, true
		}
	}
	return 0, false
}
