package proofs

import (
	"fmt"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
)

// maxCycleStates keeps one comparison of states, which cannot be interrupted, short.
const maxCycleStates = 1 << 19

// enteredCycle is for a schedule that reads from before its first row, as early
// says. A periodic orbit of such a schedule need not be reachable from any start,
// so the listed run itself must come back exactly to a state that it has had.
func (v *verifier) enteredCycle(early error, note string) (*Finding, error) {
	unconfirmed := fmt.Errorf("%w, so its run must repeat exactly, and that was not seen", early)
	if v.plan == nil || v.plan.Curved {
		return nil, unconfirmed
	}
	if v.plan.States() > maxCycleStates {
		return nil, fmt.Errorf("%w: it must compare histories of %d numbers", ErrTooCostly, v.plan.States())
	}
	meter := v.meter.Within(exactWork)
	run, err := v.plan.Begin(meter, v.start, replay.Options{})
	if err != nil {
		return nil, err
	}
	// Brent's method: each stretch is compared with its own beginning, and the next is twice as long.
	period, n := v.plan.Period, len(v.start)
	for stretch := period; stretch <= maxPasses*(period+v.plan.Depth); stretch *= 2 {
		mark, denominator, since, moves := run.State(), run.Denominator, run.Time, false
		differs := func(x []exact.Number) bool {
			return exact.Norm(exact.Difference(x, run.Denominator, mark, denominator)).Sign() != 0
		}
		for run.Time < since+stretch {
			if err := run.Advance(run.Time + 1); err != nil {
				return nil, err
			}
			words := exact.Norm(run.X).Words() + run.Denominator.Words()
			if err := meter.Spend(10 * float64(n+len(mark)/period) * exact.ProductCost(words, words)); err != nil {
				return nil, err
			}
			switch {
			case differs(run.X):
				moves = true
			case run.Time%period != 0 || differs(run.State()):
			case !moves:
				return nil, errStill
			default:
				return &Finding{Steps: run.Time, Statement: fmt.Sprintf(
					"Under the listed admissible schedule, the run from %s is periodic from step %d on: it moves, and returns "+
						"exactly every %s, so it never converges. Proved in exact arithmetic.%s",
					v.startName(), since, replay.CountSteps(run.Time-since), note)}, nil
			}
		}
	}
	return nil, unconfirmed
}
