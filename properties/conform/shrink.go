package conform

import (
	"context"
	"errors"
	"iter"

	"example.com/stalemate/properties"
)

// mostAttempts bounds the calls to the solver that shrinking makes.
const mostAttempts = 2000

// Shrink returns a failure of the same kind with as few agents, steps, stale
// reads and digits as it can find, and with its likely Cause. It keeps what it
// has when the context ends or a [Process] breaks.
func Shrink(ctx context.Context, solver properties.Solver, failure *Failure, options Options) *Failure {
	if failure == nil || solver == nil || isBroken(failure) {
		return failure
	}
	c, err := failure.Case.recorded()
	if err != nil {
		return failure
	}
	first := *failure
	first.Case = c
	s := &shrinker{solver: solver, options: options, best: &first}
	if !s.try(ctx, c) {
		if !s.stopped {
			first.Cause = "The same case passed when it was run again, so the solver keeps state between cases or has a race."
		}
		return &first
	}
	for improved := true; improved; {
		improved = false
		for _, pass := range []func(Case) iter.Seq[Case]{fewerSteps, fewerAgents, plainerProblem, shorterSchedule, fresherSchedule, rounderNumbers} {
			for s.improve(ctx, pass) {
				improved = true
			}
		}
	}
	s.best.Cause = diagnose(ctx, solver, s.best, options)
	return s.best
}

type shrinker struct {
	solver   properties.Solver
	options  Options
	best     *Failure
	attempts int
	stopped  bool
}

// improve takes the first of a pass's simpler cases that still fails.
func (s *shrinker) improve(ctx context.Context, pass func(Case) iter.Seq[Case]) bool {
	for c := range pass(s.best.Case) {
		if s.stopped {
			break
		}
		if s.try(ctx, c) {
			return true
		}
	}
	return false
}

// try lets Compare refuse a case that is not admissible, so passes need not check theirs.
func (s *shrinker) try(ctx context.Context, c Case) bool {
	failure, failed := errors.AsType[*Failure](Compare(ctx, s.solver, c, s.options))
	s.attempts++
	s.stopped = s.attempts >= mostAttempts || ctx.Err() != nil || failed && isBroken(failure)
	if !failed || isBroken(failure) || (failure.Difference == nil) != (s.best.Difference == nil) {
		return false
	}
	s.best = failure
	return true
}

// isBroken reports whether the solver is a process that can answer no more.
func isBroken(f *Failure) bool {
	_, is := errors.AsType[*ProcessError](f.Err)
	return is
}

// towards yields the numbers from least up to n−1, closing half of the distance each time.
func towards(least, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for distance := n - least; distance > 0; distance /= 2 {
			if !yield(n - distance) {
				return
			}
		}
	}
}

func fewerSteps(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		for steps := range towards(1, c.Steps) {
			if !yield(Case{c.Run, steps}) {
				return
			}
		}
	}
}
