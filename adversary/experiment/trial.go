package experiment

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary"
	"example.com/stalemate/reference"
)

// The rules, in the order of a [Comparison].
const (
	local = iota
	stated
	printed
	rules
)

const (
	printedStepsize = 2.1e-4

	// settled is how near its last value the cost must stay, as a share of that value.
	settled = 0.01
	// drawn is the same for the costs that are kept: nearer than that, a chart shows no change.
	drawn = settled / 100
	// searchEffort is the adversary's effort on each of the hundreds of runs.
	searchEffort = 0.1
	// costStride is the number of steps between the costs that are kept.
	costStride = 4
)

// A trial is every run on one instance.
type trial struct{ infrequent, slowest, straggler [rules]outcome }

// An outcome is what was measured on one run.
type outcome struct {
	stepsizes []float64
	stop      float64
	settle    int
	lastCost  float64
	costs     []Point
}

func stepsizesOf(p *reference.Problem) [rules][]float64 {
	return [rules][]float64{
		local:   p.LocalRule(scale),
		stated:  p.GlobalRule(scale, lipschitz),
		printed: slices.Repeat([]float64{printedStepsize}, agents),
	}
}

func runTrial(ctx context.Context, seed uint64, index int, effort float64) (*trial, error) {
	in, err := newInstance(seed, index)
	if err != nil {
		return nil, err
	}
	var t trial
	schedule := reference.Infrequent(in.seed)
	for rule, stepsizes := range stepsizesOf(in.even) {
		if t.infrequent[rule], err = measure(ctx, in.even, stepsizes, schedule); err != nil {
			return nil, err
		}
		options := adversary.Options{Seed: in.seed, Effort: effort * searchEffort}
		if t.slowest[rule], err = slowDown(ctx, in.even, t.infrequent[rule], options); err != nil {
			return nil, err
		}
	}
	for rule, stepsizes := range stepsizesOf(in.straggling) {
		if t.straggler[rule], err = measure(ctx, in.straggling, stepsizes, schedule); err != nil {
			return nil, err
		}
	}
	return &t, nil
}

// slowDown lets the adversary steer for as long as the usual run took to settle,
// and repeats its schedule after that. It may steer into a poor minimum that is
// reached sooner, and then the usual run is the slowest known.
func slowDown(ctx context.Context, p *reference.Problem, usual outcome, options adversary.Options) (outcome, error) {
	stress, err := adversary.Slowest(ctx, p, usual.stepsizes, max(usual.settle, 1), options)
	if err != nil {
		return outcome{}, err
	}
	steered, err := measure(ctx, p, usual.stepsizes, stress.Run.Schedule)
	if steered.settle < usual.settle {
		return usual, err
	}
	return steered, err
}

// measure runs the reference solver from the origin, where f is 0.
func measure(ctx context.Context, p *reference.Problem, stepsizes []float64, schedule reference.Schedule) (outcome, error) {
	run := reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: schedule}
	costs := []float64{p.Objective().Value(run.Start)}
	lastMove, delay := 0, p.LongestDelay()
	o := outcome{stepsizes: stepsizes, stop: math.Inf(1)}
	// After D+1 steps without a change every copy is current, so none can follow.
	_, err := run.Observe(ctx, Horizon+delay+1, func(step reference.Step) bool {
		costs = append(costs, p.Objective().Value(step.After))
		if !slices.Equal(step.Before, step.After) {
			lastMove = step.Time + 1
		} else if step.Time >= lastMove+delay {
			o.stop = float64(lastMove)
		}
		return math.IsInf(o.stop, 1) && lastMove <= Horizon
	})
	costs = costs[:min(lastMove, Horizon)+1]
	o.lastCost, o.settle = costs[len(costs)-1], settleStep(costs, settled)
	end := settleStep(costs, drawn)
	for t := 0; t < end; t += costStride {
		o.costs = append(o.costs, Point{t, costs[t]})
	}
	o.costs = append(o.costs, Point{end, costs[end]})
	return o, err
}

// settleStep returns the step from which the cost stays within a share of its last value.
func settleStep(costs []float64, share float64) int {
	t := len(costs) - 1
	for last := costs[t]; t > 0 && math.Abs(costs[t-1]-last) <= share*math.Abs(last); {
		t--
	}
	return t
}
