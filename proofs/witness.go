package proofs

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Errors that say why nothing was proved. Test for them with [errors.Is].
var (
	// ErrUnbounded reports an exactly checked feasible ray along which f falls for ever.
	ErrUnbounded = bounded.ErrUnbounded
	// ErrRounding goes with ErrUnbounded where rounding the entries that the ray touches could explain its fall.
	ErrRounding = bounded.ErrRounding
	// ErrUndecided reports that Assumption 2 was neither proved nor refuted.
	ErrUndecided = bounded.ErrUndecided
	// ErrUnsupported reports an objective or a set that has no rigorous arithmetic.
	ErrUnsupported = quadratic.ErrUnsupported
	// ErrTooCostly reports that a proof would pass its limit on work or memory.
	ErrTooCostly = work.ErrTooCostly
	// ErrUnconfirmed reports a witness whose claim no proof confirmed. It may still be true.
	ErrUnconfirmed = errors.New("the claim was neither proved nor refuted")
)

// A refutation is a proof that a witness's claim is false of its run.
type refutation string

func (r refutation) Error() string { return string(r) }

// undecidedUnlessRefuted marks the reason why a proof failed as [ErrUnconfirmed],
// unless it refutes the claim or already says that nothing was decided.
func undecidedUnlessRefuted(ctx context.Context, err error) error {
	_, refuted := errors.AsType[refutation](err)
	if refuted || errors.Is(err, ErrUnbounded) || ctx.Err() != nil || isUndecided(err) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnconfirmed, err)
}

// isUndecided reports whether err says nothing about the truth of a claim.
func isUndecided(err error) bool {
	return errors.Is(err, ErrTooCostly) || errors.Is(err, ErrUnsupported) || errors.Is(err, ErrUndecided) || errors.Is(err, ErrUnconfirmed)
}

// workLimit bounds one call, in units of about one float64 multiply-add.
const workLimit = 4e10

// A Witness is a run of Algorithm 1, and a claim about it.
type Witness struct {
	Claim     Claim
	Problem   *reference.Problem
	Stepsizes []float64
	Start     []float64
	Schedule  *reference.Recorded
	Proof     Proof
}

// Run returns the witness's run.
func (w *Witness) Run() reference.Run {
	run := reference.Run{Problem: w.Problem, Stepsizes: w.Stepsizes, Start: w.Start}
	if w.Schedule != nil {
		run.Schedule = w.Schedule
	}
	return run
}

// Verify proves the witness's claim: it checks the assumptions, that the
// schedule is admissible, and the claim itself.
//
// An error that is the context's, or wraps [ErrUnconfirmed], [ErrTooCostly],
// [ErrUnsupported] or [ErrUndecided], leaves the claim open. Any other rejects
// the witness: it is inadmissible, claims nothing, or is proved false.
func (w *Witness) Verify(ctx context.Context) (*Finding, error) {
	return w.verify(work.NewMeter(ctx, workLimit))
}

func (w *Witness) verify(meter *work.Meter) (*Finding, error) {
	v, err := newVerifier(meter, w)
	if err != nil {
		return nil, err
	}
	finding, err := claims[w.Claim].prove(v)
	if err != nil {
		return nil, undecidedUnlessRefuted(meter.Context(), err)
	}
	finding.Claim = w.Claim
	return finding, nil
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
	_, err := bounded.Prove(work.NewMeter(ctx, workLimit), p)
	return err
}

// A verifier holds a witness whose run is well formed and admissible.
type verifier struct {
	*Witness
	meter *work.Meter
	plan  *replay.Plan // nil for a loss that is not quadratic
	start []exact.Number
}

func newVerifier(meter *work.Meter, w *Witness) (*verifier, error) {
	if err := w.checkParts(); err != nil {
		return nil, err
	}
	if err := w.Run().Check(); err != nil {
		return nil, err
	}
	if err := meter.Spend(admissionCost(w.Problem, w.Schedule)); err != nil {
		return nil, err
	}
	if err := w.checkAdmissible(); err != nil {
		return nil, err
	}
	if w.Claim == Unproved {
		return nil, errNoClaim
	}
	horizon := reference.MaxDelay
	if !claims[w.Claim].repeats {
		horizon = len(w.Schedule.Ages)
	}
	v := &verifier{Witness: w, meter: meter, start: exact.Floats(w.Start)}
	if _, loss := w.Problem.Objective().(*reference.Regression); loss && !w.Problem.ConstantHessian() {
		return v, nil
	}
	form, err := quadratic.New(meter, w.Problem.Objective())
	if err != nil {
		return nil, err
	}
	v.plan, err = replay.NewPlan(meter, w.Problem, form, w.Stepsizes, w.Schedule, horizon)
	if err != nil {
		return nil, err
	}
	if claims[w.Claim].repeats && v.plan.Depth > maxAge {
		return nil, fmt.Errorf("%w: the schedule has an age of %d, but for this claim the limit is %d", ErrTooCostly, v.plan.Depth, maxAge)
	}
	return v, nil
}

// maxAge keeps a few bytes of a schedule that repeats from asking for long runs or large histories.
const maxAge = 1 << 19

var errNoClaim = errors.New("the witness claims nothing: it is a run to replay, and no proof")

// checkAdmissible returns nil if the rows repeat as an admissible schedule or,
// for a claim about one pass, begin one.
func (w *Witness) checkAdmissible() error {
	check, rows := w.Problem.CheckContinued, len(w.Schedule.Ages)
	if claims[w.Claim].repeats {
		check = w.Problem.CheckRepeated
	}
	err := check(w.Schedule)
	if err == nil {
		return nil
	}
	// Under a limit on threads, sound rows may have a continuation that was not found.
	_, violated := errors.AsType[*reference.Violation](err)
	if !violated && !claims[w.Claim].repeats && w.Problem.CheckSchedule(w.Schedule, rows) == nil {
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

// assumptionNote is for claims that stand unless f is proved unbounded below.
// It returns what their statement must add.
func (v *verifier) assumptionNote() (string, error) {
	_, err := bounded.Prove(v.meter.Within(workLimit/2), v.Problem)
	if errors.Is(err, ErrUndecided) {
		return " Whether f is bounded below (Assumption 2) was not decided.", nil
	}
	return "", err
}
