package claimtest

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/watch"
	"example.com/stalemate/reference"
)

// folder is where failures are saved, in the package under test.
const folder = "testdata/failures"

// A Tally runs one check on the cases of one rapid.Check, and reports when the test ends.
type Tally struct {
	check   properties.Check
	subject properties.Subject
	summary summary

	// failed is the last case that failed. Rapid ends with the smallest that it has found.
	failed *properties.Case
	// problem is that of the first case, and varied is set once a case has had another.
	problem *reference.Problem
	varied  bool
}

// New returns a tally that puts a subject on trial. The zero Subject is the paper's method and constants.
func New(t testing.TB, check properties.Check, subject properties.Subject) *Tally {
	tally := &Tally{check: check, subject: subject}
	t.Cleanup(func() {
		// The test's own context has ended by now.
		fmt.Fprint(t.Output(), tally.report(context.WithoutCancel(t.Context())))
	})
	return tally
}

// Check runs the check on one case, and fails t at a violation. It skips a
// case that is undecided, so rapid draws another, and fails if too few are decided.
//
// If every case has the same *reference.Problem, a failure is shrunk with
// [properties.ShrinkRun], which keeps it. Otherwise the problem is shrunk too.
func (tally *Tally) Check(t *rapid.T, c properties.Case) {
	t.Helper()
	if tally.problem == nil {
		tally.problem = c.Problem
	}
	tally.varied = tally.varied || c.Problem != tally.problem

	var seen watch.Record
	err := tally.check(watch.With(t.Context(), &seen), tally.subject, c)
	violation, violated := errors.AsType[*properties.Violation](err)
	switch {
	case violated:
		tally.failed = &c
		t.Fatalf("%s fails", violation.Claim)
	case errors.Is(err, properties.ErrUndecided):
		tally.summary.addUndecided(err)
		t.Skip(err)
	case err != nil:
		t.Fatal(err)
	default:
		tally.summary.addPassed(c, &seen)
	}
}

func (tally *Tally) report(ctx context.Context) string {
	if tally.failed == nil {
		return tally.summary.String()
	}
	shrink := properties.ShrinkRun
	if tally.varied {
		shrink = properties.Shrink
	}
	err := shrink(ctx, tally.check, tally.subject, *tally.failed)
	failure, is := errors.AsType[*properties.Failure](err)
	if !is {
		return fmt.Sprintf("\nThe case that failed did not fail again, so the subject is not repeatable:\n%v\n", tally.failed)
	}
	// No file can hold an objective or a set of the user's own.
	if failure.Case.Problem.BuiltIn() == nil {
		if err := failure.Save(folder); err != nil {
			return fmt.Sprintf("\n%v\nThe case was not saved: %v\n", failure, err)
		}
	}
	return fmt.Sprintf("\n%v\n", failure)
}
