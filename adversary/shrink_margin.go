package adversary

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// A margin is how much of its failure a witness can give up, for the sake of simpler moves.
type margin struct {
	// test runs other moves in floating point.
	test func(moves []reference.Move, start []float64) outcome
	// launch, if not nil, turns what passed the test into the start and the moves of a witness.
	// The start is nil if it finds none.
	launch func(moves []reference.Move, state []float64) ([]float64, []reference.Move)
	// activity is how much each variable takes part in the failure.
	activity []float64
}

// An outcome is what came of a test.
type outcome struct {
	// fails says that the moves still fail clearly, from start.
	fails bool
	start []float64
	// work is what it cost to find out.
	work float64
}

// newMargin returns the margin of a valid witness with the given moves, or nil if it has none.
func newMargin(ctx context.Context, w *proofs.Witness, moves []reference.Move) *margin {
	rule, err := recurrence.New(w.Problem, w.Stepsizes)
	switch {
	case err != nil:
		return nil
	case w.Claim == proofs.Divergence && w.Problem.Constrained():
		return nil // in a cone the start must fit the schedule, which is already short
	case w.Claim == proofs.Divergence:
		return divergenceMargin(ctx, rule, w.Start, moves)
	case w.Claim == proofs.Cycle:
		return cycleMargin(ctx, rule, w.Start, moves)
	default:
		return ascentMargin(rule, w.Start, moves)
	}
}

// divergenceMargin holds on to a share of the rate, or to a clear one.
func divergenceMargin(ctx context.Context, rule *recurrence.Recurrence, start []float64, moves []reference.Move) *margin {
	const (
		// The witness's own replay lasts long enough to grow by firstLength factors of e at the
		// least rate that counts, and may stop once its steps have changed by firstChange.
		firstLength = 8
		firstChange = 12
		firstWork   = shrinkWork / 4
		// A trial begins from that mode, and so needs less, though it lasts trialSpans or more.
		trialLength = 4
		trialChange = 6
		trialSpans  = 16
		// A trial must keep keptRate of the rate, or keptSlowRate of one with little to give up.
		keptRate     = 0.5
		keptSlowRate = 0.9
		// Laying out a row of a replay costs rowWork steps.
		rowWork = 8
	)
	p, span := rule.Problem, schedules.Span(rule.Problem)
	system, err := stationary.SmoothSystem(ctx, rule)
	if err != nil {
		return nil
	}
	// The steps, unlike x, follow the system whatever the linear term is.
	firstStep := make([]float64, p.Dim())
	p.Objective().Gradient(firstStep, start, 0)
	floats.Mul(firstStep, system.Unit)
	provable := floquet.ProvableRate(system)
	steps := int(min(firstLength/provable, firstWork/system.StepCost()))
	own := system.NewReplay(moves).Grow(ctx, 1, system.State(firstStep), steps, firstChange)

	needed := min(keptRate*own.Rate, 2*floquet.ClearRate/float64(span))
	if needed < provable {
		needed = keptSlowRate * own.Rate
	}
	if !(needed > 0) {
		return nil
	}
	trialSteps := max(int(trialLength/needed), trialSpans*span)
	state := own.State
	test := func(moves []reference.Move, start []float64) outcome {
		growth := system.NewReplay(moves).Grow(ctx, 1, state, trialSteps, trialChange)
		fails := growth.Rate >= needed
		if fails {
			state = growth.State
		}
		work := float64(growth.Steps+rowWork*len(moves)) * system.StepCost()
		return outcome{fails: fails, start: start, work: work}
	}
	return &margin{test: test, activity: floquet.Direction(system, own.State)}
}

// cycleMargin asks only that the moves close into an orbit of their own length.
func cycleMargin(ctx context.Context, rule *recurrence.Recurrence, start []float64, moves []reference.Move) *margin {
	const (
		// trialPasses is how many a trial may take to close its orbit, which it begins near.
		trialPasses = 200
		// Laying out a run costs setupPasses.
		setupPasses = 4
	)
	test := func(moves []reference.Move, start []float64) outcome {
		run, passWork := play(adjoint.NewLoop(rule, len(moves), reference.AnyOrder), moves, start)
		orbit, played := cycle.Shoot(ctx, run, trialPasses, cycle.Points)
		return outcome{
			fails: orbit.Closed && len(orbit.Moves) == len(moves),
			start: orbit.Start,
			work:  float64(played+setupPasses) * passWork,
		}
	}
	launch := func(moves []reference.Move, state []float64) ([]float64, []reference.Move) {
		return cycle.Launch(ctx, rule, cycle.Orbit{Start: state, Moves: moves, Closed: true})
	}
	own, _ := play(adjoint.NewLoop(rule, len(moves), reference.AnyOrder), moves, start)
	return &margin{test: test, launch: launch, activity: pathLengths(own)}
}

// ascentMargin holds on to a share of the rise, and need not keep a large one.
func ascentMargin(rule *recurrence.Recurrence, start []float64, moves []reference.Move) *margin {
	const (
		keptRise = 0.25
		// clearRise is a value of the goal [adjoint.Rise] that no user needs bettered.
		clearRise = 0.01
		// Laying out a run, playing it and measuring it costs trialPasses.
		trialPasses = 3
	)
	own, _ := play(adjoint.NewRun(rule, len(moves), reference.AnyOrder), moves, start)
	needed := min(keptRise*adjoint.Rise{}.Value(own), clearRise)
	if !(needed > 0) {
		return nil
	}
	test := func(moves []reference.Move, start []float64) outcome {
		run, passWork := play(adjoint.NewRun(rule, len(moves), reference.AnyOrder), moves, start)
		return outcome{fails: adjoint.Rise{}.Value(run) >= needed, start: start, work: trialPasses * passWork}
	}
	return &margin{test: test, activity: pathLengths(own)}
}

// play gives a new run one pass of some moves, and says what work that is.
func play(run *adjoint.Run, moves []reference.Move, state []float64) (_ *adjoint.Run, work float64) {
	run.SetMoves(moves)
	run.SetState(state)
	run.Play()
	return run, float64(len(moves)) * adjoint.StepCost(run.Problem, reference.AnyOrder) / adjoint.PlaysPerSweep
}

// pathLengths returns how far each variable travels in a run that has been played.
func pathLengths(run *adjoint.Run) []float64 {
	lengths := make([]float64, run.Problem.Dim())
	for t := range run.Moves {
		for k, next := range run.X(t + 1) {
			lengths[k] += math.Abs(next - run.X(t)[k])
		}
	}
	return lengths
}
