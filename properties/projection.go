package properties

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/properties/internal/catalog"
)

// Assumption1 checks what the product form of X is for: however stale their
// reads, the agents' own blocks make up a point x(t) of X at every step.
func Assumption1(ctx context.Context, s Subject, c Case) error {
	feasible := claim{"Assumption 1", "the distance from x^[i](t) to X_i is 0"}
	return try(ctx, s, c, func(tr *trial) {
		p := tr.solve(c.Steps)
		for i := range c.Problem.Agents() {
			stopOn(ctx.Err())
			allowed := p.objective.Outside(i, balls(block(c.Problem, c.Start, i)))
			for t := range p.steps() {
				if !p.rests(t, i) {
					allowed = p.update(t, i).toSet
				}
				x := balls(block(c.Problem, p.x[t+1], i))
				atMost(feasible, t+1, i, arith.Distance(x, p.objective.Project(i, x)), ball{Radius: allowed})
			}
		}
	})
}

// Projection checks the laws of each Π onto X_i: it lands in the set as that is
// defined, is idempotent, makes an obtuse angle with every point of the set, and
// is firmly nonexpansive. It tries points far from the set, and just outside it.
func Projection(ctx context.Context, s Subject, c Case) error {
	return probed(ctx, s, c, func(pr *probe, x []float64) {
		for i := range c.Problem.Agents() {
			y := pr.offset(i)
			floats.Add(y, block(c.Problem, x, i))
			pr.checkProjection(i, y)

			// This point is outside the set, if y is, by far less than any tolerance but far more than rounding.
			const sliver = 1e-10
			edge := slices.Clone(y)
			c.Problem.Set(i).Project(edge)
			floats.Sub(y, edge)
			floats.AddScaled(edge, sliver, y)
			pr.checkProjection(i, edge)
		}
	})
}

func (pr *probe) checkProjection(i int, y []float64) {
	shape, z := pr.objective.Shapes[i], pr.offset(i)
	floats.Add(z, y)
	at := fmt.Sprint(" for y = ", y)
	law := func(formula string, left, right ball) {
		atMost(claim{"the projection", formula + at}, none, i, left, right)
	}
	py, pz := pr.objective.Project(i, balls(y)), pr.objective.Project(i, balls(z))
	for _, breach := range breaches(shape, py) {
		law("Π[y] meets the constraints of X_i", breach, ball{})
	}
	law("‖Π[Π[y]] − Π[y]‖ = 0", arith.Distance(pr.objective.Project(i, py), py), ball{})
	for _, w := range [][]ball{shape.Extreme(pr.offset(i)), pz} {
		if w != nil {
			law("⟨y − Π[y], w − Π[y]⟩ ≤ 0 at each w in X_i", arith.Dot(arith.Minus(balls(y), py), arith.Minus(w, py)), ball{})
		}
	}
	apart := arith.Minus(py, pz)
	law("‖Π[y] − Π[z]‖² ≤ ⟨Π[y] − Π[z], y − z⟩", arith.Dot(apart, apart), arith.Dot(apart, arith.Minus(balls(y), balls(z))))
}

// breaches returns numbers that are at most 0 on a set.
func breaches(shape catalog.Shape, x []ball) []ball {
	all := shape.Breaches(x)
	for k := range x {
		if lower := shape.Hull.Lower[k]; finite(lower) {
			all = append(all, ball{Mid: lower}.Sub(x[k]))
		}
		if upper := shape.Hull.Upper[k]; finite(upper) {
			all = append(all, x[k].Sub(ball{Mid: upper}))
		}
	}
	return all
}

// residual returns ‖x^[i] − Π[x^[i] − γ ∇^[i] f(x)]‖, with the proximal map for Π under l1.
func (tr *trial) residual(x []ball, i int, gamma float64) ball {
	own := block(tr.Problem, x, i)
	return arith.Distance(own, tr.objective.Descend(x, i, slices.Repeat([]float64{gamma}, len(own))))
}

// Lemma2 checks, with the case's stepsizes and with others on both sides of 1, that
//
//	‖x^[i] − Π[x^[i] − ∇^[i] f(x)]‖ ≤ max{1, 1/γ} ‖x^[i] − Π[x^[i] − γ ∇^[i] f(x)]‖.
func Lemma2(ctx context.Context, s Subject, c Case) error {
	return probed(ctx, s, c, func(pr *probe, point []float64) {
		x := balls(point)
		for i, stepsize := range pr.greatest {
			// The lemma is for a point of X_i, and x may be a rounding away. Both residuals are nonexpansive in x^[i].
			outside := pr.objective.Outside(i, block(c.Problem, x, i))
			unit := pr.residual(x, i, 1).Widen(2 * outside)
			for _, gamma := range []float64{stepsize, 0.75, 4} {
				lemma := claim{"Lemma 2", fmt.Sprintf("the residual is at most max{1, 1/γ} times that with γ = %v", gamma)}
				atMost(lemma, none, i, unit, pr.residual(x, i, gamma).Widen(2*outside).Div(ball{Mid: min(1, gamma)}))
			}
		}
	})
}
