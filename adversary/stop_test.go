package adversary_test

import (
	"context"
	"math"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// With reads always D steps old, x⁺ = x − γx(t−D) is stable just while γ < 2 sin(π/(4D+2)).
func TestAnEarlyStopHasWhatTheStalestReadsShow(t *testing.T) {
	t.Parallel()
	const delay = 100
	p := fixture.Quadratic([][]float64{{1}}, nil, reference.Spec{OwnDelays: []int{delay}})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found, _, err := adversary.LeastBroken(ctx, p, adversary.Options{Direction: []float64{1}, Progress: func(float64) { cancel() }})
	if stalest := 2 * math.Sin(math.Pi/(4*delay+2)); err != nil || !found.Stopped || found.Witness == nil || found.Scale > 1.01*stalest {
		t.Errorf("stopped at the first sweep, it is broken at %v, but the stalest reads diverge from %v (%v)", found.Scale, stalest, err)
	}
}
