package adversary

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A Simulation says at which multiples of the stepsizes a plain float64 run
// first shows trouble, to about 1%. It proves nothing. A scale is zero if no
// trouble was seen.
type Simulation struct {
	// Convergence is where the steps stop shrinking.
	Convergence float64
	// Descent is where that happens, or f passes its value at the start.
	Descent float64
}

const (
	// The budgets for one run: a replay of a linear system, and Algorithm 1 itself,
	// whose steps are counted as those of a sweep and cost a quarter of that.
	replayedWork, observedWork = 4e7, playsPerSweep * replayedWork
	// A run has at least fewestSimulated steps, which is ten to each quarter. Delays
	// past longestSimulated would fill a whole run.
	fewestSimulated, longestSimulated = 40, 10_000
	// Laying out a row of a replay costs about rowWork steps, so from fewestRows to mostRows repeat.
	rowWork, fewestRows, mostRows = 40, 16, 20_000
	// A replay need last no longer than the slowest rate takes to grow by trendChange factors
	// of e. Past twice the usual length, it gets only spareShare of the work.
	trendChange, spareShare = 8, 0.25
	// A run lasts this many spans if the work allows, and is watched for a rise,
	// which comes early if at all, over a tenth of them.
	simulatedSpans, riseSpans = 400, 40
	// largestScale is in spans. Fresh reads fail by about twice the span.
	largestScale = 64
	// Scales rise by the factor scaleStep, and are then bisected to scaleAccuracy.
	scaleStep, scaleAccuracy = 1.5, 1.005
	// A change below this share of the cost, or of x, may be rounding.
	simulatedNoise = 1e-9
	// Steps that keep this share of their size over half a run are not shrinking.
	keptPace = 0.9
	// A random product wanders by many factors of e before its trend shows.
	randomChange = 400
)

// Simulate runs a schedule, such as [reference.Random] or [reference.Stalest],
// at rising multiples of the local rule, as a user testing stepsizes would. It starts from the
// problem's start, or if there is none from a random point drawn with the seed.
func Simulate(ctx context.Context, p *reference.Problem, schedule reference.Schedule, seed uint64) (Simulation, error) {
	return SimulateAlong(ctx, p, nil, schedule, seed)
}

// SimulateAlong is [Simulate] for multiples of the given stepsizes, from where
// the first agent leaves the local rule. Nil stands for the local rule.
func SimulateAlong(ctx context.Context, p *reference.Problem, direction []float64, schedule reference.Schedule, seed uint64) (Simulation, error) {
	s, err := newRaySearcher(ctx, p, Options{Seed: seed, Direction: direction, KeepStart: p != nil && p.Spec().Start != nil})
	if err != nil {
		return Simulation{}, err
	}
	if max(p.LongestDelay(), longestRest(p)) > longestSimulated {
		return Simulation{}, fmt.Errorf("delays or gaps above %d take too long to simulate", longestSimulated)
	}
	if err := p.CheckSchedule(schedule, 1); err != nil {
		return Simulation{}, err
	}
	start := s.randomStart(p.Start(), true, s.random())
	steps := int(min(max(observedWork/s.stepCost(), fewestSimulated), float64(simulatedSpans*span(p))))
	var failure error
	watch := func(test func(context.Context, reference.Run, int) (bool, error), steps int) func(float64) bool {
		return func(scale float64) bool {
			seen, err := test(ctx, reference.Run{Problem: p, Stepsizes: s.stepsizes(scale), Start: start, Schedule: schedule}, steps)
			if errors.Is(err, reference.ErrOverflow) {
				return true
			}
			failure = errors.Join(failure, err)
			return seen
		}
	}
	diverges, climbs := watch(keepsMoving, steps), watch(rises, min(steps, riseSpans*span(p)))
	if isLinear(p) {
		if diverges, err = s.linearTest(schedule); err != nil {
			return Simulation{}, err
		}
	}
	limit := largestScale * float64(span(p)) * s.bound
	var seen Simulation
	if seen.Convergence = firstFailure(ctx, s.bound, limit, diverges); seen.Convergence > 0 {
		limit = seen.Convergence
	}
	seen.Descent = firstFailure(ctx, s.bound, limit, func(scale float64) bool { return scale == seen.Convergence || climbs(scale) })
	if ctx.Err() != nil {
		return Simulation{}, ctx.Err()
	}
	return Simulation{s.scale(seen.Convergence), s.scale(seen.Descent)}, failure
}

// rises reports whether the cost ever passes its first value.
func rises(ctx context.Context, run reference.Run, steps int) (rose bool, err error) {
	first := run.Problem.Cost(run.Start)
	_, err = run.Observe(ctx, steps, func(step reference.Step) bool {
		rose = run.Problem.Cost(step.After) > first+simulatedNoise*math.Abs(first)
		return !rose
	})
	return rose, err
}

// keepsMoving reports whether the steps of the last quarter of the run are as
// large as those of the second.
func keepsMoving(ctx context.Context, run reference.Run, steps int) (bool, error) {
	var motion [4]float64
	still, longestPause := 0, 2*span(run.Problem)
	x, err := run.Observe(ctx, steps, func(step reference.Step) bool {
		moved := floats.Distance(step.Before, step.After, 2)
		motion[len(motion)*step.Time/steps] += moved
		if still++; moved > 0 {
			still = 0
		}
		return still <= longestPause || run.Problem.Residual(step.After) > 0
	})
	if err != nil {
		return false, err
	}
	// A slow drift towards the minimiser also keeps its pace, but it gets somewhere.
	early, late, travelled := motion[1], motion[len(motion)-1], floats.Distance(run.Start, x, 2)
	lively := late > simulatedNoise*float64(steps)*floats.Norm(x, 2) && late > travelled
	return lively && late >= keptPace*early, nil
}

// linearTest returns a quick test of whether a long stretch of a schedule grows.
func (s *searcher) linearTest(schedule reference.Schedule) (func(scale float64) bool, error) {
	system, err := linearise(s.ctx, s.p, s.direction, s.p.Start())
	if err != nil {
		return nil, err
	}
	affordable := replayedWork / system.StepCost()
	steps := int(min(affordable, max(spareShare*affordable, float64(2*simulatedSpans*span(s.p))), trendChange/slowestRate(system)))
	rows := int(min(max(affordable/rowWork, fewestRows), mostRows))
	if err := s.p.CheckSchedule(schedule, rows); err != nil {
		return nil, err
	}
	replay, state := system.NewReplay(firstMoves(s.p, schedule, rows)), s.coldState(system)
	return func(scale float64) bool {
		return growing(replay.Grow(s.ctx, scale, state, steps, randomChange))
	}, nil
}

// growing tells growth from the steady steps of a slow mode.
func growing(g linear.Growth) bool { return g.Rate*float64(g.Steps) > 1 }

// firstFailure returns the first scale from first to limit that fails, or zero.
func firstFailure(ctx context.Context, first, limit float64, fails func(scale float64) bool) float64 {
	passed, failed := first/scaleStep, first
	for !fails(failed) {
		if failed >= limit || ctx.Err() != nil {
			return 0
		}
		passed, failed = failed, min(scaleStep*failed, limit)
	}
	for failed > scaleAccuracy*passed && ctx.Err() == nil {
		if middle := math.Sqrt(passed * failed); fails(middle) {
			failed = middle
		} else {
			passed = middle
		}
	}
	return rounded(failed, roughDigits)
}
