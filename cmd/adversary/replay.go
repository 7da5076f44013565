package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
)

const (
	// A run that never ends by itself is replayed for whole periods, of at least this many steps.
	replaySteps = 1000
	// A divergence is replayed until x is this many times as large as in its first period.
	replayGrowth = 1e6
)

func (c *solveCommand) planReplay(ctx context.Context, args []string) (*simulation, error) {
	if len(args) > 0 {
		return nil, errors.New("give FILE or --replay, not both: a witness holds its own problem")
	}
	for _, name := range []string{"example", "delay", "gap", "start", "objective", "ridge", "label", "scale", "stepsizes", "schedule"} {
		if c.flags.Changed(name) {
			return nil, fmt.Errorf("--%s cannot go with --replay, which takes the whole run from the witness", name)
		}
	}
	w, err := parseFile(ctx, c.replay, proofs.ParseWitness)
	if err != nil {
		return nil, err
	}
	run := w.Run()
	if err := run.Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", c.replay, err)
	}
	steps, err := measureStepsizes(w.Problem, w.Stepsizes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.replay, err)
	}
	period := max(len(w.Schedule.Ages), 1)
	s := &simulation{
		problem:   &input{Problem: w.Problem, name: c.replay, files: []string{c.replay}},
		stepsizes: steps,
		run:       run,
		schedule:  fmt.Sprintf("the file's own, %s long (claim: %s)", count(period, "step"), w.Claim),
		legend:    fileSchedule,
		replayed:  true,
		steps:     (replaySteps + period - 1) / period * period,
		done:      func([]float64) bool { return false },
		notes:     []string{"A replay is numerical evidence. Only verify proves a claim."},
	}
	switch {
	case w.Claim == proofs.Ascent:
		s.steps = period
	case w.Claim == proofs.Divergence && !c.flags.Changed("steps"):
		s.steps, s.done = max(solveSteps, period), hasGrown(period)
	}
	return s, nil
}

// hasGrown watches a run for growth by replayGrowth.
func hasGrown(period int) func(x []float64) bool {
	seen, early := 0, 0.0
	return func(x []float64) bool {
		size := floats.Norm(x, math.Inf(1))
		if seen++; seen <= period+1 {
			early = max(early, size)
		}
		return size > replayGrowth*early
	}
}
