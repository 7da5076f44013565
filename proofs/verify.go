package proofs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// Verify proves the witness's claim: it checks the assumptions, that the schedule is
// admissible, and the claim itself, from the witness's hint or else from one that it guesses.
//
// An error that is the context's, or wraps [ErrUnconfirmed], [ErrTooCostly],
// [ErrUnsupported] or [ErrUndecided], leaves the claim open. Any other rejects
// the witness: it is inadmissible, claims nothing, or is proved false.
func (w *Witness) Verify(ctx context.Context) (*Finding, error) {
	return w.verify(ctx, workLimit, newGuesser)
}

// A guesser is the untrusted half of Verify. It works on a copy of the witness, and never sees a finding.
type guesser interface {
	// complete offers hints to try, each with a limit on the work of its check. It
	// returns nil to settle on the last one that held, or else why it gave up.
	complete(try func(proof Proof, limit float64) error) error
	// observe returns what a float64 replay shows of a divergence: the factor by which its
	// steps grow at each step, or else the time of their peak if they grow and then fade.
	observe() (rate float64, peak int)
}

func (w *Witness) verify(ctx context.Context, limit float64, untrusted func(*work.Meter, *Witness, *quadratic.Form) guesser) (*Finding, error) {
	meter := work.NewMeter(ctx, limit)
	c, err := newChecker(meter, w)
	if err != nil {
		return nil, err
	}
	spare := *meter // a useless hint takes no work from those that are guessed
	finding, err := c.check(meter, w.Proof)
	if isRefutation(err) || err == nil && !finding.lacksRate() {
		return finding, err
	}
	if finding == nil && ctx.Err() != nil { // copying a large problem cannot be stopped
		return nil, ctx.Err()
	}
	if finding == nil && c.lacksTurn {
		return nil, unprovedStretch(err)
	}
	copied, err := w.copyRun()
	if err != nil {
		return nil, err
	}
	g := untrusted(work.NewMeter(ctx, limit), copied, c.form.Clone())
	if finding == nil {
		finding, err = c.checkGuesses(&spare, g)
	}
	if err == nil && finding.lacksRate() {
		finding.addObservation(g.observe())
	}
	return finding, err
}

// unprovedStretch says why rows that are only a stretch proved nothing. No guess could do better.
func unprovedStretch(reason error) error {
	if isUndecided(reason) {
		return reason
	}
	return fmt.Errorf("%w: the rows cannot be repeated as they are, and their stretch was not proved to outgrow a turn of the other agents", ErrUnconfirmed)
}

// checkGuesses takes nothing from a guesser but hints. Its failure is never a rejection.
func (c *checker) checkGuesses(meter *work.Meter, g guesser) (*Finding, error) {
	var proved *Finding
	var refuted error
	reason := g.complete(func(proof Proof, limit float64) error {
		finding, err := c.check(meter.Within(limit), proof.clone())
		if err == nil {
			proved = finding
		} else if isRefutation(err) {
			refuted = err
		}
		return err
	})
	switch {
	case refuted != nil:
		return nil, refuted
	case reason == nil && proved != nil:
		return proved, nil
	case meter.Context().Err() != nil:
		return nil, meter.Context().Err()
	case isUndecided(reason):
		return nil, reason
	}
	return nil, fmt.Errorf("%w: %s", ErrUnconfirmed, cmp.Or(reason, hint.ErrFails).Error())
}

func isRefutation(err error) bool {
	_, is := errors.AsType[refutation](err)
	return is
}

// lacksRate reports whether the finding is a divergence whose proof does not show how fast the listed run grows.
func (f *Finding) lacksRate() bool { return f.Claim == Divergence && f.Proof.Mode == nil }

// addObservation adds float64 evidence, labelled as such. It leaves alone what was proved.
func (f *Finding) addObservation(rate float64, peak int) {
	if peak > 0 && !f.Unbounded {
		f.Statement += fmt.Sprintf(" In float64 it is one: the steps peak near step %d, and then shrink.", peak)
	}
	if rate > 0 {
		f.Rate = cmp.Or(f.Rate, rate)
		f.Statement = strings.Replace(f.Statement, notListed, "The listed run grows in float64, but was not itself proved unbounded.", 1)
	}
}

// copyRun returns the witness without its hints, in memory of its own.
func (w *Witness) copyRun() (*Witness, error) {
	spec, f := w.Problem.Spec(), w.Problem.Describe()
	var err error
	if f.Quadratic != nil {
		spec.Objective, err = reference.NewQuadratic(copyMatrix(f.Quadratic.Q()), f.Quadratic.R())
	} else {
		spec.Objective, err = copyRegression(f.Regression)
	}
	if err != nil {
		return nil, err
	}
	if spec.Delays != nil {
		spec.Delays = copyMatrix(spec.Delays)
	}
	problem, err := reference.NewProblem(spec) // it copies every list
	schedule := *w.Schedule
	schedule.Links, schedule.Ages, schedule.Idle = slices.Clone(schedule.Links), cloneRows(schedule.Ages), cloneRows(schedule.Idle)
	return &Witness{Claim: w.Claim, Rate: w.Rate, Problem: problem, Stepsizes: slices.Clone(w.Stepsizes), Start: slices.Clone(w.Start), Schedule: &schedule}, err
}

func copyRegression(f *reference.Regression) (*reference.Regression, error) {
	copied, err := reference.NewRegression(f.Loss(), copyMatrix(f.A()), f.B(), f.Ridge())
	if err == nil && f.Weight() != 1 {
		return copied.Mean(), nil
	}
	return copied, err
}

func copyMatrix(m *reference.Matrix) *reference.Matrix { return m.Transpose().Transpose() }
