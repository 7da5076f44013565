package unbounded

import (
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A recurrence may have any weight on its past, but the argument holds only for these.
func TestUniformAgesNeedAMomentumFromZeroToUnderOne(t *testing.T) {
	meter := work.NewMeter(t.Context(), work.Limit)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}))(t)
	form := prooftest.Must(quadratic.New(meter, p.Objective()))(t)
	schedule := prooftest.Must(reference.Record(p, reference.Fresh(), 1))(t)
	for momentum, want := range map[float64]bool{-0.5: false, 0.99: true, 1: false} {
		rule := prooftest.Rule(t, p, []float64{1}, momentum)
		plan := prooftest.Must(replay.NewPlan(meter, rule, form, schedule, reference.MaxDelay))(t)
		if least, greatest, _ := UniformAges(plan); (least <= greatest) != want {
			t.Errorf("a momentum of %v allows the ages from %d to %d", momentum, least, greatest)
		}
	}
}
