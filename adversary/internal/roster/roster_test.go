package roster

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func limited(agents, threads int, gaps []int) *reference.Problem {
	return fixture.Quadratic(fixture.Gram(agents, 2, rand.New(rand.NewPCG(1, 1))), nil, reference.Spec{Threads: threads, Gaps: gaps})
}

func randomRests(p *reference.Problem, steps int, random *rand.Rand) []reference.Move {
	moves := make([]reference.Move, steps)
	for t := range moves {
		moves[t].Ages = make([]int, len(p.Links()))
		for range p.Agents() {
			moves[t].Idle = append(moves[t].Idle, random.IntN(2) == 0)
		}
	}
	return moves
}

func TestThreadsGoToTheGreatestAdvantages(t *testing.T) {
	r, idle := New(limited(5, 2, nil)), make([]bool, 5)
	for _, c := range []struct {
		advantage []float64
		idle      []bool
	}{
		{[]float64{1, 5, -9, 3, 2}, []bool{true, false, true, false, true}},
		{[]float64{1, 5, 2, 3, 4}, []bool{true, false, true, true, false}},
		{[]float64{1, 5, 2, 3, 3}, []bool{true, false, true, false, true}},
		{[]float64{-1, -5, 9, -3, -2}, []bool{true, true, false, true, true}},
	} {
		r.Pick(c.advantage, idle)
		if !slices.Equal(idle, c.idle) {
			t.Errorf("with advantages %v, the rests are %v, want %v", c.advantage, idle, c.idle)
		}
	}
}

func TestEqualGapsAreKeptWithNoThreadToSpare(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	r, idle, advantage := New(limited(12, 3, slices.Repeat([]int{3}, 12))), make([]bool, 12), make([]float64, 12)
	for step := range 100 {
		for i := range advantage {
			advantage[i] = random.NormFloat64()
		}
		if !r.Pick(advantage, idle) {
			t.Fatalf("an agent is overdue at step %d", step)
		}
	}
}

func TestFittedMovesAreAdmissible(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, p := range []*reference.Problem{
		limited(6, 2, nil), limited(6, 2, []int{2, 2, 2, 2, 2, 2}), limited(4, 1, []int{1, 3, 7, 7}),
		limited(5, 2, []int{0, 3, 3, 3, 5}), limited(3, 0, []int{0, 1, 4}),
	} {
		for steps := 1; steps < 40; steps++ {
			moves := randomRests(p, steps, random)
			Fit(p, moves)
			before := reference.RecordMoves(p, moves, reference.AnyOrder)
			if err := p.CheckSchedule(before, steps); err != nil {
				t.Fatalf("gaps %v, %d steps: %v", p.Spec().Gaps, steps, err)
			}
		}
	}
}

func TestFittedPeriodsAreAdmissible(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for _, p := range []*reference.Problem{limited(6, 2, nil), limited(3, 0, []int{0, 1, 4})} {
		for steps := (p.Agents() + p.Threads() - 1) / p.Threads(); steps < 40; steps++ {
			moves := randomRests(p, steps, random)
			FitRepeated(p, moves)
			if err := p.CheckRepeated(reference.RecordMoves(p, moves, reference.AnyOrder)); err != nil {
				t.Fatalf("gaps %v, period %d: %v", p.Spec().Gaps, steps, err)
			}
		}
	}
}
