package slow

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
)

const (
	// runWork bounds a run that measures a decay, and ampleFall is the factors of e at which it ends.
	runWork   = 1e8
	ampleFall = 120
	// Over a run, a mode shows once it changes by visibleFall factors of e, and has outlasted
	// the others after settledFall.
	visibleFall = 4
	settledFall = 12
	// A run begins this far off its mode, so that any slower one can show.
	disturbance = 1e-3
	// runError is the share by which a run may misjudge the decay of a mode that turns.
	runError = 0.01
)

// Measure returns the slowest mode of a schedule.
func (f *Finder) Measure(ctx context.Context, moves []reference.Move) Run {
	return f.measure(ctx, f.slowMode(ctx, moves, f.flattest))
}

// measure holds what [Finder.slowMode] said against a run of the schedule.
func (f *Finder) measure(ctx context.Context, predicted Run) Run {
	if predicted.Moves == nil {
		return predicted
	}
	return f.measureFrom(ctx, predicted, predicted.Mode)
}

// measureFrom begins that run from a direction. The two ways complement each other. A run
// sees modes that oscillate, and constraints. The pencil sees a mode that is too slow to run.
func (f *Finder) measureFrom(ctx context.Context, predicted Run, from []float64) Run {
	from = floats.AddScaledTo(make([]float64, len(from)), from, disturbance, f.noise(mostStarts))
	seen, steps := Unmeasured(), 0
	if stationary.IsLinear(f.problem) && f.flats == nil {
		seen, steps = f.replay(ctx, predicted.Moves, from)
	}
	if math.IsNaN(seen.Decay) {
		seen, steps = f.watch(ctx, predicted.Moves, from)
	}
	seen.Brief = math.Abs(seen.Decay)*float64(steps) < visibleFall
	if math.IsNaN(predicted.Decay) || !stationary.IsLinear(f.problem) {
		return seen
	}
	fall := predicted.Decay * float64(steps)
	visible := fall >= visibleFall || !seen.Brief
	sharper := !predicted.Precise && fall >= settledFall && !math.IsNaN(seen.Decay)
	if sharper || visible && seen.SlowerThan(predicted, runError) {
		return seen
	}
	return predicted
}

// replay follows the linear system, which it can rescale, and so for as long as it likes. It
// measures nothing if the steps vanish too fast.
func (f *Finder) replay(ctx context.Context, moves []reference.Move, from []float64) (_ Run, steps int) {
	longest := int(f.search.Task.Effort * runWork / f.system.StepCost())
	growth := f.system.NewReplay(moves).Grow(ctx, 1, f.system.State(from), longest, ampleFall)
	if math.IsInf(growth.Rate, -1) {
		return Unmeasured(), 0
	}
	mode := floquet.Direction(f.system, growth.State)
	floats.Div(mode, f.system.Unit)
	normalise(mode)
	return Run{Moves: moves, Decay: -growth.Rate, Mode: mode}, growth.Steps
}

// watch follows Algorithm 1 itself, from near the minimiser, until its steps are only rounding.
func (f *Finder) watch(ctx context.Context, moves []reference.Move, from []float64) (_ Run, steps int) {
	const (
		// Steps under this share of x are rounding. One that is clearance times as large still has a direction.
		roundingShare, clearance = 1e-13, 1e5
		// A run of fewer steps has no late part to measure.
		fewestSteps = 8
	)
	p, task := f.problem, f.search.Task
	run := reference.Run{
		Problem: p, Stepsizes: task.Base, Start: f.Start(from),
		Schedule: reference.RecordMoves(p, moves, reference.AnyOrder),
	}
	// A run that stands still for a whole window has stopped.
	window := p.LongestDelay() + schedules.LongestRest(p) + 1
	var sizes []float64
	moving, lastIsClear := 0, false
	mode, mark := slices.Clone(from), slices.Clone(run.Start)
	longest := max(int(task.Effort*runWork/task.StepCost()), fewestSteps*window)
	_, err := run.Observe(ctx, longest, func(step reference.Step) bool {
		size := floats.Distance(step.Before, step.After, 2)
		rounding := max(roundingShare*floats.Norm(step.After, 2), math.Exp(-ampleFall))
		sizes = append(sizes, size)
		if size > rounding {
			moving, lastIsClear = len(sizes), size > clearance*rounding
		}
		if len(sizes)%window == 0 {
			if floats.Distance(mark, step.After, 2) > clearance*rounding {
				floats.SubTo(mode, step.After, mark)
				floats.Div(mode, f.system.Unit)
			}
			copy(mark, step.After)
		}
		return len(sizes) < moving+2*window
	})
	if err != nil && !errors.Is(err, reference.ErrOverflow) {
		return Unmeasured(), 0
	}
	normalise(mode)
	seen := Run{Moves: moves, Decay: math.Inf(1), Mode: mode}
	cameToRest := len(sizes) >= moving+2*window && lastIsClear // and did not just fade into rounding
	switch {
	case moving < fewestSteps && err != nil:
		seen.Decay = math.Inf(-1)
	case moving >= fewestSteps && !cameToRest:
		// Peaks are steadier than single values, where agents rest or a mode turns.
		quarter := moving / 4
		early, late := slices.Max(sizes[quarter:2*quarter]), slices.Max(sizes[moving-quarter:moving])
		seen.Decay = math.Log(early/late) / float64(moving-2*quarter)
	}
	return seen, max(moving, 1)
}

// Start returns a feasible point that lies along a mode from the minimiser.
func (f *Finder) Start(mode []float64) []float64 {
	// Where a step is not an affine map, a mode is one only this near.
	const near = 1e-3
	direction := floats.MulTo(make([]float64, len(mode)), mode, f.system.Unit)
	largest := floats.Norm(direction, math.Inf(1))
	if !(largest > 0) { // the sets or the l1 term hold every variable
		return f.search.Task.RandomStart(f.Minimiser, search.Anywhere, f.search.Task.Random())
	}
	distance := stationary.Magnitude(f.Minimiser)
	if !stationary.IsLinear(f.problem) {
		distance *= near
	}
	start := floats.AddScaledTo(direction, f.Minimiser, distance/largest, direction)
	f.problem.Project(start)
	return start
}

// solveForMinimiser is for a linear problem, where conjugate gradients need only the square
// root of the steps that gradient descent would.
func (f *Finder) solveForMinimiser(ctx context.Context) {
	const accuracy = 1e-13
	unit, x := f.system.Unit, make([]float64, f.problem.Dim())
	pull := make([]float64, len(x))
	f.problem.Objective().Gradient(pull, x, 0)
	floats.Mul(pull, unit)
	solver := krylov.NewConjugateGradients(newSymmetric(f.system.Q).times, pull)
	tolerance := accuracy * solver.ResidualNorm()
	for range int(minimiserWork / f.system.StepCost()) {
		if !(solver.ResidualNorm() > tolerance) || ctx.Err() != nil {
			break
		}
		stepped := solver.Step()
		if !stepped {
			break
		}
	}
	floats.SubTo(x, x, floats.MulTo(pull, solver.X, unit))
	f.Minimiser = x
}
