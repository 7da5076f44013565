// Package search holds what the searches for a divergence, a cycle and an ascent share.
//
// Every search multiplies some base stepsizes by one number, the gain, and looks for a run
// that fails. A [Search] has three parts:
//
//   - the [Task] is the problem and the settings, and never changes;
//   - the [Aim] says which gains matter: gain 1 for [GivenStepsizes], and the least that
//     fails for [LeastScale];
//   - the [Results] are the best that has been found, and the notes.
//
// A run gets into the results only through [Search.Offer], which asks the checker.
package search

import (
	"context"
	"math/rand/v2"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Search joins a task to an aim and to its results.
type Search struct {
	Task    *Task
	Aim     Aim
	Results *Results
}

// A Method looks for one kind of failure with one kind of aim, and offers what it finds.
type Method func(ctx context.Context, s *Search, bar progress.Bar)

// New returns a search that has found nothing yet.
func New(task *Task, aim Aim) *Search {
	return &Search{Task: task, Aim: aim, Results: newResults()}
}

// On returns a search of another problem that has the same variables, agents and links. The
// two share their aim and their results.
func (s *Search) On(p *reference.Problem) *Search {
	task := *s.Task
	task.Problem, task.Objective = p, lanes.Objective(p)
	return &Search{Task: &task, Aim: s.Aim, Results: s.Results}
}

// Done reports whether there is nothing more to look for against a property.
func (s *Search) Done(ctx context.Context, property Property) bool {
	return ctx.Err() != nil || s.Aim.Met(s.Results, property)
}

// NewRun returns a run for the adjoint sweeps to steer. It repeats the given moves, or if
// they are nil draws its own.
func (s *Search) NewRun(gain float64, steps int, start []float64, moves []reference.Move, random *rand.Rand) *adjoint.Run {
	return s.fill(adjoint.NewRun(s.Task.Rule(s.Aim.Stepsizes(gain)), steps, s.Task.Order), start, moves, random)
}

// NewLoop is [Search.NewRun] for a run that is played again and again, from a start or a whole state.
func (s *Search) NewLoop(gain float64, steps int, state []float64, moves []reference.Move, random *rand.Rand) *adjoint.Run {
	return s.fill(adjoint.NewLoop(s.Task.Rule(s.Aim.Stepsizes(gain)), steps, s.Task.Order), state, moves, random)
}

func (s *Search) fill(run *adjoint.Run, state []float64, moves []reference.Move, random *rand.Rand) *adjoint.Run {
	if moves == nil {
		moves = roster.Random(s.Task.Problem, len(run.Moves), s.Task.Order, random)
	}
	run.Objective = s.Task.Objective
	run.SetState(state)
	run.SetMoves(moves)
	return run
}

// A Candidate is a run that fails in floating point.
type Candidate struct {
	Claim proofs.Claim
	Gain  float64
	Start []float64
	Moves []reference.Move
	// Stretch, if positive, says that the moves are those of a few agents, as [proofs.Proof] explains.
	Stretch int
}

// Offer hands a candidate to the checker, and keeps it wherever it is the best so far. It
// reports whether the matter is settled, so that a like candidate would add nothing.
func (s *Search) Offer(ctx context.Context, c Candidate) (settled bool) {
	if ctx.Err() != nil || c.Gain >= s.Results.Against(BrokenBy(c.Claim)).Broken {
		return true
	}
	p := s.Task.Problem
	w := &proofs.Witness{
		Claim:     c.Claim,
		Problem:   p,
		Stepsizes: s.Aim.Stepsizes(c.Gain),
		Start:     c.Start,
		Schedule:  reference.RecordMoves(p, c.Moves, s.Task.Order),
		Proof:     proofs.Proof{Stretch: c.Stretch},
	}
	finding, err := w.Verify(ctx)
	if err != nil {
		return s.Results.addRefusal(w, c.Gain, err) || ctx.Err() != nil
	}
	w.Proof = finding.Proof
	return s.Results.addWitness(w, c.Gain, finding) || ctx.Err() != nil
}
