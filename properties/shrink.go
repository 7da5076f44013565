package properties

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/reference"
)

// Shrink runs a check. If that finds a violation, it returns a [*Failure] with as
// small a case as it can find on which the same claim fails: few agents, steps and
// delays, no addition that it can do without, and round numbers.
// Otherwise it returns what the check did.
//
// A divergence or a cycle keeps its multiple of the bound, and still needs a stale read if it needed one.
// An objective of your own cannot be edited, and is shrunk as by [ShrinkRun].
func Shrink(ctx context.Context, check Check, s Subject, c Case) error {
	return shrink(ctx, check, s, c, false)
}

// ShrinkRun is [Shrink] for a problem that matters in itself. It keeps the problem
// and the stepsizes, and simplifies only the start and the schedule.
func ShrinkRun(ctx context.Context, check Check, s Subject, c Case) error {
	return shrink(ctx, check, s, c, true)
}

func shrink(ctx context.Context, check Check, s Subject, c Case, keepProblem bool) error {
	err := check(ctx, s, c)
	violation, violated := errors.AsType[*Violation](err)
	if !violated {
		return err
	}
	sh := &shrinker{ctx: ctx, check: check, subject: s, failure: Failure{Violation: violation, Case: c}}
	sh.witness, sh.failure.Finding = c.proved(ctx, violation)
	if keepProblem && sh.failure.Finding.BreaksConvergence() {
		sh.simplifySchedule()
	} else {
		sh.simplify(keepProblem)
	}
	if w := sh.witness; w != nil {
		sh.failure.Case = Case{Run: w.Run(), Steps: len(w.Schedule.Ages)}
	}
	return &sh.failure
}

// A shrinker replaces a failure's case by simpler ones that fail in the same way.
type shrinker struct {
	ctx     context.Context
	check   Check
	subject Subject
	failure Failure
	witness *proofs.Witness // of the failure's Finding, or nil
}

// simplifySchedule leaves the work to the adversary, which needs one proof where simplify needs one for each try.
func (sh *shrinker) simplifySchedule() {
	w, finding, err := adversary.Shrink(sh.ctx, sh.witness)
	if err == nil {
		sh.witness, sh.failure.Finding = w, finding
	}
}

// simplify keeps what makes the failure convincing: Assumption 2 and any proof. A divergence
// or a cycle also keeps its cause, or each would end as one agent with too long a step.
func (sh *shrinker) simplify(keepProblem bool) {
	original := sh.failure.Case
	d, err := draft.From(original.Run, original.Steps)
	if keepProblem || err != nil {
		d, err = draft.FromFixed(original.Run, original.Steps)
	}
	if err != nil {
		return
	}
	bounded := d.Fixed == nil && finite(stationary.Floor(original.Problem))
	keepCause := sh.failure.Finding.BreaksConvergence()
	needsDelays := keepCause && sh.violation(original.freshened()) == nil
	draft.Simplify(d, shrinkTries(d), func(d *draft.Draft) bool {
		run, err := d.Run()
		if err != nil || sh.ctx.Err() != nil {
			return false
		}
		c := Case{Run: run, Steps: d.Steps}
		if bounded && !finite(stationary.Floor(c.Problem)) {
			return false
		}
		if keepCause && math.Abs(c.scale()/original.scale()-1) > scaleDrift {
			return false
		}
		violation := sh.violation(c)
		if violation == nil || (needsDelays && sh.violation(c.freshened()) != nil) {
			return false
		}
		return sh.accept(c, violation)
	})
}

// accept takes a simpler case that fails, unless that would lose the proof.
func (sh *shrinker) accept(c Case, violation *Violation) bool {
	var finding *proofs.Finding
	if sh.witness != nil {
		var w *proofs.Witness
		w, finding = c.proved(sh.ctx, violation)
		if w == nil {
			return false
		}
		sh.witness = w
	}
	sh.failure = Failure{Violation: violation, Case: c, Finding: finding}
	return true
}

// scaleDrift is the share by which shrinking may move a scale. It lets a stepsize be rounded to three digits.
const scaleDrift = 0.005

// shrinkTries bounds the work of shrinking. A try costs at least a copy of every age, so a large case gets fewer.
func shrinkTries(d *draft.Draft) int {
	const most, least, ages = 3000, 30, 20_000_000
	size := len(d.Agents) * len(d.Agents) * max(len(d.Rows), d.Steps)
	return min(most, max(least, ages/size))
}

// violation returns the check's violation on a case, if it is of the claim that first failed.
func (sh *shrinker) violation(c Case) *Violation {
	v, is := errors.AsType[*Violation](sh.check(sh.ctx, sh.subject, c))
	if !is || v.Claim != sh.failure.Violation.Claim {
		return nil
	}
	return v
}

// scale returns the greatest stepsize of a well-formed case, as a multiple of its bound.
func (c Case) scale() float64 {
	scales, _ := c.Problem.Scales(c.Stepsizes)
	return slices.Max(scales)
}

// freshened returns a well-formed case with the same rests, and every read fresh, whatever its jitter.
func (c Case) freshened() Case {
	schedule, err := c.repeatable()
	if err != nil {
		return c
	}
	c.Schedule = &reference.Recorded{Ages: make([][]int, len(schedule.Ages)), Idle: schedule.Idle}
	if c.Problem.LeastAges() != nil {
		spec := c.Problem.Spec()
		spec.Jitter, spec.Jitters = nil, nil
		c.Problem, _ = reference.NewProblem(spec) // any problem can do without its jitter
	}
	return c
}
