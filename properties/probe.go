package properties

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A probe tries a claim about a problem at points of its own choosing, the same ones each time.
type probe struct {
	*trial
	random *rand.Rand
}

// probed shows visit some points of X: the start, the point nearest the origin,
// where the logistic loss curves most, and two at random.
func probed(ctx context.Context, s Subject, c Case, visit func(pr *probe, x []float64)) error {
	return try(ctx, s, c, func(tr *trial) {
		pr := &probe{tr, rand.New(rand.NewPCG(math.Float64bits(c.Stepsizes[0]), math.Float64bits(c.Start[0])))}
		origin := make([]float64, len(c.Start))
		c.Problem.Project(origin)
		for _, x := range [][]float64{c.Start, origin, pr.wander(c.Start), pr.wander(origin)} {
			stopOn(ctx.Err())
			visit(pr, x)
		}
	})
}

// size is a natural length for agent i's block.
func (pr *probe) size(i int) float64 {
	if length := floats.Norm(block(pr.Problem, pr.Start, i), 2); length > 0 {
		return length
	}
	return 1
}

// offset returns a random vector for block i, from a hundredth of its size to ten times that.
func (pr *probe) offset(i int) []float64 {
	v, length := slices.Clone(block(pr.Problem, pr.Start, i)), pr.size(i)*math.Pow(10, 3*pr.random.Float64()-2)
	for k := range v {
		v[k] = length * pr.random.NormFloat64()
	}
	return v
}

// shift returns x with block i moved by v, as far as X_i allows.
func (pr *probe) shift(x []float64, i int, v []float64) []float64 {
	y := slices.Clone(x)
	floats.Add(block(pr.Problem, y, i), v)
	pr.Problem.Set(i).Project(block(pr.Problem, y, i))
	return y
}

// wander returns a point of X that differs from x in every block.
func (pr *probe) wander(x []float64) []float64 {
	for i := range pr.Problem.Agents() {
		x = pr.shift(x, i, pr.offset(i))
	}
	return x
}
