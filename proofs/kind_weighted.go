package proofs

import (
	"fmt"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// exactTermCost is the work of one exact term in a sparse row.
const exactTermCost = 300

var descends = Guarantee{Convergence: true, Descent: true, Statement: everyRun +
	"f never exceeds its value at the start, the steps are square summable, and " + settles + "."}

var weightedArgument = argument{
	scope:      func(*reference.Problem) string { return "" },
	shapes:     func(c *Certificate) error { return c.checkLists(c.Problem.Agents(), 0, 0) },
	inequality: func(meter *work.Meter, c *Certificate) error { return checkLoads(meter, c, c.Proof.Weights) },
	guarantee:  descends,
}

// The local rule is the case of equal weights.
var localRuleArgument = argument{
	scope:  weightedArgument.scope,
	shapes: func(c *Certificate) error { return c.checkLists(0, 0, 0) },
	inequality: func(meter *work.Meter, c *Certificate) error {
		return checkLoads(meter, c, slices.Repeat([]float64{1}, c.Problem.Agents()))
	},
	guarantee: descends,
}

// checkLoads returns nil if every agent has
//
//	γ_i Σ_j L_ij (1 + D_ij + D_ji) v_j < 2 v_i.
func checkLoads(meter *work.Meter, c *Certificate, weights []float64) error {
	p, v := c.Problem, exact.Floats(weights)
	var sum exact.Sum
	for i, stepsize := range c.Stepsizes {
		neighbours, constants := p.Lipschitz().Row(i)
		if err := meter.Spend(exactTermCost * float64(len(neighbours)+1)); err != nil {
			return err
		}
		for e, j := range neighbours {
			roundTrip := exact.Float(float64(1 + p.Delay(i, j) + p.Delay(j, i)))
			sum.AddProduct(exact.Float(constants[e]).Mul(roundTrip), v[j])
		}
		if used, allowed := sum.Take().Mul(exact.Float(stepsize)), v[i].Shift(1); used.Cmp(allowed) >= 0 {
			return fmt.Errorf("the stepsize of agent %d is %.6g times its bound, and must be below it", i, used.Over(allowed))
		}
	}
	return nil
}
