package conform

import (
	"context"
	"errors"
	"slices"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

const (
	mostEdits = 1500
	// A case is edited only if its dense tables have at most this many entries.
	largestDraft = 1_000_000
)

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
	s.endAtDifference(ctx)
	if !s.edit(ctx) {
		cut, rows := *c.schedule(), max(s.best.Case.Steps, 1)
		cut.Ages, cut.Idle = cut.Ages[:min(rows, len(cut.Ages))], cut.Idle[:min(rows, len(cut.Idle))]
		s.try(ctx, s.best.Case.under(&cut))
	}
	s.endAtDifference(ctx)
	s.best.Cause = diagnose(ctx, solver, s.best, options)
	return s.best
}

type shrinker struct {
	solver  properties.Solver
	options Options
	best    *Failure
	stopped bool
}

// try keeps a case if it fails in the same way.
func (s *shrinker) try(ctx context.Context, c Case) bool {
	if s.stopped {
		return false
	}
	failure, failed := errors.AsType[*Failure](Compare(ctx, s.solver, c, s.options))
	s.stopped = ctx.Err() != nil || failed && isBroken(failure)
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

func (s *shrinker) endAtDifference(ctx context.Context) {
	if d := s.best.Difference; d != nil && max(d.Step, 1) < s.best.Case.Steps {
		s.try(ctx, Case{s.best.Case.Run, max(d.Step, 1)})
	}
}

// edit simplifies the problem and the schedule, and reports whether it could.
func (s *shrinker) edit(ctx context.Context) bool {
	before := s.best
	c, p := before.Case, before.Case.Problem
	if max(p.Dim()*p.Dim(), p.Agents()*p.Agents()*len(c.schedule().Ages)) > largestDraft {
		return false
	}
	d, err := draft.From(c.Run, c.Steps)
	if err != nil {
		return false
	}
	// Bounds on only some variables would make an extended case of a plain one.
	keep := func(d *draft.Draft) bool { return (partlyFree(p) || evenlyBounded(d)) && s.tryDraft(ctx, d) }
	d = draft.Simplify(d, mostEdits, keep)
	if s.best.Case.Problem.Constrained() {
		free := d.Clone()
		for i := range free.Agents {
			free.Agents[i].Set = reference.Space{}
		}
		if keep(free) {
			draft.Simplify(free, mostEdits, keep)
		}
	}
	return s.best != before
}

func evenlyBounded(d *draft.Draft) bool {
	p, err := d.Problem()
	return err == nil && !partlyFree(p)
}

func partlyFree(p *reference.Problem) bool {
	return p.Constrained() && slices.ContainsFunc(p.Spec().Sets, func(set reference.Set) bool {
		_, free := set.(reference.Space)
		return free
	})
}

// tryDraft writes a draft's schedule in several ways, since a mistake may lie in
// how links are listed: without the fresh ones, with all, and in reverse.
func (s *shrinker) tryDraft(ctx context.Context, d *draft.Draft) bool {
	if s.stopped {
		return false
	}
	run, err := d.Run()
	if err != nil {
		return false
	}
	c := Case{run, d.Steps}
	full := c.schedule()
	all := draft.Count(len(full.Links))
	stale := slices.DeleteFunc(slices.Clone(all), func(k int) bool {
		return !slices.ContainsFunc(full.Ages, func(ages []int) bool { return ages[k] > 0 })
	})
	reversed := slices.Clone(all)
	slices.Reverse(reversed)
	return slices.ContainsFunc(slices.CompactFunc([][]int{stale, all, reversed}, slices.Equal), func(links []int) bool {
		return s.try(ctx, c.under(pickLinks(full, links)))
	})
}
