package properties

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/arith"
)

// shortMove is the share of a random move over which the curvature hardly changes.
const shortMove = 1e-3

// Assumption3 checks the constants L_ij: they are symmetric, and where x and y
// differ only in block j, ‖∇^[i] f(x) − ∇^[i] f(y)‖ ≤ L_ij ‖x^[j] − y^[j]‖. It moves
// block j at random, near and far, and in the direction that block i feels most.
func Assumption3(ctx context.Context, s Subject, c Case) error {
	return probed(ctx, s, c, func(pr *probe, x []float64) {
		for j := range c.Problem.Agents() {
			stopOn(ctx.Err())
			v := pr.offset(j)
			anywhere, nearby := pr.shift(x, j, v), pr.shift(x, j, floats.ScaleTo(make([]float64, len(v)), shortMove, v))
			for i, row := range pr.lipschitz {
				equal(claim{"Assumption 3", fmt.Sprintf("L_ij = L_ji for j = %d", j)}, none, i, ball{Mid: row[j]}, ball{Mid: pr.lipschitz[j][i]})
				pr.checkLipschitz(i, j, x, anywhere)
				if row[j] > 0 && !pr.objective.Affine() {
					pr.checkLipschitz(i, j, x, nearby)
				}
				if len(v) > 1 && row[j] > 0 {
					pr.checkLipschitz(i, j, x, pr.shift(x, j, pr.steepest(x, i, j, v)))
				}
			}
		}
	})
}

func (pr *probe) checkLipschitz(i, j int, x, y []float64) {
	a, b := balls(x), balls(y)
	change := arith.Distance(pr.objective.Gradient(a, i), pr.objective.Gradient(b, i))
	bound := ball{Mid: pr.lipschitz[i][j]}.Mul(arith.Distance(block(pr.Problem, a, j), block(pr.Problem, b, j)))
	inequality := claim{place: "Assumption 3"}
	if change.Exceeds(bound) {
		inequality.formula = fmt.Sprintf("‖∇^[i] f(x) − ∇^[i] f(y)‖ ≤ L_ij ‖x^[j] − y^[j]‖ for j = %d, x = %v and y = %v", j, x, y)
	}
	atMost(inequality, none, i, change, bound)
}

// steepest turns v towards the top singular vector of block (i, j) of the Hessian, by power iteration.
func (pr *probe) steepest(x []float64, i, j int, v []float64) []float64 {
	const rounds = 4
	response := func(reader, source int, v []float64) []float64 {
		y := slices.Clone(x)
		floats.Add(block(pr.Problem, y, source), v)
		from, to := pr.Problem.Block(reader)
		before, after := make([]float64, to-from), make([]float64, to-from)
		pr.Problem.Objective().Gradient(before, x, from)
		pr.Problem.Objective().Gradient(after, y, from)
		floats.Sub(after, before)
		if factor := 1e-3 * pr.size(reader) / floats.Norm(after, 2); finite(factor) {
			floats.Scale(factor, after)
		}
		return after
	}
	for range rounds {
		v = response(j, i, response(i, j, v))
	}
	return v
}

// Lemma1 checks ‖∇^[i] f(x) − ∇^[i] f(y)‖ ≤ Σ_j L_ij ‖x^[j] − y^[j]‖ at points of X that differ in every block.
func Lemma1(ctx context.Context, s Subject, c Case) error {
	lemma := claim{"Lemma 1", "‖∇^[i] f(x) − ∇^[i] f(y)‖ ≤ Σ_j L_ij ‖x^[j] − y^[j]‖"}
	return probed(ctx, s, c, func(pr *probe, point []float64) {
		x, y := balls(point), balls(pr.wander(point))
		distances := make([]ball, c.Problem.Agents())
		for j := range distances {
			distances[j] = arith.Distance(block(c.Problem, x, j), block(c.Problem, y, j))
		}
		for i, row := range pr.lipschitz {
			atMost(lemma, none, i, arith.Distance(pr.objective.Gradient(x, i), pr.objective.Gradient(y, i)), arith.Dot(balls(row), distances))
		}
	})
}

// Gradient checks ∇f against central differences of f, which are off by at most
// h²/6 times the third derivative. The error for a quadratic is rounding alone.
// For an objective of your own it is at most L_ii·h/2.
func Gradient(ctx context.Context, s Subject, c Case) error {
	return probed(ctx, s, c, func(pr *probe, point []float64) {
		x := balls(point)
		for i := range c.Problem.Agents() {
			stopOn(ctx.Err())
			from, _ := c.Problem.Block(i)
			for offset, slope := range pr.objective.Gradient(x, i) {
				k := from + offset
				spacing, truncation := pr.centralDifference(x, i, k)
				h := ball{Mid: spacing}
				ahead, behind := slices.Clone(x), slices.Clone(x)
				ahead[k], behind[k] = x[k].Add(h), x[k].Sub(h)
				quotient := pr.objective.Value(ahead).Sub(pr.objective.Value(behind)).Div(h.Add(h))
				equal(claim{"the gradient", fmt.Sprintf("∂f/∂x_%d = (f(x + he) − f(x − he))/2h", k)}, none, i,
					slope, quotient.Widen(truncation))
			}
		}
	})
}

// centralDifference picks the h for variable k of agent i, and bounds the error that is not due to rounding.
func (pr *probe) centralDifference(x []ball, i, k int) (h, truncation float64) {
	if pr.objective.Known() {
		third := pr.objective.ThirdDerivative(k)
		h = min(pr.size(i), 1e-4/math.Cbrt(third))
		return h, third * h * h / 6
	}
	// An error e in f adds e/h, and the sum of the two errors is least at h = √(2e/L).
	curvature := pr.lipschitz[i][i]
	h = min(pr.size(i), math.Sqrt(2*pr.objective.Value(x).Radius/curvature))
	return h, curvature * h / 2
}
