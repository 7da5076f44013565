package proofs

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/rate"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference/feature"
)

var contractionArgument = argument{
	supports: contractionRateArgument.supports | feature.RandomDraws,
	shapes: func(c *Certificate) error {
		if err := c.checkLists(c.Problem.Dim(), 0, 0); err != nil || c.Proof.Corrections == nil {
			return err
		}
		return c.checkEach(list{"corrections", c.Proof.Corrections, c.Problem.Dim(), -math.MaxFloat64, math.MaxFloat64})
	},
	boundsBelow: true, // a strict one makes Q definite, and any other asks for itself
	prove:       proveContraction,
}

func proveContraction(meter *work.Meter, c *Certificate) (Guarantee, error) {
	const anyDelays = ". That holds for any bounded gaps and delays between agents, but not with an own delay. "
	strict, err := checkContraction(meter, c, 1)
	if err != nil || strict {
		statement := everyRun + "the iterates converge to the one minimiser, so " + settles + anyDelays + "Descent is not claimed."
		return Guarantee{Convergence: true, Statement: statement}, err
	}
	// Equality needs every rest bounded, as a random draw's are not.
	if err := checkScope(contractionRateArgument.supports, "contraction with equality", c.Problem); err != nil {
		return Guarantee{}, err
	}
	_, err = bounded.Prove(meter, c.Problem, guessRay)
	statement := everyRun + "the iterates converge to a minimiser, so " + settles + anyDelays + "No rate is promised, and descent is not claimed."
	return Guarantee{Convergence: true, Statement: statement}, err
}

// checkContraction returns nil if every update shrinks the weighted error by enough to keep up a rate:
//
//	|1 − γ_k Q_kk| v_k + γ_k Σ_{j≠k} |Q_kj| ρ^−D_kj v_j < ρ^(1 + G_k) v_k.
//
// At ρ = 1 that is |I − ΓQ| v < v. A row with γ_k Q_kk < 1 may hold with equality, and the result is then not strict.
func checkContraction(meter *work.Meter, c *Certificate, r rate.Rate) (strict bool, err error) {
	f, err := quadratic.New(meter, c.Problem.Objective())
	if err != nil {
		return false, err
	}
	p, v := c.Problem, exact.Floats(c.Proof.Weights)
	for k, correction := range c.Proof.Corrections {
		v[k] = v[k].Add(exact.Float(correction))
		if v[k].Sign() <= 0 {
			return false, fmt.Errorf("the weight of variable %d is not positive once corrected", k)
		}
	}
	owners := p.Owners(p.Dim())
	staleness := map[int]exact.Number{} // ρ^−D, by delay
	staleness[0] = exact.Power(0)
	for _, link := range p.Links() {
		if _, known := staleness[link.Delay]; known {
			continue
		}
		if math.IsInf(r.Before(link.Delay), 1) {
			return false, fmt.Errorf("a delay of %d is too long for the rate %v", link.Delay, r)
		}
		staleness[link.Delay] = exact.Float(r.Before(link.Delay))
	}
	var sum exact.Sum
	strict = true
	for k, stepsize := range exact.Floats(p.VariableStepsizes(c.Stepsizes)) {
		columns, values := f.Row(k)
		if err := meter.Spend(exactTermCost * float64(len(columns)+1)); err != nil {
			return false, err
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
		excess := image.Cmp(v[k].Mul(exact.Float(allowed)))
		strict = strict && excess < 0
		if excess > 0 || excess == 0 && own.Sign() <= 0 {
			return false, fmt.Errorf("|I − ΓQ| multiplies the weight of variable %d by %.6g, and must shrink it below %.6g", k, image.Over(v[k]), allowed)
		}
	}
	return strict, nil
}
