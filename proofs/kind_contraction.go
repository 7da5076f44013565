package proofs

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference/feature"
)

var contractionArgument = argument{
	supports:    feature.Blocks | feature.Delays | feature.Rests | feature.Threads | feature.Boxes | feature.L1 | feature.Jitter,
	shapes:      func(c *Certificate) error { return c.checkLists(c.Problem.Dim(), 0, 0) },
	boundsBelow: true, // it makes Q definite
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		statement := everyRun + "the iterates converge to the one minimiser, so " + settles +
			". That holds for any bounded gaps and delays between agents, but not with an own delay. Descent is not claimed."
		return Guarantee{Convergence: true, Statement: statement}, checkContraction(meter, c, 1)
	},
}

// checkContraction returns nil if every update shrinks the weighted error by enough to keep up a rate:
//
//	|1 − γ_k Q_kk| v_k + γ_k Σ_{j≠k} |Q_kj| ρ^−D_kj v_j < ρ^(1 + G_k) v_k.
//
// At ρ = 1 that is |I − ΓQ| v < v.
func checkContraction(meter *work.Meter, c *Certificate, r rate.Rate) error {
	f, err := quadratic.New(meter, c.Problem.Objective())
	if err != nil {
		return err
	}
	p, v := c.Problem, exact.Floats(c.Proof.Weights)
	owners := p.Owners(p.Dim())
	staleness := map[int]exact.Number{} // ρ^−D, by delay
	staleness[0] = exact.Power(0)
	for _, link := range p.Links() {
		if _, known := staleness[link.Delay]; known {
			continue
		}
		if math.IsInf(r.Before(link.Delay), 1) {
			return fmt.Errorf("a delay of %d is too long for the rate %v", link.Delay, r)
		}
		staleness[link.Delay] = exact.Float(r.Before(link.Delay))
	}
	var sum exact.Sum
	for k, stepsize := range exact.Floats(p.VariableStepsizes(c.Stepsizes)) {
		columns, values := f.Row(k)
		if err := meter.Spend(exactTermCost * float64(len(columns)+1)); err != nil {
			return err
		}
		own := exact.Power(0)
		for e, l := range columns {
			if l == k {
				own = own.Sub(stepsize.Mul(values[e]))
			} else {
				sum.AddProduct(stepsize.Mul(values[e]).Abs(), v[l].Mul(staleness[p.Delay(owners[k], owners[l])]))
			}
		}
		sum.AddProduct(own.Abs(), v[k])
		image, allowed := sum.Take(), r.After(1+p.Gap(owners[k]))
		if image.Cmp(v[k].Mul(exact.Float(allowed))) >= 0 {
			return fmt.Errorf("|I − ΓQ| multiplies the weight of variable %d by %.6g, and must shrink it below %.6g", k, image.Over(v[k]), allowed)
		}
	}
	return nil
}
