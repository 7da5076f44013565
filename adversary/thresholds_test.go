package adversary_test

import (
	"slices"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// leastStepsize returns the least shared stepsize that is proved to break convergence, given one that is safe.
func leastStepsize(t *testing.T, p *reference.Problem, claim proofs.Claim, safe float64) float64 {
	t.Helper()
	found, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{
		Effort: 0.1, Claim: claim, Direction: slices.Repeat([]float64{1}, p.Agents()),
		Opposite: func() (convergence, descent float64) { return safe, 0 },
	})
	if err != nil || !found.Finding.BreaksConvergence() {
		t.Fatalf("got %+v, %v", found, err)
	}
	return found.Scale
}

// With a constant age of 3 and momentum 0.9, ½x² is stable up to the stepsize 0.03478.
func TestMomentumBreaksWhereAConstantAgeDoes(t *testing.T) {
	t.Parallel()
	spec := reference.Spec{OwnDelays: []int{3}, Momentum: []float64{0.9}}
	if got := leastStepsize(t, fixture.Quadratic([][]float64{{1}}, nil, spec), proofs.Divergence, 0); got > 0.034791 {
		t.Errorf("it diverges only from %v", got)
	}
	spec.Sets = boxes(1, -1, 1)
	if got := leastStepsize(t, fixture.Quadratic([][]float64{{1}}, nil, spec), proofs.Cycle, 0); got > 1.01*0.03478 {
		t.Errorf("in a box, it cycles only from %v", got)
	}
}

func TestCyclesAndAscentsWithMomentumAndJitter(t *testing.T) {
	t.Parallel()
	momentum := []float64{0.5}
	for name, p := range map[string]*reference.Problem{
		"momentum in a box":  clique(3, reference.Spec{Delay: 2, Momentum: momentum, Sets: boxes(3, -1, 1)}),
		"jitter in a box":    clique(3, reference.Spec{Delay: 3, Jitter: new(1), Sets: boxes(3, -1, 1)}),
		"momentum and rests": clique(3, reference.Spec{Delay: 1, Gaps: []int{2, 1, 2}, Momentum: momentum, Sets: boxes(3, -1, 1)}),
		"both, with a loss":  regression(reference.Logistic, 1, reference.Spec{Delay: 2, Jitter: new(1), Momentum: momentum}),
	} {
		t.Run(name, func(t *testing.T) {
			for _, claim := range []proofs.Claim{proofs.Cycle, proofs.Ascent} {
				broken(t, p, 4, adversary.Options{Effort: 0.05, Claim: claim}, claim)
			}
		})
	}
}

// Averaging on a triangle is safe below the stepsize ½. Fresh reads fail only from ⅔, and the
// mode of stale ones lies along the minimisers.
func TestConsensusOnAnOddCycleBreaksJustPastJacobi(t *testing.T) {
	t.Parallel()
	const jacobi = 0.5
	q := [][]float64{{2, -1, -1}, {-1, 2, -1}, {-1, -1, 2}}
	for claim, sets := range map[proofs.Claim][]reference.Set{proofs.Divergence: nil, proofs.Cycle: boxes(3, -1, 1)} {
		p := fixture.Quadratic(q, nil, reference.Spec{Delay: 2, Sets: sets})
		if got := leastStepsize(t, p, claim, 0.9999*jacobi); got < jacobi || got > 1.009*jacobi {
			t.Errorf("the first %s is at %v", claim, got)
		}
	}
}
