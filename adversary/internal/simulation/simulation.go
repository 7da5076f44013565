// Package simulation tests stepsizes as a user would: it runs one schedule in float64 at
// rising gains, and watches for trouble. It proves nothing.
package simulation

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// longestDelay is a delay or gap that would fill a whole run.
	longestDelay = 10_000
	// highestGain is in spans times the bound. Fresh reads fail by about twice the span.
	highestGain = 64
	// Gains rise by the factor gainStep, and are then bisected to gainAccuracy.
	gainStep     = 2.25
	gainAccuracy = 1.005
)

// supported lists the features that the tests of a run allow for.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

// A test reports whether a run at a gain shows trouble.
type test func(gain float64) (fails bool)

// FirstFailures returns the scales along a ray at which each property is first seen to fail
// under a schedule, or zero. Descent fails wherever convergence does.
func FirstFailures(ctx context.Context, task *search.Task, ray *search.Ray, schedule reference.Schedule) (convergence, descent float64, err error) {
	p := task.Problem
	if err := supported.Check("the simulation", p.Features()); err != nil {
		return 0, 0, err
	}
	if max(p.LongestDelay(), schedules.LongestRest(p)) > longestDelay {
		return 0, 0, fmt.Errorf("delays or gaps above %d take too long to simulate", longestDelay)
	}
	if err := p.CheckSchedule(schedule, 1); err != nil {
		return 0, 0, err
	}
	runner := newRunner(ctx, task, ray, schedule)
	diverges := runner.keepsMoving
	// The test of growth repeats a few rows, which are not draws at random.
	if stationary.IsLinear(p) && !p.Features().Has(feature.RandomDraws) {
		diverges, err = newGrowthTest(ctx, task, schedule)
	} else if runner.tooCostly() {
		err = errors.New("a run that is long enough to show a trend would take too long")
	}
	if err != nil {
		return 0, 0, err
	}

	limit := highestGain * float64(schedules.Span(p)) * task.Bound
	convergence = firstFailure(ctx, task.Bound, limit, diverges)
	if convergence > 0 {
		limit = convergence
	}
	descent = firstFailure(ctx, task.Bound, limit, func(gain float64) bool {
		diverged := convergence > 0 && gain >= convergence
		return diverged || runner.rises(gain)
	})
	if ctx.Err() != nil { // a run that was cut short has passed for a good one
		return 0, 0, ctx.Err()
	}
	return ray.Scale(convergence), ray.Scale(descent), runner.err
}

// firstFailure returns the first gain from first to limit that fails, in few digits, or zero.
func firstFailure(ctx context.Context, first, limit float64, fails test) float64 {
	passed, failed := first/gainStep, first
	for !fails(failed) {
		if failed >= limit || ctx.Err() != nil {
			return 0
		}
		passed = failed
		failed = min(gainStep*failed, limit)
	}
	for failed > gainAccuracy*passed && ctx.Err() == nil {
		middle := math.Sqrt(passed * failed)
		if fails(middle) {
			failed = middle
		} else {
			passed = middle
		}
	}
	// Rounding must not carry the figure down to a gain that passes.
	figure := digits.Round(failed, digits.Rough)
	if figure < failed && !fails(figure) {
		figure = digits.Round(figure+digits.LastPlace(figure, digits.Rough), digits.Rough)
	}
	return figure
}
