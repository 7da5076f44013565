package properties

import (
	"context"
	"slices"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/twin"
)

// comparedSteps is how far two runs that round differently are compared. The
// bound on their distance can triple at each step, and soon says nothing.
const comparedSteps = 12

// Twin checks that the solver gives, bit for bit, the iterates of a literal
// Algorithm 1 in which every agent keeps its own copy and receives messages. For a
// solver that does its own arithmetic, use package conform.
func Twin(ctx context.Context, s Subject, c Case) error {
	return try(ctx, s, c, func(tr *trial) {
		p := tr.solve(c.Steps)
		literal := orStop(twin.Solve(ctx, c.Run, p.steps()))
		for t, x := range p.x {
			for i := range c.Problem.Agents() {
				if want, got := block(c.Problem, literal[t], i), block(c.Problem, x, i); !slices.Equal(want, got) {
					fail("Algorithm 1", t, i, "x^[i](t) differs between agents that pass messages (−) and the solver (+):\n%s", cmp.Diff(want, got))
				}
			}
		}
	})
}

// ExactReplay checks that the solver's first steps are those of [proofs.Replay],
// within what the rounding errors so far can have grown to.
func ExactReplay(ctx context.Context, s Subject, c Case) error {
	return try(ctx, s, c, func(tr *trial) {
		replayed, _ := tr.replay(min(c.Steps, comparedSteps))
		want := make([][]estimate, len(replayed.x))
		for t, x := range replayed.x {
			for i := range c.Problem.Agents() {
				want[t] = append(want[t], estimate{block(c.Problem, x, i), arith.Roundoff(1) * floats.Norm(block(c.Problem, x, i), 2)})
			}
		}
		agree(claim{"the exact replay", "x^[i](t) differs between exact arithmetic (−) and the solver (+)"}, want, tr.solve(replayed.steps()).estimates())
	})
}

// An estimate is one block of an iterate, and a bound on its distance from the exact run's.
type estimate struct {
	X     []float64
	Doubt float64
}

// estimates returns the iterates by t and i. A projection moves no two points
// apart, so an update adds γ_i Σ_j L_ij times the doubts that it read, and its own rounding.
// Momentum adds β_i times the doubts at both ends of the last step.
func (p *path) estimates() [][]estimate {
	all := make([][]estimate, len(p.x))
	for t, x := range p.x {
		for i, stepsize := range p.greatest {
			e := estimate{X: block(p.Problem, x, i)}
			if t == 0 {
				e.Doubt = p.objective.Outside(i, balls(e.X))
			} else if e.Doubt = all[t-1][i].Doubt; !p.rests(t-1, i) {
				if last := p.lastUpdate(t-1, i); last != none {
					e.Doubt += p.Problem.Momentum(i) * (all[t-1][i].Doubt + all[last][i].Doubt)
				}
				sources, constants := p.Problem.Lipschitz().Row(i)
				for k, j := range sources {
					e.Doubt += stepsize * constants[k] * all[p.readAt(t-1, i, j)][j].Doubt
				}
				e.Doubt += p.update(t-1, i).toExact
			}
			all[t] = append(all[t], e)
		}
	}
	return all
}

// agree fails at the first block at which two runs cannot both be the exact run.
func agree(c claim, want, got [][]estimate) {
	for t := range min(len(want), len(got)) {
		for i, a := range want[t] {
			if b := got[t][i]; arith.Distance(balls(a.X), balls(b.X)).Exceeds(ball{Radius: a.Doubt + b.Doubt}) {
				fail(c.place, t, i, "%s, and rounding explains at most %.2g:\n%s", c.formula, a.Doubt+b.Doubt, cmp.Diff(a.X, b.X))
			}
		}
	}
}
