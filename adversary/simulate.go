package adversary

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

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
	// A run also lasts fewestSpans. In its first span no agent has yet seen another
	// move, so the steps keep their size at every scale.
	fewestSpans = 8
	// scheduleWork is for drawing and checking the age of one link, whether or not its reader rests.
	scheduleWork = 24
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
	// Steps that shrink a little may be closing on a cycle, or dying out slowly. A run that
	// is confirmingRatio times as long decides, if the work allows.
	confirmingRatio = 8
	// A run that goes on from an earlier one is moved this share of the way back to the
	// first start, so that the modes which had died out are there to grow.
	rewind = 0.1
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
	sim := newSimulator(s, schedule)
	diverges := sim.keepsMoving
	if isLinear(p) {
		if diverges, err = s.linearTest(schedule); err != nil {
			return Simulation{}, err
		}
	} else if sim.steps > fewestSimulated && sim.steps > largestOverrun*sim.affordable {
		return Simulation{}, errors.New("a run that is long enough to show a trend would take too long")
	}
	limit := largestScale * float64(span(p)) * s.bound
	var seen Simulation
	if seen.Convergence = firstFailure(ctx, s.bound, limit, diverges); seen.Convergence > 0 {
		limit = seen.Convergence
	}
	seen.Descent = firstFailure(ctx, s.bound, limit, func(scale float64) bool { return seen.Convergence > 0 && scale >= seen.Convergence || sim.rises(scale) })
	if ctx.Err() != nil {
		return Simulation{}, ctx.Err()
	}
	return Simulation{s.scale(seen.Convergence), s.scale(seen.Descent)}, sim.err
}

// A simulator runs Algorithm 1 itself, under one schedule.
type simulator struct {
	*searcher
	schedule reference.Schedule
	start    []float64
	// steps is the length of a run, and affordable is the length that the budget pays for.
	steps, affordable int
	// resume is where the next test of convergence begins.
	resume []float64
	// err holds the faults of the schedule.
	err error
}

func newSimulator(s *searcher, schedule reference.Schedule) *simulator {
	p := s.p
	working := float64(p.Threads()) / float64(p.Agents())
	stepCost := working*s.stepCost() + (1-working)*scheduleWork*float64(len(p.Links()))
	affordable := int(observedWork / stepCost)
	start := s.randomStart(p.Start(), true, s.random())
	return &simulator{
		searcher:   s,
		schedule:   schedule,
		start:      start,
		steps:      max(min(affordable, simulatedSpans*wholeSpan(p)), fewestSimulated, fewestSpans*wholeSpan(p)),
		affordable: affordable,
		resume:     start,
	}
}

// wholeSpan is the span, made long enough for every agent to get a thread.
func wholeSpan(p *reference.Problem) int { return max(span(p), p.LongestDelay()+turn(p)) }

// overflowed tells an overflow from a fault of the schedule, which it keeps.
func (s *simulator) overflowed(err error) bool {
	if errors.Is(err, reference.ErrOverflow) {
		return true
	}
	s.err = errors.Join(s.err, err)
	return false
}

// rises reports whether the cost ever passes its first value.
func (s *simulator) rises(scale float64) bool {
	run := reference.Run{Problem: s.p, Stepsizes: s.stepsizes(scale), Start: s.start, Schedule: s.schedule}
	first := s.p.Cost(s.start)
	// The cost may be near 0 because its terms cancel. They are then of about the size of
	// Σ x²/γ, and a sum of n terms is known to n roundings of that.
	terms := weightedSquare(s.start, s.p.VariableStepsizes(run.Stepsizes))
	noise := simulatedNoise*math.Abs(first) + float64(s.p.Dim())*roundingLevel*terms
	rose := false
	_, err := run.Observe(s.ctx, min(s.steps, riseSpans*wholeSpan(s.p)), func(step reference.Step) bool {
		rose = s.p.Cost(step.After) > first+noise
		return !rose
	})
	return s.overflowed(err) || rose
}

// keepsMoving reports whether the steps stop shrinking.
func (s *simulator) keepsMoving(scale float64) bool {
	run := reference.Run{Problem: s.p, Stepsizes: s.stepsizes(scale), Start: s.resume, Schedule: s.schedule}
	pace, end, err := watchSteps(s.ctx, run, s.steps)
	if longer := confirmingRatio * s.steps; pace >= keptPace && pace < 1 && longer <= s.affordable {
		pace, end, err = watchSteps(s.ctx, run, longer)
	}
	moving := pace >= keptPace
	if err != nil {
		return s.overflowed(err)
	}
	// On a large problem, a run is too short to outlast the fall from the start, which
	// hides a failure. So the next run goes on from the end of one that passed.
	if !moving && s.steps > s.affordable {
		floats.Scale(1-rewind, end)
		floats.AddScaled(end, rewind, s.start)
		s.p.Project(end)
		s.resume = end
	}
	return moving
}

// weightedSquare returns Σ x²/γ, which has the units of the cost.
func weightedSquare(x, stepsizes []float64) float64 {
	sum := 0.0
	for k, stepsize := range stepsizes {
		sum += x[k] * x[k] / stepsize
	}
	return sum
}

// A quarter is what was measured in one quarter of a run.
type quarter struct {
	// path is Σ‖s‖, and energy is Σ‖s‖²/γ.
	path, energy float64
	// costs has a sample for each span.
	costs []float64
}

// watchSteps returns the size of the steps in the last quarter of a run, as a share of
// those in the second. That pace is zero if the run has settled, or is getting somewhere.
func watchSteps(ctx context.Context, run reference.Run, steps int) (pace float64, end []float64, err error) {
	p := run.Problem
	var quarters [4]quarter
	stepsizes, change := p.VariableStepsizes(run.Stepsizes), make([]float64, p.Dim())
	width, still := wholeSpan(p), 0
	end, err = run.Observe(ctx, steps, func(step reference.Step) bool {
		q := &quarters[len(quarters)*step.Time/steps]
		floats.SubTo(change, step.After, step.Before)
		moved := floats.Norm(change, 2)
		q.path += moved
		q.energy += weightedSquare(change, stepsizes)
		if step.Time%width == 0 {
			q.costs = append(q.costs, p.Cost(step.After))
		}
		still++
		if moved > 0 {
			still = 0
		}
		return still <= 2*width || p.Residual(step.After) > 0
	})
	early, late := quarters[1], quarters[3]
	if err != nil || !(late.path > simulatedNoise*float64(steps)*floats.Norm(end, 2)) {
		return 0, end, err
	}
	// A slow drift towards the minimiser also keeps its pace, but it gets somewhere. Distance
	// alone does not show that when agents take turns, since their steps are at right angles.
	travels := floats.Distance(run.Start, end, 2) >= late.path
	fall := stat.Mean(early.costs, nil) - stat.Mean(late.costs, nil)
	// On a cycle the cost swings by no more than about one span's Σ‖s‖²/γ.
	descends := fall > (early.energy+late.energy)/float64(len(early.costs)+len(late.costs))
	if travels || descends {
		return 0, end, nil
	}
	return late.path / early.path, end, nil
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
	// Rounding must not carry the figure down to a scale at which the run passes.
	figure := rounded(failed, roughDigits)
	if figure < failed && !fails(figure) {
		figure = rounded(figure+lastPlace(figure, roughDigits), roughDigits)
	}
	return figure
}
