package guess

import (
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

// growth looks for a proof that f − min f grows along the listed run: by one
// backward pass if Q is definite, and otherwise by an enclosure.
func (d *divergence) growth() error {
	assumption, err := bounded.Prove(d.meter, d.run.Problem, LeastCurved)
	if err != nil {
		return err
	}
	value, gradient, err := d.form.At(d.meter, d.start, exact.Power(0))
	if err != nil {
		return err
	}
	step, err := d.stepToMinimiser(assumption, gradient)
	if err != nil {
		return err
	}
	if d.seen.Direction != nil {
		backward := &Growth{Steps: 2 * d.seen.Steps, NewtonStep: step, Direction: d.seen.Direction}
		if proved, err := d.check.holds(d.meter, Hint{Growth: backward}, work.Limit); proved || err != nil {
			return err
		}
	}
	excess, _, err := assumption.Excess(d.meter, d.form, value, gradient, step)
	if err != nil {
		return err
	}
	steps, err := timeOfRise(d.meter, d.plan, d.run.Start, excess.Mul(exact.Float(hint.GrowthFactor)), gradient, 8*d.seen.Steps)
	if err != nil {
		return err
	}
	for _, bits := range []int{128, 2048} {
		err := d.check(Hint{Growth: &Growth{Steps: steps, NewtonStep: step, Bits: bits}}, work.Limit)
		if err == nil || isStop(d.meter, err) {
			return err
		}
		if !errors.Is(err, hint.ErrImprecise) {
			break
		}
	}
	return fmt.Errorf("the run grows in float64, but after %s of the exact run, f − min f was not proved "+
		"to be 1,000 times its first value; the growth may come from rounding", replay.CountSteps(steps))
}

// stepToMinimiser returns nil where the bound on min f needs none, or can use none.
func (d *divergence) stepToMinimiser(assumption bounded.Proof, gradient []exact.Number) ([]float64, error) {
	if exact.Norm(d.form.R).Sign() == 0 {
		return nil, nil
	}
	margins, err := assumption.Margins(d.meter, d.form)
	if margins == nil || err != nil {
		return nil, err
	}
	return newtonStep(d.meter, d.form, gradient, margins)
}
