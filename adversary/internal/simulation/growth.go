package simulation

import (
	"cmp"
	"context"

	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
)

const (
	// replayWork is the budget for one replay.
	replayWork = 4e7
	// Laying out a row of a replay costs about rowWork steps, so only the first rows of the
	// schedule are laid out, and they repeat.
	rowWork    = 40
	fewestRows = 16
	mostRows   = 20_000
	// A replay need last no longer than the slowest growth that could be proved takes to gain
	// trendChange factors of e. Past twice the usual length, it gets only spareShare of the work.
	trendChange = 8
	spareShare  = 0.25
	// randomChange ends a replay early. It is large, since a product of random matrices
	// wanders by many factors of e before its trend shows.
	randomChange = 400
)

// newGrowthTest returns the test of convergence for a linear problem: whether a long stretch
// of the schedule grows. That is far quicker than Algorithm 1 itself, and needs no start.
func newGrowthTest(ctx context.Context, task *search.Task, schedule reference.Schedule) (test, error) {
	p := task.Problem
	system, err := stationary.SmoothSystem(ctx, task.Rule(task.Base))
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	affordable := replayWork / system.StepCost()
	wanted := max(spareShare*affordable, float64(2*usualSpans*schedules.Span(p)))
	steps := int(min(affordable, wanted, trendChange/floquet.ProvableRate(system)))
	rows := int(min(max(affordable/rowWork, fewestRows), mostRows))
	// Each of these passes over every link in every row, so a stop is looked for between them.
	if err := cmp.Or(p.CheckSchedule(schedule, rows), ctx.Err()); err != nil {
		return nil, err
	}
	moves := schedules.First(p, schedule, rows)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	replay := system.NewReplay(moves)
	state := floquet.RandomState(task, system)
	return func(gain float64) bool {
		return replay.Grow(ctx, gain, state, steps, randomChange).Grew()
	}, nil
}
