package proofs

import (
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
	"example.com/stalemate/reference"
)

// exactWork is the most that an exact proof may cost where enclosures would also do.
const exactWork = 6e9

func (v *verifier) ascent() (*Finding, error) {
	note, err := v.assumptionNote()
	if err != nil {
		return nil, err
	}
	steps := len(v.Schedule.Ages)
	method, prove := shadowed, v.shadowedRise
	if v.plan != nil {
		cost, err := v.plan.ExactCost(v.meter, steps)
		if err != nil {
			return nil, err
		}
		if method, prove = "exact arithmetic", v.exactRise; v.plan.Curved || cost > exactWork {
			method, prove = "rigorous enclosures", v.enclosedRise
		}
	}
	rise, err := prove(steps)
	if err != nil {
		return nil, err
	}
	return &Finding{Steps: steps, Rise: rise, Statement: fmt.Sprintf(
		"After %s of the listed admissible schedule from %s, %s is above its starting value, by about %.3g. Proved in %s.%s",
		replay.CountSteps(steps), v.startName(), costName(v.Problem), rise, method, note)}, nil
}

func (v *verifier) exactRise(steps int) (float64, error) {
	run, err := v.plan.Begin(v.meter, v.start, replay.Options{})
	if err != nil {
		return 0, err
	}
	var values, squares [2]exact.Number // f is value/square
	for k, time := range []int{0, steps} {
		if err := run.Advance(time); err != nil {
			return 0, err
		}
		if values[k], _, err = v.plan.Form.At(v.meter, run.X, run.Denominator); err != nil {
			return 0, err
		}
		values[k] = values[k].Add(v.plan.Penalty(run.X).Mul(run.Denominator))
		squares[k] = run.Denominator.Mul(run.Denominator)
	}
	change := values[1].Mul(squares[0]).Sub(values[0].Mul(squares[1]))
	rise := change.Over(squares[0].Mul(squares[1]))
	if change.Sign() <= 0 {
		return 0, noRise(steps, rise)
	}
	return rise, nil
}

// enclosedRise raises the precision until the ranges of f at the two ends part.
func (v *verifier) enclosedRise(steps int) (float64, error) {
	for _, guard := range []int{96, 512, 4096} {
		low, high, err := v.encloseChange(steps, guard)
		switch {
		case err != nil:
			return 0, err
		case low.Sign() > 0:
			return low.Over(exact.Power(0)), nil
		case high.Sign() <= 0:
			return 0, noRise(steps, high.Float())
		}
	}
	return 0, errors.New("f was not proved to rise: its values at the start and at the end agree to over a thousand digits")
}

// shadowedRise is for a loss that is not quadratic.
func (v *verifier) shadowedRise(steps int) (float64, error) {
	run, err := v.shadowListed(shadow.Open, steps)
	if err != nil {
		return 0, err
	}
	switch low, high := run.Change(); {
	case low > 0:
		return low, nil
	case high <= 0:
		return 0, noRise(steps, high)
	default:
		return 0, fmt.Errorf("f was not proved to rise: it changes by between %.3g and %.3g", low, high)
	}
}

// encloseChange bounds f(x(steps)) − f(x(0)), from iterates that are right to
// that many bits below the size of the start.
func (v *verifier) encloseChange(steps, guard int) (low, high exact.Number, err error) {
	errorBits, err := v.plan.ErrorBits(v.meter, steps)
	if err != nil {
		return low, high, err
	}
	accuracy := guard - exact.Norm(v.start).Log2()
	if err := v.plan.Afford(v.meter, steps, errorBits+guard, 1); err != nil {
		return low, high, err
	}
	first, last, err := v.plan.Ends(v.meter, v.start, errorBits+accuracy, steps, false)
	if err != nil {
		return low, high, err
	}
	var lows, highs [2]exact.Number
	for k, x := range [][]exact.Number{first, last} {
		if lows[k], highs[k], err = v.plan.Form.Range(v.meter, x, exact.Power(-accuracy)); err != nil {
			return low, high, err
		}
		penalty, spread := v.plan.Penalty(x), v.plan.Penalty(slices.Repeat([]exact.Number{exact.Power(-accuracy)}, len(x)))
		lows[k], highs[k] = lows[k].Add(penalty).Sub(spread), highs[k].Add(penalty).Add(spread)
	}
	return lows[1].Sub(highs[0]), highs[1].Sub(lows[0]), nil
}

func noRise(steps int, change float64) error {
	return refutation(fmt.Sprintf("f does not rise: after %s it has changed by %.3g", replay.CountSteps(steps), change))
}

func costName(p *reference.Problem) string {
	if p.L1() != nil {
		return "f with its l1 term"
	}
	return "f"
}

// startName allows for sets whose boundary float64 cannot hold.
func (v *verifier) startName() string {
	if _, boxed := v.Problem.Bounds(); !boxed {
		return "the listed start (projected exactly onto the set)"
	}
	return "the listed start"
}
