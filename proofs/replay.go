package proofs

import (
	"context"
	"fmt"
	"math/big"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// Replay returns x(0), …, x(steps) of Algorithm 1 without rounding, for a
// quadratic or least-squares objective on boxes, simplices or all of space, with
// any l1 term. A start within rounding of a simplex stands for its exact projection.
//
// The numbers lengthen by about 100 bits at each step, so it suits runs of up to
// a few hundred steps. Errors may wrap [ErrUnsupported] or [ErrTooCostly].
func Replay(ctx context.Context, run reference.Run, steps int) ([][]*big.Rat, error) {
	exactRun, meter, err := beginExact(ctx, run, steps)
	if err != nil {
		return nil, err
	}
	var iterates [][]*big.Rat
	for t := 0; t <= steps; t++ {
		if err := exactRun.Advance(t); err != nil {
			return nil, err
		}
		iterate := make([]*big.Rat, len(exactRun.X))
		for k, x := range exactRun.X {
			words := float64(x.Words() + 10)
			if err := meter.Spend(5 * words * words); err != nil { // lowest terms take quadratic time
				return nil, err
			}
			iterate[k] = x.Rat(exactRun.Denominator)
		}
		iterates = append(iterates, iterate)
	}
	return iterates, nil
}

func beginExact(ctx context.Context, run reference.Run, steps int) (*replay.Run, *work.Meter, error) {
	if err := run.Check(); err != nil {
		return nil, nil, err
	}
	p, meter := run.Problem, work.NewMeter(ctx, workLimit)
	if steps < 0 {
		return nil, nil, fmt.Errorf("the number of steps is %d, but it cannot be negative", steps)
	}
	rule, err := recurrence.New(p, run.Stepsizes) // the replay follows all that it states
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrUnsupported, err)
	}
	form, err := quadratic.New(meter, p.Objective())
	if err != nil {
		return nil, nil, err
	}
	if err := meter.Spend(500 * float64(steps) * float64(len(p.Links())+p.Dim()+10)); err != nil { // priced to bound memory too
		return nil, nil, err
	}
	schedule, err := reference.Record(p, run.Schedule, steps)
	if err != nil {
		return nil, nil, err
	}
	plan, err := replay.NewPlan(meter, rule, form, schedule, steps)
	if err != nil {
		return nil, nil, err
	}
	exactRun, err := plan.Begin(meter, exact.Floats(run.Start), replay.Options{})
	return exactRun, meter, err
}
