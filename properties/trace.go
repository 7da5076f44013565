package properties

import (
	"context"
	"fmt"
	"math"

	"example.com/stalemate/properties/internal/arith"
)

// A trace holds the quantities of the appendix for one run, in one kind of arithmetic.
type trace[T arith.Number[T]] struct {
	*path
	judge[T]

	from int // the tables below are empty before this time

	gamma, c []T
	l        [][]T
	value    func(x []T) T
	slope    func(x []T, i int) []T // ∇^[i] f(x)

	iterates [][]T
	f        []T     // f(x(t))
	s        [][]T   // s(t)
	squares  [][]T   // ‖s^[i](t)‖², by t and i
	used     [][][]T // ∇^[i] f(x_i(t)), by t and i

	// excess is zero, give or take what a solver's rounding can add to Lemma 3, by
	// t and i. The rest of the appendix holds for any sequence of points, so this
	// is the only tolerance that a solver gets.
	excess [][]T
}

// fill derives the steps and the values of f from the iterates.
func (tr *trace[T]) fill(ctx context.Context) error {
	tr.gamma = arith.Vector[T](tr.Stepsizes)
	for _, row := range tr.lipschitz {
		tr.l = append(tr.l, arith.Vector[T](row))
	}
	steps, agents := tr.steps(), len(tr.gamma)
	tr.f, tr.s, tr.squares = make([]T, steps+1), make([][]T, steps), make([][]T, steps)
	tr.used, tr.excess = make([][][]T, steps), make([][]T, steps)
	tr.f[tr.from] = tr.value(tr.iterates[tr.from])
	for t := tr.from; t < steps; t++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		tr.f[t+1], tr.s[t] = tr.value(tr.iterates[t+1]), arith.Minus(tr.iterates[t+1], tr.iterates[t])
		tr.squares[t], tr.used[t], tr.excess[t] = make([]T, agents), make([][]T, agents), make([]T, agents)
		for i := range agents {
			tr.squares[t][i] = arith.Dot(block(tr.Problem, tr.s[t], i), block(tr.Problem, tr.s[t], i))
		}
	}
	return nil
}

// traced runs the subject's solver on a case, and returns the first failure of the given claims.
func traced(ctx context.Context, s Subject, c Case, claims func(*trace[ball])) error {
	p, err := follow(ctx, s, c)
	if err != nil {
		return err
	}
	tr, err := p.trace(ctx, 0)
	if err != nil {
		return err
	}
	claims(tr)
	return tr.err
}

// trace covers the steps from a given time on.
func (p *path) trace(ctx context.Context, from int) (*trace[ball], error) {
	tr := &trace[ball]{path: p, from: from, value: p.objective.Value, slope: p.objective.Gradient, iterates: make([][]ball, len(p.x))}
	for t := from; t < len(p.x); t++ {
		tr.iterates[t] = balls(p.x[t])
	}
	if err := tr.fill(ctx); err != nil {
		return nil, err
	}
	constants, err := p.subject.Constants(p.Problem, p.Stepsizes)
	if err != nil {
		return nil, err
	}
	if len(constants) != len(p.Stepsizes) {
		return nil, fmt.Errorf("the subject gave %d constants C_i for %d agents", len(constants), len(p.Stepsizes))
	}
	for i, stepsize := range p.Stepsizes {
		terms := 1/stepsize + math.Abs(1/stepsize-constants[i])
		tr.c = append(tr.c, ball{Mid: constants[i], Radius: arith.Roundoff(len(constants)+4) * terms})

		// Let y be the exact update, within ε of x(t+1), and let x(t) be within δ of a
		// point z of the set. Then ⟨x(t) − γg − y, z − y⟩ ≤ 0 gives
		// ⟨s, g⟩ + ‖s‖²/γ ≤ (ε + δ)(‖g‖ + (2‖s‖ + ε)/γ).
		outside := p.objective.Outside(i, block(p.Problem, tr.iterates[from], i))
		for t := from; t < p.steps(); t++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			u := p.update(t, i)
			if tr.used[t][i] = u.gradient; p.rests(t, i) {
				continue
			}
			s := arith.Norm(block(p.Problem, tr.s[t], i)).Upper()
			tr.excess[t][i].Radius = (u.toExact + outside) * (arith.Norm(u.gradient).Upper() + (2*s+u.toExact)/stepsize)
			outside = u.toSet
		}
	}
	return tr, nil
}

// promised returns Σ_i C_i ‖s^[i](t)‖², in doubt by the step's excess.
func (tr *trace[T]) promised(t int) T {
	var sum T
	for i, c := range tr.c {
		sum = sum.Add(c.Mul(tr.squares[t][i])).Add(tr.excess[t][i])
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

// lyapunov returns V(t) = f(x(t)) + ½ Σ_i Σ_j L_ij Σ_{k=1..D_ji} (D_ji − k + 1) ‖s^[i](t−k)‖².
func (tr *trace[T]) lyapunov(t int) T {
	var stored T
	for _, link := range tr.Problem.Links() {
		var sum T
		for k := 1; k <= min(link.Delay, t); k++ {
			sum = sum.Add(arith.Times(link.Delay-k+1, tr.squares[t-k][link.Source]))
		}
		stored = stored.Add(tr.l[link.Source][link.Reader].Mul(sum))
	}
	return tr.f[t].Add(arith.Half(stored))
}
