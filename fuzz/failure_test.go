package fuzz

import (
	"context"
	"errors"
	"testing"
	"time"

	"example.com/stalemate/properties"
	"example.com/stalemate/reference"
)

// scaledCase decodes a case. Its stepsizes are under the bound, or else the given multiple of it if that is not 0.
func (b *tape) scaledCase(scale float64) properties.Case {
	const leastSteps = 16
	c := properties.Case{Run: b.run()}
	c.Steps = max(len(c.Schedule.(*reference.Recorded).Ages), leastSteps)
	if scale != 0 {
		c.Stepsizes = c.Problem.LocalRule(scale)
	}
	return c
}

// checkAndShrink is [properties.Shrink], with a limit on the time spent shrinking.
func checkAndShrink(ctx context.Context, check properties.Check, s properties.Subject, c properties.Case) error {
	// Go's fuzzer takes an input that runs for 10 s to be a deadlock, and the report would be lost.
	const shrinkTime = 5 * time.Second
	err := check(ctx, s, c)
	violation, violated := errors.AsType[*properties.Violation](err)
	if !violated {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, shrinkTime)
	defer cancel()
	if failure, is := errors.AsType[*properties.Failure](properties.Shrink(ctx, check, s, c)); is {
		return failure
	}
	return &properties.Failure{Violation: violation, Case: c}
}

// report fails the input at any error, and saves a failure as a witness.
func report(t *testing.T, err error) {
	t.Helper()
	if failure, is := errors.AsType[*properties.Failure](err); is {
		if err := failure.Save("testdata/failures"); err != nil {
			t.Error(err)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
}
