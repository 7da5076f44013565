package simulation

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
)

const (
	// runWork is the budget for one run, whose steps are counted as those of a sweep.
	runWork = adjoint.PlaysPerSweep * replayWork
	// watchWork is for one entry of the objective, or one variable, in measuring a step. That is
	// most of the work where few agents update.
	watchWork = 8

	// A run lasts usualSpans if the work allows. It is watched for a rise, which comes early
	// if at all, over riseSpans.
	usualSpans = 400
	riseSpans  = 40
	// A run has at least fewestSteps, which is ten to each quarter.
	fewestSteps = 40
	// It also lasts fewestSpans. In its first span no agent need have seen another move, so
	// the steps keep their size at every gain.
	fewestSpans = 8

	// noise is a change in the cost, or in x, as a share of it, that may be rounding.
	noise = 1e-9
	// Steps that keep keptPace of their size over half a run are not shrinking.
	keptPace = 0.9
	// Steps that shrink a little may be closing on a cycle, or dying out slowly. A run that
	// is confirmingRatio times as long decides, if the work allows.
	confirmingRatio = 8
	// A run that goes on from an earlier one is moved this share of the way back to the
	// first start, so that the modes which had died out are there to grow.
	rewind = 0.1
)

// A runner tests gains by running Algorithm 1 itself.
type runner struct {
	ctx context.Context
	// quick is p with the task's objective, and is the one that is run.
	p, quick *reference.Problem
	ray      *search.Ray
	schedule reference.Schedule
	start    []float64
	// resume is where the next test of convergence begins.
	resume []float64
	// steps is the length of a run, and affordable is the length that the budget pays for.
	steps, affordable int
	// err holds the faults of the schedule.
	err error
}

func newRunner(ctx context.Context, task *search.Task, ray *search.Ray, schedule reference.Schedule) *runner {
	p := task.Problem
	working := float64(p.Threads()) / float64(p.Agents())
	stepCost := working*task.StepCost() + (1-working)*watchWork*float64(p.Describe().Entries+p.Dim())
	affordable := int(runWork / stepCost)
	start := task.RandomStart(p.Start(), search.Anywhere, task.Random())
	return &runner{
		ctx:        ctx,
		p:          p,
		quick:      task.QuickProblem(),
		ray:        ray,
		schedule:   schedule,
		start:      start,
		resume:     start,
		steps:      max(min(affordable, usualSpans*wholeSpan(p)), fewestSteps, fewestSpans*wholeSpan(p)),
		affordable: affordable,
	}
}

// wholeSpan is the span, made long enough for every agent to get a thread.
func wholeSpan(p *reference.Problem) int {
	return max(schedules.Span(p), p.LongestDelay()+schedules.Turn(p))
}

// tooCostly reports whether the fewest spans take far more than the budget.
func (r *runner) tooCostly() bool {
	return r.steps > fewestSteps && r.steps > search.LargestOverrun*r.affordable
}

func (r *runner) run(gain float64, start []float64) reference.Run {
	return reference.Run{Problem: r.quick, Stepsizes: r.ray.Stepsizes(gain), Start: start, Schedule: r.schedule}
}

// overflowed tells an overflow from a fault of the schedule, which it keeps.
func (r *runner) overflowed(err error) bool {
	if errors.Is(err, reference.ErrOverflow) {
		return true
	}
	r.err = errors.Join(r.err, err)
	return false
}

// rises is the test of descent: whether the cost ever passes its first value.
func (r *runner) rises(gain float64) bool {
	run := r.run(gain, r.start)
	first := r.p.Cost(r.start)
	// The cost may be near 0 because its terms cancel. They are then of about the size of
	// Σ x²/γ, and a sum of n terms is known to n roundings of that.
	terms := weightedSquare(r.start, r.p.VariableStepsizes(run.Stepsizes))
	rounding := noise*math.Abs(first) + float64(r.p.Dim())*stationary.RoundingLevel*terms
	rose := false
	_, err := run.Observe(r.ctx, min(r.steps, riseSpans*wholeSpan(r.p)), func(step reference.Step) bool {
		rose = r.p.Cost(step.After) > first+rounding
		return !rose
	})
	return r.overflowed(err) || rose
}

// keepsMoving is the test of convergence: whether the steps stop shrinking.
func (r *runner) keepsMoving(gain float64) bool {
	run := r.run(gain, r.resume)
	pace, end, err := watchSteps(r.ctx, run, r.steps)
	// With threads, steps that die out may first grow for long, as one agent after another overshoots.
	inDoubt := pace >= keptPace && (pace < 1 || schedules.LimitsThreads(r.p))
	if longer := confirmingRatio * r.steps; inDoubt && longer <= r.affordable {
		pace, end, err = watchSteps(r.ctx, run, longer)
	}
	if err != nil {
		return r.overflowed(err)
	}
	if pace >= keptPace {
		return true
	}
	// On a large problem, a run is too short to outlast the fall from the start, which
	// hides a failure. So the next run goes on from the end of one that passed.
	if r.steps > r.affordable {
		floats.Scale(1-rewind, end)
		floats.AddScaled(end, rewind, r.start)
		r.p.Project(end)
		r.resume = end
	}
	return false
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

// watchSteps returns the size of the steps in the last quarter of a run, as a share of those
// in the second. That pace is zero if the run has settled, or is getting somewhere.
func watchSteps(ctx context.Context, run reference.Run, steps int) (pace float64, end []float64, err error) {
	p := run.Problem
	span := wholeSpan(p)
	stepsizes := p.VariableStepsizes(run.Stepsizes)
	change := make([]float64, p.Dim())
	var quarters [4]quarter
	stepsStill := 0
	end, err = run.Observe(ctx, steps, func(step reference.Step) bool {
		q := &quarters[len(quarters)*step.Time/steps]
		floats.SubTo(change, step.After, step.Before)
		moved := floats.Norm(change, 2)
		q.path += moved
		q.energy += weightedSquare(change, stepsizes)
		if step.Time%span == 0 {
			q.costs = append(q.costs, p.Cost(step.After))
		}
		stepsStill++
		if moved > 0 {
			stepsStill = 0
		}
		settled := stepsStill > 2*span && p.Residual(step.After) == 0
		return !settled
	})
	early, late := quarters[1], quarters[3]
	if err != nil || !(late.path > noise*float64(steps)*floats.Norm(end, 2)) {
		return 0, end, err
	}
	// A slow drift towards the minimiser also keeps its pace, but it gets somewhere. Distance
	// alone does not show that when agents take turns, since their steps are at right angles.
	travels := floats.Distance(run.Start, end, 2) >= late.path
	// On a cycle the cost swings by no more than about one span's Σ‖s‖²/γ.
	swing := (early.energy + late.energy) / float64(len(early.costs)+len(late.costs))
	descends := stat.Mean(early.costs, nil)-stat.Mean(late.costs, nil) > swing
	if travels || descends {
		return 0, end, nil
	}
	return late.path / early.path, end, nil
}
