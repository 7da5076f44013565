// Package twin is Algorithm 1 taken literally: every agent keeps its own copy of
// x, and learns of other blocks only from messages. Package reference keeps one
// shared history instead, and must give the same iterates.
package twin

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// A message is the sender's block as it was at some time.
type message struct {
	time  int
	value []float64
}

type agent struct {
	from, to int
	set      reference.Set
	own      []float64 // x^[i]
	x        []float64 // x_i, whose block i is stale too if the agent sends messages to itself
	momentum float64   // β_i
	previous []float64 // x^[i] before the agent's last update
}

func (a *agent) update(p *reference.Problem, stepsizes []float64) {
	gradient := make([]float64, len(a.own))
	p.Objective().Gradient(gradient, a.x, a.from)
	for k, stepsize := range stepsizes[a.from:a.to] {
		lastStep := a.own[k] - a.previous[k]
		a.previous[k] = a.own[k]
		a.own[k] -= float64(stepsize * gradient[k])
		a.own[k] += float64(a.momentum * lastStep)
		if p.L1() != nil {
			a.own[k] = math.Copysign(max(math.Abs(a.own[k])-float64(stepsize*p.L1()[a.from+k]), 0), a.own[k])
		}
	}
	a.set.Project(a.own)
	copy(a.x[a.from:], a.own)
}

// Solve returns x(0), …, x(steps) for a run that is well formed and admissible.
func Solve(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
	p := run.Problem
	moves, err := run.Schedule.Moves(p)
	if err != nil {
		return nil, err
	}
	agents := make([]*agent, p.Agents())
	for i := range agents {
		from, to := p.Block(i)
		agents[i] = &agent{
			from: from, to: to, set: p.Set(i), momentum: p.Momentum(i),
			own: slices.Clone(run.Start[from:to]), previous: slices.Clone(run.Start[from:to]), x: slices.Clone(run.Start),
		}
	}
	stepsizes := p.VariableStepsizes(run.Stepsizes)
	inFlight := make([][]message, len(p.Links()))
	iterates := [][]float64{slices.Clone(run.Start)}
	for move := range moves {
		t := len(iterates) - 1
		if t == steps || ctx.Err() != nil {
			break
		}
		for k, link := range p.Links() {
			sender := agents[link.Source]
			inFlight[k] = append(inFlight[k], message{t, slices.Clone(sender.own)})
			inFlight[k] = slices.DeleteFunc(inFlight[k], func(m message) bool { return m.time < t-link.Delay })
			for _, m := range inFlight[k] {
				if m.time == max(0, t-move.Ages[k]) {
					copy(agents[link.Reader].x[sender.from:sender.to], m.value)
				}
			}
		}
		var x []float64
		for i, a := range agents {
			if !move.Idle[i] {
				a.update(p, stepsizes)
			}
			x = append(x, a.own...)
		}
		iterates = append(iterates, x)
	}
	return iterates, ctx.Err()
}
