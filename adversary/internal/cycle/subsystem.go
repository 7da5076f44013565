package cycle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A stretchFinder looks for the orbits in which a few agents keep all the threads for a stretch,
// and every other agent then updates once. Only those few choose their ages, by the modes of their
// own small system. So it needs no sweeps over the whole problem, and a step costs what its updates do.
type stretchFinder struct {
	*finder
	system *linear.System
	sub    floquet.Subsystem
	// mode is that of the subsystem alone with the least gain.
	mode floquet.Mode
	turn []reference.Move
	// played is the problem with the fastest form of its objective.
	played *reference.Problem
	// stepsLeft is what the budget still pays for.
	stepsLeft float64
}

const (
	// stretchWork is the budget for all the levels.
	stretchWork = 5e9
	// A stretch is first long enough to multiply a departure by firstFactor. It is doubled until
	// the whole pass does so by leastFactor, but has no more than mostStretchSteps.
	firstFactor      = 3
	leastFactor      = 2
	mostStretchSteps = 512
	// The checker inverts a dense matrix of the variables, and has no room for more than these.
	mostStretchVariables = 2400
)

// newStretchFinder returns nil if the problem has no room for such orbits, or if the method finds
// no mode of the subsystem.
func newStretchFinder(ctx context.Context, s *search.Search, request Request, method floquet.Method) *stretchFinder {
	task, p := s.Task, s.Task.Problem
	if !schedules.LimitsThreads(p) || task.Remembers() || request.Geometry != Points || p.Dim() > mostStretchVariables || p.BuiltIn() != nil {
		return nil
	}
	request.Centre = stationary.Polish(ctx, p, request.Centre, modeWork)
	system, err := stationary.Linearise(ctx, task.Rule(task.Base), request.Centre)
	if err != nil || system.Q.Nonzeros() == 0 {
		return nil
	}
	sub, err := floquet.NewSubsystem(ctx, system, p.Threads())
	if err != nil || sub.LongestStretch() < 1 {
		return nil
	}
	f := &stretchFinder{finder: newFinder(ctx, s, request), system: system, sub: sub, turn: sub.Turn()}
	keepLowest := func(modes []floquet.Mode) (over bool) {
		if f.mode.Moves == nil || modes[0].Gain < f.mode.Gain {
			f.mode = modes[0]
		}
		return f.mode.Gain <= s.Aim.Floor()
	}
	method(ctx, s, floquet.Request{System: sub.Alone, Work: modeWork / 2, LeastRate: floquet.StretchRate, Accept: keepLowest}, progress.Bar{})
	if f.mode.Moves == nil {
		return nil
	}
	f.played = task.QuickProblem()
	f.mode.Moves = schedules.FromFreshest(f.mode.Moves)
	f.unstable = []search.Candidate{{Claim: proofs.Cycle, Gain: f.mode.Gain}}
	stepCost := task.StepCost() / adjoint.PlaysPerSweep * float64(p.Threads()) / float64(p.Agents())
	oneOrbit := float64(mostPasses*(len(f.turn)+schedules.Span(sub.Alone.Problem))) * stepCost
	f.stepsLeft = task.Budget(stretchWork, oneOrbit) / stepCost
	return f
}

// proveStretchAtGiven offers the orbits of a subsystem at gain 1.
func proveStretchAtGiven(ctx context.Context, s *search.Search, request Request) (settled bool) {
	f := newStretchFinder(ctx, s, request, floquet.AtGiven)
	return f != nil && f.prove(f.findLevel(1, level{}, 0))
}

// proveLeastStretch offers the first orbits of a subsystem, and then the lowest that can be proved.
func proveLeastStretch(ctx context.Context, s *search.Search, request Request) (settled bool) {
	f := newStretchFinder(ctx, s, request, floquet.Least)
	if f == nil {
		return false
	}
	route := f.routeToLeast(s.Results.Against(search.Convergence).Broken)
	_, settled = f.proveLowest(f.continuation(route, f.findLevel))
	return settled
}

// affordsTurn reports whether a level can pay for the sweeps of one run in which every agent updates.
func (f *finder) affordsTurn() bool {
	task := f.search.Task
	return float64(motionSweeps*schedules.Turn(task.Problem))*task.StepCost() <= f.levelWork
}

