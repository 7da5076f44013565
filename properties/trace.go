package properties

import (
	"context"
	"fmt"
	"math"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference"
)

// A trace holds the quantities of the appendix for one run, in one kind of arithmetic.
type trace[T arith.Number[T]] struct {
	*path

	from int // the tables below are empty before this time

	gamma, c []T
	l        [][]T
	outgoing [][]span[T]            // how each agent's steps are read
	value    func(x []T) T          // f, with any l1 term
	slope    func(x []T, i int) []T // ∇^[i] f(x)

	iterates [][]T
	f        []T     // the value at x(t)
	s        [][]T   // s(t)
	squares  [][]T   // ‖s^[i](t)‖², by t and i
	used     [][][]T // ∇^[i] f(x_i(t)), by t and i

	// lastSteps holds, by t, the step of each agent's last update before t. It is nil without momentum.
	lastSteps [][]T

	// excess is zero, give or take what a solver's rounding can add to Lemma 3, by
	// t and i. The rest of the appendix holds for any sequence of points, so this
	// is the only tolerance that a solver gets.
	excess [][]T
}

// fill derives the steps and the values of f from the iterates.
func (tr *trace[T]) fill() {
	tr.gamma = arith.Vector[T](tr.greatest)
	for _, row := range tr.lipschitz {
		tr.l = append(tr.l, arith.Vector[T](row))
	}
	steps, agents := tr.steps(), len(tr.gamma)
	for i := range agents {
		tr.outgoing = append(tr.outgoing, tr.spans(i, func(j int) int { return tr.Problem.Delay(j, i) }))
	}
	tr.f, tr.s, tr.squares = make([]T, steps+1), make([][]T, steps), make([][]T, steps)
	tr.used, tr.excess = make([][][]T, steps), make([][]T, steps)
	tr.f[tr.from] = tr.value(tr.iterates[tr.from])
	for t := tr.from; t < steps; t++ {
		stopOn(tr.ctx.Err())
		tr.f[t+1], tr.s[t] = tr.value(tr.iterates[t+1]), arith.Minus(tr.iterates[t+1], tr.iterates[t])
		tr.squares[t], tr.used[t], tr.excess[t] = make([]T, agents), make([][]T, agents), make([]T, agents)
		for i := range agents {
			tr.squares[t][i] = arith.Dot(block(tr.Problem, tr.s[t], i), block(tr.Problem, tr.s[t], i))
		}
	}
	if tr.hasMomentum() {
		tr.fillLastSteps()
	}
}

// penalty returns the l1 term of the variables x[from:to].
func penalty[T arith.Number[T]](p *reference.Problem, x []T, from, to int) (sum T) {
	for k := from; k < to && p.L1() != nil; k++ {
		sum = sum.Add(arith.Of[T](p.L1()[k]).Mul(arith.Norm(x[k : k+1])))
	}
	return sum
}

// downhill returns the sides of Lemma 3 for agent i: ⟨s, g⟩ with the change in any
// l1 term, and −Σ s_k²/γ_k with what any momentum adds, in doubt by the step's excess.
func (tr *trace[T]) downhill(t, i int) (change, ceiling T) {
	p := tr.Problem
	from, to := p.Block(i)
	ceiling = tr.excess[t][i]
	for k := from; k < to; k++ {
		ceiling = ceiling.Sub(tr.s[t][k].Mul(tr.s[t][k]).Div(arith.Of[T](tr.stepsizes[k])))
	}
	if tr.hasMomentum() && !tr.rests(t, i) {
		ceiling = ceiling.Add(tr.carried(i, tr.s[t], tr.lastSteps[t]))
	}
	change = arith.Dot(tr.s[t][from:to], tr.used[t][i])
	return change.Add(penalty(p, tr.iterates[t+1], from, to)).Sub(penalty(p, tr.iterates[t], from, to)), ceiling
}

// traced runs the subject's solver on a case, and returns the first failure of the given claims.
func traced(ctx context.Context, s Subject, c Case, claims func(*trace[ball])) error {
	return try(ctx, s, c, func(tr *trial) { claims(tr.solve(c.Steps).trace(0)) })
}

// trace covers the steps from a given time on.
func (p *path) trace(from int) *trace[ball] {
	tr := &trace[ball]{path: p, from: from, value: p.cost, slope: p.objective.Gradient, iterates: make([][]ball, len(p.x))}
	for t := from; t < len(p.x); t++ {
		tr.iterates[t] = balls(p.x[t])
	}
	tr.fill()
	constants := orStop(p.subject.Constants(p.Problem, p.Stepsizes))
	if len(constants) != len(p.greatest) {
		stopOn(fmt.Errorf("the subject gave %d constants C_i for %d agents", len(constants), len(p.greatest)))
	}
	for i, stepsize := range p.greatest {
		terms := 1/stepsize + math.Abs(1/stepsize-constants[i])
		tr.c = append(tr.c, ball{Mid: constants[i], Radius: arith.Roundoff(len(constants)+4) * terms})

		// Let y be the exact update, within ε of x(t+1), and let x(t) be within δ of a
		// point z of the set. Then ⟨x(t) − γg − y, z − y⟩ ≤ 0 gives
		// ⟨s, g⟩ + ‖s‖²/γ ≤ (ε + δ)(‖g‖ + (2‖s‖ + ε)/γ). An l1 term adds its slope to ‖g‖, and momentum its push.
		outside := p.objective.Outside(i, block(p.Problem, tr.iterates[from], i))
		for t := from; t < p.steps(); t++ {
			stopOn(p.ctx.Err())
			u := p.update(t, i)
			if tr.used[t][i] = u.gradient; p.rests(t, i) {
				continue
			}
			s := arith.Norm(block(p.Problem, tr.s[t], i)).Upper()
			slope := arith.Norm(u.gradient).Upper() + p.objective.SlopeOfL1(i) + p.push(t, i)
			tr.excess[t][i].Radius = (u.toExact + outside) * (slope + (2*s+u.toExact)/p.least(i))
			outside = u.toSet
		}
	}
	return tr
}

// promised returns Σ_i C_i ‖s^[i](t)‖², in doubt by the step's excess.
func (tr *trace[T]) promised(t int) T { return arith.Dot(tr.c, tr.squares[t]).Add(tr.totalExcess(t)) }

// allowance returns about Σ_i (1/γ_i − C_i) ‖s^[i](t)‖², which the proof sets aside for curvature, delays and momentum.
func (tr *trace[T]) allowance(t int) float64 {
	sum := 0.0
	for i, stepsize := range tr.greatest {
		c, _ := tr.c[i].Approx()
		square, _ := tr.squares[t][i].Approx()
		sum += (1/stepsize - c) * square
	}
	return sum
}

// totalExcess returns the excess of all agents at step t.
func (tr *trace[T]) totalExcess(t int) T {
	var sum T
	for _, excess := range tr.excess[t] {
		sum = sum.Add(excess)
	}
	return sum
}
