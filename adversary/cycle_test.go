package adversary_test

import (
	"math"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Where the minimiser is clear of every bound and kink, convergence fails by the
// scale at which the problem without them diverges.
func TestFailuresFollowTheLinearisation(t *testing.T) {
	const unconstrained = 1.837
	pull := []float64{-3, -3, -3}
	q := clique(3, reference.Spec{}).Lipschitz().Dense()
	for name, c := range map[string]struct {
		spec   reference.Spec
		asked  proofs.Claim
		proved proofs.Claim
	}{
		"box":                 {reference.Spec{Sets: boxes(3, -5, 5)}, "", proofs.Cycle},
		"l1":                  {reference.Spec{L1: []float64{0.5}}, "", proofs.Divergence},
		"l1 in a box":         {reference.Spec{L1: []float64{0.5}, Sets: boxes(3, -5, 5)}, proofs.Cycle, proofs.Cycle},
		"cycle on half-lines": {reference.Spec{Sets: boxes(3, 0, math.Inf(1))}, proofs.Cycle, proofs.Cycle},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c.spec.Delay = 3
			found, _, err := adversary.LeastBroken(t.Context(), fixture.Quadratic(q, pull, c.spec), adversary.Options{Effort: 0.05, Claim: c.asked})
			if err != nil || !found.Finding.BreaksConvergence() || found.Witness.Claim != c.proved || found.Scale > 1.03*unconstrained {
				t.Errorf("got %+v, %v", found, err)
			}
		})
	}
}

func TestRunsLeaveAlongHalfLines(t *testing.T) {
	t.Parallel()
	// With x ≥ 0 and fresh reads, (1, 0) goes to (0, γ/2) and on to (γ²/4, 0).
	q := [][]float64{{1, -0.5}, {-0.5, 1}}
	p := fixture.Quadratic(q, []float64{1, 2}, reference.Spec{Sets: boxes(2, 0, math.Inf(1))})
	found, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Effort: 0.05, Direction: []float64{1, 1}, Claim: proofs.Divergence})
	if err != nil || !found.Finding.BreaksConvergence() || found.Scale <= 2 || found.Scale > 2.05 {
		t.Errorf("got %+v, %v", found, err)
	}
	for stepsize, breaks := range map[float64]bool{1.95: false, 2.05: true} {
		result, err := adversary.Search(t.Context(), p, []float64{stepsize, stepsize}, adversary.Options{Effort: 0.05})
		if err != nil || result.Finding.BreaksConvergence() != breaks {
			t.Errorf("at %v: got %+v, %v", stepsize, result, err)
		}
	}
}

func TestARunawayWithStaleReadsSurvivesShrinking(t *testing.T) {
	t.Parallel()
	q := [][]float64{{1, -0.45, -0.45}, {-0.45, 1, -0.45}, {-0.45, -0.45, 1}}
	p := fixture.Quadratic(q, []float64{-1, -1, -1}, reference.Spec{Delay: 1, Sets: boxes(3, 0, math.Inf(1))})
	broken(t, p, 6, adversary.Options{Effort: 0.05, Claim: proofs.Divergence}, proofs.Divergence)
}

func TestSmoothLossesCycleAndAscend(t *testing.T) {
	for _, loss := range []reference.Loss{reference.Logistic, reference.Cauchy} {
		t.Run(string(loss), func(t *testing.T) {
			t.Parallel()
			p := regression(loss, 0.01, reference.Spec{Delay: 2})
			convergence, descent, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Effort: 0.02})
			if err != nil || !convergence.Finding.BreaksConvergence() || !descent.Finding.BreaksDescent() {
				t.Fatalf("got %+v, %+v, %v", convergence, descent, err)
			}
			if seen := fixture.Must(adversary.Simulate(t.Context(), p, reference.Stalest(), 1)); convergence.Scale > seen.Convergence {
				t.Errorf("broken at %v, but the stalest reads fail at %v", convergence.Scale, seen.Convergence)
			}
		})
	}
}
