package lanes

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// settle sweeps Q = [1], with weights on its own past, until its lanes have found their modes.
func settle(spec reference.Spec, period int, gain float64, past ...float64) (*Sweeper, []linear.Estimate) {
	rule := fixture.Rule(fixture.Quadratic([][]float64{{1}}, nil, spec), []float64{1})
	for _, weight := range past {
		rule.Past = append(rule.Past, []float64{weight})
	}
	tuned, _ := fastest()
	s, estimates := newSweeper(newNetwork(rule, reference.AnyOrder, tuned), period), make([]linear.Estimate, Count)
	for range 300 {
		s.Sweep(slices.Repeat([]float64{gain}, Count), 0.7, estimates)
	}
	return s, estimates
}

// With the weights β and δ, the multipliers solve z³ − (1 + β − γ)z² + (β − δ)z + δ = 0.
func TestASweepCarriesTheOwnPastAcrossTheSeam(t *testing.T) {
	const z, beta, delta, gain = -2.0, 0.5, 0.25, 3.5625
	// By implicit differentiation, d log|z| / d log γ is this.
	const slope = -gain * z / (3*z*z - 2*(1+beta-gain)*z + beta - delta)
	for _, period := range []int{1, 2, 5} {
		_, estimates := settle(reference.Spec{}, period, gain, beta, delta)
		if got := estimates[0]; math.Abs(got.Growth-math.Log(-z)) > 1e-5 || math.Abs(got.Slope-slope) > 1e-4 {
			t.Errorf("period %d: got %+v, want %v and %v", period, got, math.Log(-z), slope)
		}
	}
}

func TestASweepGrowsAsAReplayOfItsMovesDoes(t *testing.T) {
	const period, gain = 6, 1
	s, estimates := settle(reference.Spec{OwnDelays: []int{4}, Gaps: []int{2}}, period, gain, 0.6)
	best := 0
	for lane, estimate := range estimates {
		if estimate.Growth > estimates[best].Growth {
			best = lane
		}
	}
	moves, state := s.Result(best)
	rate := s.system.NewReplay(moves).Grow(t.Context(), gain, state, 0, 0).Rate
	if want := estimates[best].Growth; math.Abs(rate-want) > 1e-4 || want < 0.1 {
		t.Errorf("the replay grows by %v a step, and the sweep by %v", rate, want)
	}
}
