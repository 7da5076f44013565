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
	for t, x := range tr.iterates {
		if err := ctx.Err(); err != nil {
			return err
		}
		if tr.f = append(tr.f, tr.value(x)); t == 0 {
			continue
		}
		s := arith.Minus(x, tr.iterates[t-1])
		squares := make([]T, len(tr.gamma))
		for i := range squares {
			squares[i] = arith.Dot(block(tr.Problem, s, i), block(tr.Problem, s, i))
		}
		tr.s, tr.squares = append(tr.s, s), append(tr.squares, squares)
		tr.used, tr.excess = append(tr.used, make([][]T, len(squares))), append(tr.excess, make([]T, len(squares)))
	}
	return nil
}

// traced runs the subject's solver on a case, and returns the first failure of the given claims.
func traced(ctx context.Context, s Subject, c Case, claims func(*trace[ball])) error {
	p, err := follow(ctx, s, c)
	if err != nil {
		return err
	}
	tr, err := p.trace(ctx)
	if err != nil {
		return err
	}
	claims(tr)
	return tr.err
}

func (p *path) trace(ctx context.Context) (*trace[ball], error) {
	tr := &trace[ball]{path: p, value: p.objective.Value, slope: p.objective.Gradient}
	for _, x := range p.x {
		tr.iterates = append(tr.iterates, balls(x))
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
		outside := p.objective.Outside(i, block(p.Problem, tr.iterates[0], i))
		for t := range p.steps() {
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
