package draw

import (
	"context"
	"fmt"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
)

const (
	// effort is the share of the adversary's usual work that a case gets.
	effort = 0.003
	// longestCase cuts short a witness of a long period.
	longestCase = 128
)

// Adversarial returns c with the starts and schedules that package adversary finds worst.
func Adversarial(ctx context.Context, c properties.Case, seed uint64) ([]properties.Case, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	options := adversary.Options{Seed: seed, Effort: effort}
	tightest, err := adversary.Tightest(ctx, c.Problem, c.Stepsizes, options)
	if err != nil {
		return nil, err
	}
	slowest, err := adversary.Slowest(ctx, c.Problem, c.Stepsizes, c.Steps, options)
	if err != nil {
		return nil, err
	}
	found, err := adversary.Search(ctx, c.Problem, c.Stepsizes, options)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var cases []properties.Case
	for _, w := range []*proofs.Witness{tightest.Run, slowest.Run, found.Witness, found.Evidence} {
		hard, usable, err := caseOf(w, c.Steps)
		if err != nil {
			return nil, err
		}
		if usable {
			cases = append(cases, hard)
		}
	}
	return cases, nil
}

// caseOf makes a case of at least the given steps, unless w is nil or its schedule cannot be made to repeat.
func caseOf(w *proofs.Witness, steps int) (c properties.Case, usable bool, err error) {
	if w == nil {
		return c, false, nil
	}
	if err := w.Problem.CheckSchedule(w.Schedule, len(w.Schedule.Ages)); err != nil {
		return c, false, fmt.Errorf("the adversary's schedule is not admissible: %w", err)
	}
	schedule, usable := draft.Repeatable(w.Problem, w.Schedule)
	c = properties.Case{Run: w.Run(), Steps: min(max(steps, len(schedule.Ages)), longestCase)}
	c.Schedule = schedule
	return c, usable, nil
}
