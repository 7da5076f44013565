package reference

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ErrOverflow reports that a run left the range of float64.
var ErrOverflow = errors.New("the iterates overflowed float64")

// A Run is all that determines one execution of Algorithm 1. Every agent's
// first copy of x is Start.
type Run struct {
	Problem   *Problem
	Stepsizes []float64 // γ_i, or one for each variable
	Start     []float64 // x(0)
	Schedule  Schedule
}

// A Step is one step of a run. Its slices are overwritten by later steps.
type Step struct {
	Time   int       // t
	Before []float64 // x(t)
	After  []float64 // x(t+1)
	Move   Move
}

// Check returns an error unless the run has a problem, positive stepsizes and a
// feasible start. The schedule is checked as it is played.
func (r Run) Check() error {
	if r.Problem == nil {
		return errors.New("the problem is missing")
	}
	if err := r.Problem.CheckStepsizes(r.Stepsizes); err != nil {
		return err
	}
	return r.Problem.CheckStart(r.Start)
}

// Observe runs Algorithm 1 for the given number of steps, and shows each to
// observe, which may be nil and may return false to stop. It returns the last
// finite x, also when the schedule is not admissible, the iterates overflow or
// ctx ends. It stores only the last D+1 iterates. Under the schedules that this
// package generates, an agent that rests costs nothing.
func (r Run) Observe(ctx context.Context, steps int, observe func(Step) bool) ([]float64, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	return r.iterate(ctx, steps, func(step Step, _ []int) bool { return observe == nil || observe(step) })
}

// iterate is Algorithm 1. It shows each step with the agents that updated in it.
// The comments marked "Ours" are additions to the paper, and all are optional.
func (r Run) iterate(ctx context.Context, steps int, observe func(step Step, working []int) bool) ([]float64, error) {
	p := r.Problem
	past := newHistory(p, r.Start)
	x := past.at(0)
	view := slices.Clone(x) // one agent's copy x_i(t), in the blocks that it needs
	gradient := make([]float64, len(x))
	lastStep := make([]float64, len(x))           // of each agent's last update
	stepsizes := p.VariableStepsizes(r.Stepsizes) // Ours: they may differ within a block.
	var stopped error
	err := p.play(r.Schedule, steps, func(t int, move Move, working []int) bool {
		if stopped = ctx.Err(); stopped != nil {
			return false
		}
		next := past.extend(t, working) // x(t+1), which begins as a copy of x(t)

		for _, i := range working { // Ours: they are at most Threads.
			// x_i^[j](t) = x^[j](τ^j_i(t)). Ours: with an own delay, j = i is a link too.
			from, to := p.Block(i)
			copy(view[from:to], x[from:to])
			for k := p.firstLink[i]; k < p.firstLink[i+1]; k++ {
				first, end := p.Block(p.links[k].Source)
				copy(view[first:end], past.at(max(0, t-move.Ages[k]))[first:end])
			}

			// x^[i](t+1) = Π_i[x^[i](t) − γ_i ∇^[i] f(x_i(t))]
			p.Objective().Gradient(gradient[from:to], view, from)
			for k := from; k < to; k++ {
				next[k] = x[k] - float64(stepsizes[k]*gradient[k])
				if beta := p.Momentum(i); beta > 0 {
					next[k] += float64(beta * lastStep[k]) // Ours: momentum.
				}
				if l1 := p.L1(); l1 != nil { // Ours: Π_i becomes the proximal map.
					next[k] = softThreshold(next[k], float64(stepsizes[k]*l1[k]))
				}
			}
			p.Set(i).Project(next[from:to])
			floats.SubTo(lastStep[from:to], next[from:to], x[from:to])
			if slices.ContainsFunc(next[from:to], func(v float64) bool { return !finite(v) }) {
				stopped = ErrOverflow
				return false
			}
		}
		step := Step{Time: t, Before: x, After: next, Move: move}
		x = next
		return observe(step, working)
	})
	if err == nil {
		err = stopped
	}
	return x, err
}

// Trajectory returns x(0), …, x(steps), or as many as came before an error.
func (r Run) Trajectory(ctx context.Context, steps int) ([][]float64, error) {
	iterates := [][]float64{slices.Clone(r.Start)}
	_, err := r.Observe(ctx, steps, func(step Step) bool {
		iterates = append(iterates, slices.Clone(step.After))
		return true
	})
	return iterates, err
}
