package tune

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func TestGradientMatchesDifferences(t *testing.T) {
	for _, byVariable := range []bool{false, true} {
		random := rand.New(rand.NewPCG(1, 1))
		p := fixture.Quadratic(fixture.Gram(5, 4, random), nil, reference.Spec{Blocks: []int{2, 1, 1, 1}, Delays: fixture.Delays(4, 5, random)})
		s := newSmoother(newModel(Task{
			Problem: p, Q: p.Objective().(*reference.Quadratic).Q(), Stepsizes: p.LocalRule(1),
			Gain: true, ByVariable: byVariable, Prices: []float64{1, 2, 3, 4},
		}))
		s.drawProbes(random)
		now, _ := s.begin(t.Context())
		for _, unknown := range s.unknowns(&now) {
			*unknown += 0.1 * random.NormFloat64()
		}
		level, _ := s.level(t.Context(), now, s.samples(now), leastLevel)
		_, gradient, _ := s.evaluate(t.Context(), now, 2*level, level)
		for k, unknown := range s.unknowns(&now) {
			const h = 1e-5
			*unknown += h
			above, _, _ := s.evaluate(t.Context(), now, 2*level, level)
			*unknown -= 2 * h
			below, _, _ := s.evaluate(t.Context(), now, 2*level, level)
			*unknown += h
			if got, want := *s.unknowns(&gradient)[k], (above-below)/(2*h); !(math.Abs(got-want) < 1e-6) {
				t.Errorf("by variable %v, unknown %d: got %v, want %v", byVariable, k, got, want)
			}
		}
	}
}
