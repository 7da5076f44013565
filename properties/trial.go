package properties

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/watch"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A trial is one call of a check, on a well-formed case.
type trial struct {
	Case
	ctx       context.Context
	watch     *watch.Record // nil unless the caller is watching
	subject   Subject
	objective *enclose.Objective
	lipschitz [][]float64

	stepsizes []float64 // by variable
	greatest  []float64 // γ_i: the greatest stepsize of each agent
}

// supported lists the features for which the checks state the claims, and bound their rounding.
const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

func newTrial(ctx context.Context, s Subject, c Case) *trial {
	stopOn(ctx.Err())
	stopOn(c.Check())
	if err := supported.Check("this check", c.Problem.Features()); err != nil {
		giveUp("%w", err)
	}
	stopOn(c.Problem.CheckSchedule(c.Schedule, c.Steps))
	stopOn(enclose.CheckAccuracy(c.Problem.Objective()))
	s = s.withDefaults()
	lipschitz := s.Lipschitz(c.Problem)
	if lipschitz == nil {
		stopOn(errors.New("the subject gave no constants L"))
	}
	if rows, columns := lipschitz.Dims(); rows != c.Problem.Agents() || columns != rows {
		stopOn(fmt.Errorf("the subject's L is %d×%d, but there are %d agents", rows, columns, c.Problem.Agents()))
	}
	return &trial{
		Case:      c,
		ctx:       ctx,
		watch:     watch.From(ctx),
		subject:   s,
		objective: enclose.NewObjective(c.Problem),
		lipschitz: lipschitz.Dense(),
		stepsizes: c.Problem.VariableStepsizes(c.Stepsizes),
		greatest:  c.Problem.AgentStepsizes(c.Stepsizes),
	}
}

// block returns agent i's part of x.
func block[T any](p *reference.Problem, x []T, i int) []T {
	from, to := p.Block(i)
	return x[from:to]
}

// least returns the least stepsize of agent i.
func (tr *trial) least(i int) float64 { return slices.Min(block(tr.Problem, tr.stepsizes, i)) }

// bounds applies the subject's rule.
func (s Subject) bounds(p *reference.Problem) []float64 {
	bounds := s.Rule(p)
	if len(bounds) != p.Agents() {
		stopOn(fmt.Errorf("the subject's rule gave %d bounds for %d agents", len(bounds), p.Agents()))
	}
	return bounds
}

// unlimited reports whether Theorem 1 allows agent i any stepsize.
func unlimited(p *reference.Problem, i int) bool {
	neighbours, _ := p.Lipschitz().Row(i)
	return len(neighbours) == 0
}

// pastRule returns the first agent whose stepsize is not under the subject's
// bound by more than the rounding of that bound, or none.
func (tr *trial) pastRule() int {
	rounding := arith.Roundoff(tr.Problem.Agents() + 4)
	for i, bound := range tr.subject.bounds(tr.Problem) {
		if !unlimited(tr.Problem, i) && !(tr.greatest[i] < bound*(1-rounding)) {
			return i
		}
	}
	return none
}

// requireRule gives up unless every stepsize is under the subject's bound.
func (tr *trial) requireRule() {
	if i := tr.pastRule(); i != none {
		giveUp("agent %d's stepsize %g is not under its bound %g", i, tr.greatest[i], tr.subject.bounds(tr.Problem)[i])
	}
}

// A path is the iterates of a trial's run, and the moves that made them.
type path struct {
	*trial
	x     [][]float64
	moves []reference.Move // one period
}

// hugeIterate ends a path: past it, squares and products would soon overflow.
const hugeIterate = 1e100

// solve runs the subject's solver, and checks the shape of its answer.
func (tr *trial) solve(steps int) *path {
	const place = "Algorithm 1"
	run := orStop(draft.Recorded(tr.Run, steps))
	moves := orStop(draft.Moves(run, 0))
	x, err := draft.Call(tr.ctx, tr.subject.Solver, run, steps)
	stopOn(tr.ctx.Err())
	for t, iterate := range x[:min(len(x), steps+1)] {
		switch {
		case len(iterate) != len(tr.Start):
			fail(place, t, none, "x(t) has %d entries, but there are %d variables", len(iterate), len(tr.Start))
		case t == 0 && !slices.Equal(iterate, tr.Start):
			fail(place, t, none, "x(0) is %v, but the start is %v", iterate, tr.Start)
		case slices.ContainsFunc(iterate, func(v float64) bool { return !finite(v) }):
			fail(place, t, none, "x(t) is %v", iterate)
		case slices.ContainsFunc(iterate, func(v float64) bool { return math.Abs(v) > hugeIterate }):
			return &path{tr, x[:t+1], moves}
		}
	}
	switch {
	case err != nil:
		fail(place, none, none, "the solver failed: %v", err)
	case len(x) != steps+1:
		fail(place, none, none, "the solver returned %d iterates, but x(0), …, x(%d) are %d", len(x), steps, steps+1)
	}
	return &path{tr, x, moves}
}

func (p *path) steps() int { return len(p.x) - 1 }

func (p *path) rests(t, i int) bool { return p.moves[t%len(p.moves)].Idle[i] }

// lastUpdate returns the time of agent i's last update before t, or none.
func (p *path) lastUpdate(t, i int) int {
	for k := t - 1; k >= 0; k-- {
		if !p.rests(k, i) {
			return k
		}
	}
	return none
}

// readAt returns τ^j_i(t). What a resting agent holds has no effect, and counts as fresh.
func (p *path) readAt(t, i, j int) int {
	k, linked := p.Problem.LinkIndex(i, j)
	if !linked || p.rests(t, i) {
		return t
	}
	return max(0, t-p.moves[t%len(p.moves)].Ages[k])
}

// copyOf returns agent i's copy x_i(t), given the iterates x.
func copyOf[T any](p *path, x [][]T, t, i int) []T {
	view := slices.Clone(x[t])
	if p.rests(t, i) {
		return view
	}
	ages := p.moves[t%len(p.moves)].Ages
	first, last := p.Problem.LinksOf(i)
	for k := first; k < last; k++ {
		j := p.Problem.Links()[k].Source
		copy(block(p.Problem, view, j), block(p.Problem, x[max(0, t-ages[k])], j))
	}
	return view
}

// An update is what rounding may have done to one agent's step, if it takes one.
type update struct {
	gradient []ball  // ∇^[i] f(x_i(t))
	toExact  float64 // ε: how far x^[i](t+1) may be from the exact update of these same iterates
	toSet    float64 // how far it may be from X_i
}

func (p *path) update(t, i int) update {
	step := p.objective.StepFrom(i, p.Stepsizes, copyOf(p, p.x, t, i), block(p.Problem, p.x[t], i), p.earlier(t, i))
	u := update{gradient: balls(step.Gradient), toExact: floats.Norm(step.Tolerance, 2), toSet: step.Outside}
	for k, doubt := range step.Doubt {
		u.gradient[k] = u.gradient[k].Widen(doubt)
	}
	return u
}
