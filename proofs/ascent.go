package proofs

import (
	"fmt"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/proofs/internal/work"
)

// The arithmetic in which an ascent or a cycle is proved.
const (
	exactly  = "exact arithmetic"
	shadowed = "rigorous float64 enclosures, by Brouwer's fixed-point theorem"
)

// maxBits bounds the precision that a hint may ask for.
const maxBits = 1 << 13

func (c *checker) exactAscent(meter *work.Meter, _ Proof) (*Finding, error) {
	run, err := c.plan.Begin(meter, c.start, replay.Options{})
	if err != nil {
		return nil, err
	}
	var values, squares [2]exact.Number // f is value/square
	for k, time := range []int{0, c.plan.Period} {
		if err := run.Advance(time); err != nil {
			return nil, err
		}
		value, _, err := c.form.At(meter, run.X, run.Denominator)
		if err != nil {
			return nil, err
		}
		values[k] = value.Add(c.plan.Penalty(run.X).Mul(run.Denominator))
		squares[k] = run.Denominator.Mul(run.Denominator)
	}
	change := values[1].Mul(squares[0]).Sub(values[0].Mul(squares[1]))
	rise := change.Over(squares[0].Mul(squares[1]))
	if change.Sign() <= 0 {
		return nil, c.noRise(rise)
	}
	return c.rises(rise, exactly), nil
}

func (c *checker) enclosedAscent(meter *work.Meter, proof Proof) (*Finding, error) {
	low, high, err := c.encloseChange(meter, c.plan.Period, proof.Lap.Bits)
	switch {
	case err != nil:
		return nil, err
	case low.Sign() > 0:
		return c.rises(low.Over(exact.Power(0)), "rigorous enclosures"), nil
	case high.Sign() <= 0:
		return nil, c.noRise(high.Float())
	}
	return nil, hint.ErrImprecise
}

func (c *checker) shadowedAscent(meter *work.Meter, _ Proof) (*Finding, error) {
	rows := len(c.Schedule.Ages)
	run, err := shadow.Prove(meter, c.rule, c.Schedule, shadow.Open, c.Start, rows, rows)
	if err != nil {
		return nil, err
	}
	low, high := run.Change()
	switch {
	case low > 0:
		return c.rises(low, shadowed), nil
	case high <= 0:
		return nil, c.noRise(high)
	}
	return nil, fmt.Errorf("f was not proved to rise: it changes by between %.3g and %.3g", low, high)
}

// encloseChange bounds f(x(steps)) − f(x(0)), from iterates that are right to
// that many bits below the size of the start.
func (c *checker) encloseChange(meter *work.Meter, steps, bits int) (low, high exact.Number, err error) {
	if bits < 1 || bits > maxBits {
		return low, high, hint.ErrFails
	}
	errorBits, err := c.plan.Prepare(meter, steps, bits, 1)
	if err != nil {
		return low, high, err
	}
	accuracy := bits - exact.Norm(c.start).Log2()
	first, last, err := c.plan.Ends(meter, c.start, errorBits+accuracy, steps, false)
	if err != nil {
		return low, high, err
	}
	radius := exact.Power(-accuracy)
	spread := c.plan.Penalty(slices.Repeat([]exact.Number{radius}, len(first)))
	var lows, highs [2]exact.Number
	for k, x := range [][]exact.Number{first, last} {
		least, greatest, err := c.form.Range(meter, x, radius)
		if err != nil {
			return low, high, err
		}
		penalty := c.plan.Penalty(x)
		lows[k], highs[k] = least.Add(penalty).Sub(spread), greatest.Add(penalty).Add(spread)
	}
	return lows[1].Sub(highs[0]), highs[1].Sub(lows[0]), nil
}

func (c *checker) rises(rise float64, arithmetic string) *Finding {
	steps := len(c.Schedule.Ages)
	return &Finding{Steps: steps, Rise: rise, Statement: fmt.Sprintf(
		"After %s of the listed admissible schedule from %s, %s is above its starting value, by about %.3g. Proved in %s.",
		replay.CountSteps(steps), c.startName(), costName(c.Problem), rise, arithmetic)}
}

func (c *checker) noRise(change float64) error {
	return refutation(fmt.Sprintf("f does not rise: after %s it has changed by %.3g", replay.CountSteps(len(c.Schedule.Ages)), change))
}
