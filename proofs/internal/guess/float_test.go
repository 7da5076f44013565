package guess

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
)

func TestAFloatRunFollowsTheReference(t *testing.T) {
	const steps = 20
	for seed := range 40 {
		run, schedule := prooftest.Extended(t, prooftest.Rand(seed), 3, prooftest.Free, 1.5)
		meter := work.NewMeter(t.Context(), work.Limit)
		form := prooftest.Must(quadratic.New(meter, run.Problem.Objective()))(t)
		float := newFloatRun(prooftest.Must(replay.NewPlan(meter, prooftest.Rule(t, run.Problem, run.Stepsizes), form, schedule, steps))(t), run.Start)
		for range steps {
			float.step()
		}
		if want := prooftest.Must(run.Observe(t.Context(), steps, nil))(t); !floats.EqualApprox(float.X, want, 1e-10) {
			t.Errorf("seed %d: got %v, want %v", seed, float.X, want)
		}
	}
}
