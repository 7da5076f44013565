package linear

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

func TestAReplayHonoursWeightsOnTheOwnPast(t *testing.T) {
	const gain = 8
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		spec := reference.Spec{Blocks: []int{1, 2, 1}, Delays: fixture.Delays(3, 3, random), Gaps: []int{2, 0, 3}, OwnDelays: []int{0, 1, 2}}
		p := fixture.Quadratic(fixture.Gram(4, 2, random), nil, spec)
		rule := fixture.Varied(fixture.Rule(p, p.LocalRule(1)), random)
		system := fixture.Must(New(rule, p.Describe().Quadratic.Q()))
		start, period := []float64{1, -2, 3, 0.5}, roster.Random(p, 5, reference.AnyOrder, random)
		growth := system.NewReplay(period).Grow(t.Context(), gain, system.State(floats.DivTo(make([]float64, 4), start, system.Unit)), 0, 0)

		var moves []reference.Move
		for len(moves) < growth.Steps {
			moves = append(moves, period...)
		}
		// The replay rescales its state, so only the directions can agree.
		want := fixture.Naive(rule.For(p, p.LocalRule(gain)), start, moves)[growth.Steps]
		got := floats.MulTo(make([]float64, 4), growth.State[len(growth.State)-4:], system.Unit)
		floats.Scale(1/floats.Norm(got, 2), got)
		floats.Scale(1/floats.Norm(want, 2), want)
		if !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("seed %d: the replay ends along %v, want %v", seed, got, want)
		}
	}
}
