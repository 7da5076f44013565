package tune

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func TestGradientMatchesDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	spec := reference.Spec{Blocks: []int{2, 1, 1, 1}, Delays: fixture.Delays(4, 9, random), OwnDelays: []int{0, 2, 0, 1}}
	quadratic := fixture.Quadratic(fixture.Gram(5, 4, random), nil, spec)
	q := fixture.Must(reference.DenseMatrix(fixture.Gram(5, 4, random)))
	spec.Objective = fixture.Must(reference.NewRegression(reference.Logistic, q, []float64{1, 1, -1, 1, -1}, 0))
	heavy := spec
	heavy.Objective, heavy.Momentum, heavy.Jitter = quadratic.Objective(), []float64{0.1, 0.5, 0.3, 0.2}, new(2)
	spec.Jitter = new(3)
	for name, task := range map[string]Task{
		"free":        {Problem: quadratic, Family: Free},
		"by variable": {Problem: quadratic, Family: ZamesFalb, ByVariable: true},
		"momentum":    {Problem: fixture.Must(reference.NewProblem(heavy)), Family: Free},
		"rate":        {Problem: fixture.Must(reference.NewProblem(heavy)), Family: ZamesFalb},
		"logistic":    {Problem: fixture.Must(reference.NewProblem(spec)), Family: ZamesFalb},
	} {
		task.Q, task.Stepsizes, task.Prices = q, task.Problem.LocalRule(1), []float64{1, 2, 3, 4}
		task.Effort, task.Share = 1, 1
		m, err := newModel(task)
		if err != nil {
			t.Fatal(err)
		}
		if name == "rate" {
			m.decay = 0.01
		}
		s := newSmoother(m)
		s.drawProbes(random)
		now, _ := s.begin(t.Context())
		for k := range now.all {
			now.all[k] += 0.03 * random.NormFloat64()
		}
		s.samples = s.samples[:6]
		level, _ := s.level(t.Context(), s.instantiate(now), s.samples, leastLevel)
		_, gradient, _ := s.evaluate(t.Context(), now, 11*level, 10*level)
		for k, got := range gradient.all {
			const h = 1e-5
			now.all[k] += h
			above, _, _ := s.evaluate(t.Context(), now, 11*level, 10*level)
			now.all[k] -= 2 * h
			below, _, _ := s.evaluate(t.Context(), now, 11*level, 10*level)
			now.all[k] += h
			if want := (above - below) / (2 * h); !(math.Abs(got-want) < 1e-6*level) {
				t.Errorf("%s, unknown %d: got %v, want %v", name, k, got, want)
			}
		}
	}
}
