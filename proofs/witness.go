package proofs

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// Errors that say why nothing was proved. Test for them with [errors.Is].
var (
	// ErrUnbounded reports an exactly checked feasible ray along which f falls for ever.
	ErrUnbounded = bounded.ErrUnbounded
	// ErrRounding goes with ErrUnbounded where rounding the entries that the ray touches could explain its fall.
	ErrRounding = bounded.ErrRounding
	// ErrUndecided reports that Assumption 2 was neither proved nor refuted.
	ErrUndecided = bounded.ErrUndecided
	// ErrUnsupported reports an objective, a set or another feature that has no rigorous arithmetic.
	ErrUnsupported = quadratic.ErrUnsupported
	// ErrTooCostly reports that a proof would pass its limit on work or memory.
	ErrTooCostly = work.ErrTooCostly
	// ErrUnconfirmed reports a witness whose claim no proof confirmed. It may still be true.
	ErrUnconfirmed = errors.New("the claim was neither proved nor refuted")
)

// isUndecided reports whether err says nothing about the truth of a claim.
func isUndecided(err error) bool {
	return errors.Is(err, ErrTooCostly) || errors.Is(err, ErrUnsupported) || errors.Is(err, ErrUndecided) || errors.Is(err, ErrUnconfirmed)
}

const workLimit = work.Limit

// A Witness is a run of Algorithm 1, and a claim about it.
type Witness struct {
	Claim     Claim
	Problem   *reference.Problem
	Stepsizes []float64
	Start     []float64
	Schedule  *reference.Recorded
	Proof     Proof
	// Rate is the ρ of the claim [Slow], above 0 and below 1: the distance to a minimiser
	// is not O(ρ^t). It is zero for any other claim.
	Rate float64
}

// Run returns the witness's run.
func (w *Witness) Run() reference.Run {
	run := reference.Run{Problem: w.Problem, Stepsizes: w.Stepsizes, Start: w.Start}
	if w.Schedule != nil {
		run.Schedule = w.Schedule
	}
	return run
}

// BoundedBelow decides Assumption 2. It returns nil if f, with any l1 term, is
// proved bounded below on X.
//
// Any other error than the context's wraps [ErrUnbounded] or
// [ErrUndecided], and gives the cause.
func BoundedBelow(ctx context.Context, p *reference.Problem) error {
	if p == nil {
		return fmt.Errorf("%w: the problem is missing", ErrUndecided)
	}
	_, err := bounded.Prove(work.NewMeter(ctx, workLimit), p, guessRay)
	return err
}

// admit returns no error if the run is well formed, and its rows repeat as an admissible schedule
// or, for a claim about one pass, begin one. With the hint of a stretch they too need only begin
// one, and it says so if they do no more.
func (w *Witness) admit(meter *work.Meter) (lacksTurn bool, err error) {
	if err := w.checkParts(); err != nil {
		return false, err
	}
	if err := w.Run().Check(); err != nil {
		return false, err
	}
	if err := meter.Spend(admissionCost(w.Problem, w.Schedule)); err != nil {
		return false, err
	}
	err = w.admitSchedule()
	mayLackTurn := w.Claim == Divergence && w.Proof.Stretch > 0 && restsFreely(w.Problem)
	if err != nil && mayLackTurn && w.Problem.CheckContinued(w.Schedule) == nil {
		return true, nil
	}
	return false, err
}

// restsFreely reports whether every agent may rest for as long as it likes, if it updates in the end.
func restsFreely(p *reference.Problem) bool { return p.Spec().Gaps == nil }

func (w *Witness) admitSchedule() error {
	check, rows := w.Problem.CheckContinued, len(w.Schedule.Ages)
	if w.Claim.repeats() {
		check = w.Problem.CheckRepeated
	}
	err := check(w.Schedule)
	if err == nil {
		return nil
	}
	if errors.Is(err, feature.ErrUnsupported) {
		return fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	// Under a limit on threads, sound rows may have a continuation that was not found.
	_, violated := errors.AsType[*reference.Violation](err)
	if !violated && !w.Claim.repeats() && w.Problem.CheckSchedule(w.Schedule, rows) == nil {
		return fmt.Errorf("%w: %w", ErrUnconfirmed, err)
	}
	return fmt.Errorf("the schedule is not admissible: %w", err)
}

func (w *Witness) checkParts() error {
	switch {
	case w == nil || w.Problem == nil:
		return errors.New("the problem is missing")
	case w.Schedule == nil:
		return errors.New("the schedule is missing")
	case w.Claim == Slow && !(w.Rate > 0 && w.Rate < 1):
		return fmt.Errorf("the claim %q needs a rate above 0 and below 1, but has %v", Slow, w.Rate)
	default:
		return w.Claim.check()
	}
}

// admissionCost is the work of checking a schedule and following it once. The check
// visits every listed link and every agent at every row, and cannot be interrupted.
// Agents take no room in a row of the file, so they are priced to keep it short.
func admissionCost(p *reference.Problem, schedule *reference.Recorded) float64 {
	rests, uncoupled := 0.0, 0.0
	for _, idle := range schedule.Idle {
		rests += float64(len(idle))
	}
	for _, link := range schedule.Links {
		if link[0] < 0 || link[0] >= p.Agents() {
			continue
		}
		if _, coupled := p.LinkIndex(link[0], link[1]); !coupled {
			uncoupled++
		}
	}
	return 40*float64(len(schedule.Ages))*float64(len(p.Links())+5*p.Agents()) + 10*rests*uncoupled
}