// findLevel tries the shortest stretch that drives runs from the centre. Where there is none, an
// orbit of the level above may still go on.
func (f *stretchFinder) findLevel(gain float64, above level, _ int) level {
	l := level{gain: gain}
	guess := f.design(gain)
	if guess.Moves == nil && len(above.orbits) > 0 {
		guess = above.orbits[0]
	}
	// An orbit takes about this many passes to close, and one that is cut short is worth nothing.
	const usualPasses = 120
	if guess.Moves == nil || float64(usualPasses*len(guess.Moves)) > f.stepsLeft {
		return l
	}
	s := &shooter{
		ctx:       f.ctx,
		run:       f.newMap(gain, guess.Moves),
		steps:     len(guess.Moves),
		variables: f.played.Dim(),
		geometry:  Points,
		allowed:   mostPasses,
	}
	if o := s.shoot(slices.Clone(guess.Start)); o.Closed {
		l.orbits = []Orbit{o}
	}
	return l
}

// design returns moves whose pass multiplies a departure from the centre by a positive factor, well
// above 1, and a start that is such a departure. There are no moves if it finds none.
func (f *stretchFinder) design(gain float64) Orbit {
	lap := f.bestLap(gain)
	if lap.Moves == nil {
		return Orbit{}
	}
	lap = f.sub.Embed(lap)
	direction := floquet.Direction(f.system, lap.State)
	start := floats.AddScaledTo(make([]float64, len(direction)), f.Centre, departure*stationary.Magnitude(f.Centre), direction)
	f.played.Project(start)

	longest := min(mostStretchSteps, f.sub.LongestStretch()) / len(lap.Moves)
	needed := math.Ceil(math.Log(firstFactor) / lap.Rate / float64(len(lap.Moves)))
	for laps := int(min(needed, mostStretchSteps+1)); laps <= longest; laps *= 2 {
		moves := append(slices.Repeat(lap.Moves, laps), f.turn...)
		factor := f.newMap(gain, moves).factor(f.Centre, direction)
		if factor < -leastFactor {
			// One lap more or less may mend the sign. Otherwise a second pass does.
			longer := append(slices.Repeat(lap.Moves, laps+1), f.turn...)
			if laps < longest && f.newMap(gain, longer).factor(f.Centre, direction) > leastFactor {
				return Orbit{Start: start, Moves: longer}
			}
			return Orbit{Start: start, Moves: slices.Repeat(moves, 2)}
		}
		if factor > leastFactor {
			return Orbit{Start: start, Moves: moves}
		}
	}
	return Orbit{}
}

// bestLap cuts the mode's moves into a lap that reads nothing from before its first row. Of the
// lengths at which the lap has a real multiplier, it returns the one that grows fastest, if any does.
func (f *stretchFinder) bestLap(gain float64) floquet.Mode {
	const (
		// A mode changes sign within this many spans.
		halfTurnSpans = 3
		mostLengths   = 32
	)
	period := len(f.mode.Moves)
	lengths := []int{period, 2 * period}
	longest := period + halfTurnSpans*schedules.Span(f.sub.Alone.Problem)
	for length := 1; length <= longest; length += 1 + longest/mostLengths {
		lengths = append(lengths, length)
	}
	slices.Sort(lengths)

	var best floquet.Mode
	for _, length := range slices.Compact(lengths) {
		if length > mostStretchSteps {
			break
		}
		// A longer lap must do clearly better, since a short one lets the stretch be shorter.
		const clearly = 1.02
		if lap := f.measureLap(gain, length); lap.Rate > clearly*best.Rate {
			best = lap
		}
	}
	return best
}

// measureLap is the power method on a lap of that length. The rate is 0 unless it settles.
func (f *stretchFinder) measureLap(gain float64, length int) floquet.Mode {
	const (
		iterations = 12
		// aligned is the cosine between successive iterates from which the multiplier counts as real.
		aligned = 0.99
	)
	alone := f.sub.Alone.Problem
	lap := floquet.Mode{Gain: gain, State: floquet.Direction(f.sub.Alone, f.mode.State)}
	laps := slices.Repeat(f.mode.Moves, 1+length/len(f.mode.Moves))
	lap.Moves = schedules.Restarted(alone, laps[:length])
	run := reference.Run{
		Problem:   alone,
		Stepsizes: slices.Repeat([]float64{gain}, alone.Agents()),
		Schedule:  reference.RecordMoves(alone, lap.Moves, reference.AnyOrder),
	}
	var multiplier, size float64
	for range iterations {
		floats.Scale(1/floats.Norm(lap.State, 2), lap.State)
		run.Start = lap.State
		end, err := run.Observe(f.ctx, length, nil)
		if err != nil {
			return floquet.Mode{}
		}
		multiplier, size = math.Abs(floats.Dot(end, lap.State)), floats.Norm(end, 2)
		lap.State = end
	}
	if multiplier > aligned*size {
		lap.Rate = math.Log(multiplier) / float64(length)
	}
	return lap
}
