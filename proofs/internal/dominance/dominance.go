// Package dominance checks, in exact arithmetic and one sparse row at a time,
// the certificates whose proof is a positive vector v.
package dominance

import (
	"fmt"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// entryCost is the work of one exact term.
const entryCost = 300

// Weighted returns nil if every agent has
//
//	γ_i Σ_j L_ij (1 + D_ij + D_ji) v_j < 2 v_i.
func Weighted(meter *work.Meter, p *reference.Problem, stepsizes, weights []float64) error {
	v := exact.Floats(weights)
	var sum exact.Sum
	for i, stepsize := range stepsizes {
		neighbours, constants := p.Lipschitz().Row(i)
		if err := meter.Spend(entryCost * float64(len(neighbours)+1)); err != nil {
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

// Contraction returns nil if |I − ΓQ| v < v.
func Contraction(meter *work.Meter, p *reference.Problem, f *quadratic.Form, stepsizes, weights []float64) error {
	v := exact.Floats(weights)
	var sum exact.Sum
	for i, stepsize := range exact.Floats(stepsizes) {
		from, to := p.Block(i)
		for k := from; k < to; k++ {
			columns, values := f.Row(k)
			if err := meter.Spend(entryCost * float64(len(columns)+1)); err != nil {
				return err
			}
			own := exact.Power(0)
			for e, l := range columns {
				if l == k {
					own = own.Sub(stepsize.Mul(values[e]))
				} else {
					sum.AddProduct(stepsize.Mul(values[e]).Abs(), v[l])
				}
			}
			sum.AddProduct(own.Abs(), v[k])
			if image := sum.Take(); image.Cmp(v[k]) >= 0 {
				return fmt.Errorf("|I − ΓQ| multiplies the weight of variable %d by %.6g, and must shrink it", k, image.Over(v[k]))
			}
		}
	}
	return nil
}
