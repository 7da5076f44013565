package experiment

import (
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/reference"
)

// The setting of the paper's Section IV.
const (
	agents    = 20
	lipschitz = 100    // L = ‖Q‖
	radius    = 10_000 // of the box
	longest   = 20     // B, the greatest delay that may be drawn
	scale     = 0.95
)

// What the paper leaves open, as its authors' script settles it.
const (
	condition = 1000 // of Q
	saddle    = -100 // every coordinate of the point where ∇f = 0
)

// prompt is the greatest delay between two agents that are not the straggler.
const prompt = 2

// An instance is one random objective, on two networks.
type instance struct {
	even, straggling *reference.Problem
	seed             uint64 // of its schedules
}

// newInstance returns instance number index of a seed, which does not depend on
// how many others are drawn.
func newInstance(seed uint64, index int) (instance, error) {
	random := rand.New(rand.NewPCG(seed, uint64(index)))
	f, err := drawObjective(random)
	if err != nil {
		return instance{}, err
	}
	var in instance
	in.even, err = newProblem(f, func(_, _ int) int { return random.IntN(longest + 1) })
	if err != nil {
		return instance{}, err
	}
	in.straggling, err = newProblem(f, func(reader, source int) int {
		if reader == 0 || source == 0 {
			return longest
		}
		return random.IntN(prompt + 1)
	})
	in.seed = random.Uint64()
	return in, err
}

func newProblem(f reference.Objective, delay func(reader, source int) int) (*reference.Problem, error) {
	var entries []reference.Entry
	sets := make([]reference.Set, agents)
	for i := range agents {
		sets[i] = reference.Box{Lower: []float64{-radius}, Upper: []float64{radius}}
		for j := range agents {
			if j != i {
				entries = append(entries, reference.Entry{Row: i, Column: j, Value: float64(delay(i, j))})
			}
		}
	}
	delays, err := reference.NewMatrix(agents, agents, entries)
	if err != nil {
		return nil, err
	}
	return reference.NewProblem(reference.Spec{Objective: f, Sets: sets, Delays: delays})
}

// drawObjective takes a random positive definite matrix, stretches its
// eigenvalues to run from L/condition to L, and gives each a random sign.
func drawObjective(random *rand.Rand) (*reference.Quadratic, error) {
	gram, sample := mat.NewSymDense(agents, nil), mat.NewVecDense(agents, nil)
	for range agents {
		for k := range agents {
			sample.SetVec(k, random.NormFloat64())
		}
		gram.SymRankOne(gram, math.Abs(1+random.NormFloat64()), sample)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return nil, errors.New("the eigenvalues of a random matrix did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, q := eigen.Values(nil), mat.NewSymDense(agents, nil)
	negative := 1 + random.IntN(1<<agents-2) // a bit for each eigenvalue, and never all alike
	for k, value := range values {
		place := (value - values[0]) / (values[agents-1] - values[0])
		size := lipschitz * (1 + (condition-1)*place) / condition
		if negative>>k&1 == 1 {
			size = -size
		}
		q.SymRankOne(q, size, vectors.ColView(k))
	}

	rows, r := make([][]float64, agents), make([]float64, agents)
	for i := range rows {
		rows[i] = mat.Row(nil, i, q)
		for _, entry := range rows[i] {
			r[i] -= saddle * entry
		}
	}
	matrix, err := reference.DenseMatrix(rows)
	if err != nil {
		return nil, err
	}
	return reference.NewQuadratic(matrix, r)
}
