package claimtest

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
)

// captured is a test whose report goes to a buffer.
type captured struct {
	*testing.T
	report *bytes.Buffer
}

func (c captured) Output() io.Writer { return c.report }

func TestUndecidedCasesAreExplainedAndDoNotCount(t *testing.T) {
	passed, undecided := 0, 0
	evenOnly := func(ctx context.Context, s properties.Subject, c properties.Case) error {
		if c.Steps%2 == 1 {
			undecided++
			return fmt.Errorf("%w: %d steps are an odd number", properties.ErrUndecided, c.Steps)
		}
		passed++
		return properties.Descent(ctx, s, c)
	}
	var report bytes.Buffer
	t.Run("tally", func(t *testing.T) {
		tally := New(captured{T: t, report: &report}, evenOnly, properties.Subject{})
		rapid.Check(t, func(t *rapid.T) {
			tally.Check(t, generate.Cases(generate.Options{MaxAgents: 3}).Draw(t, "case"))
		})
	})
	for _, want := range []string{
		"Claim      f(x(t)) − f(x(0)) ≤",
		fmt.Sprintf("Passed     %d cases: ", passed),
		"Tightest   ",
		fmt.Sprintf("Undecided  %d cases: ", undecided),
	} {
		if !strings.Contains(report.String(), want) {
			t.Errorf("want %q in\n%s", want, &report)
		}
	}
	if reasons := strings.Count(report.String(), "an odd number"); reasons != 1 {
		t.Errorf("the one reason is given %d times in\n%s", reasons, &report)
	}
}

func TestTheSidesOfAMarginPrintApart(t *testing.T) {
	for want, sides := range map[string][2]float64{"1.235 ≤ 2": {1.23456, 2}, "-1.0000002 ≤ -1": {-1.0000002, -1}} {
		if got := inequality(sides[0], sides[1]); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
