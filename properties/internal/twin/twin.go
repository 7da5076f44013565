// Package twin is Algorithm 1 taken literally: every agent keeps its own copy of
// x, and learns of other blocks only from messages. Package reference keeps one
// shared history instead, and must give the same iterates.
package twin

import (
	"context"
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
	stepsize float64
	set      reference.Set
	x        []float64 // x_i
}

func (a *agent) own() []float64 { return a.x[a.from:a.to] }

func (a *agent) update(f reference.Objective) {
	gradient := make([]float64, a.to-a.from)
	f.Gradient(gradient, a.x, a.from)
	for k := range gradient {
		a.own()[k] -= float64(a.stepsize * gradient[k])
	}
	a.set.Project(a.own())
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
		agents[i] = &agent{from, to, run.Stepsizes[i], p.Set(i), slices.Clone(run.Start)}
	}
	inFlight := make([][]message, len(p.Links()))
	iterates := [][]float64{slices.Clone(run.Start)}
	for move := range moves {
		t := len(iterates) - 1
		if t == steps || ctx.Err() != nil {
			break
		}
		for k, link := range p.Links() {
			sender := agents[link.Source]
			inFlight[k] = append(inFlight[k], message{t, slices.Clone(sender.own())})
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
				a.update(p.Objective())
			}
			x = append(x, a.own()...)
		}
		iterates = append(iterates, x)
	}
	return iterates, ctx.Err()
}
