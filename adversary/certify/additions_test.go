package certify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func ownDelay(delay int, spec reference.Spec) *reference.Problem {
	spec.OwnDelays = []int{delay}
	return fixture.Quadratic([][]float64{{1}}, nil, spec)
}

// Each upper figure is where the constant, stalest ages become unstable, so no proof may reach it.
func TestMomentumAndJitterAreProvedNearlyToWhereConstantDelaysFail(t *testing.T) {
	for name, c := range map[string]struct {
		p         *reference.Problem
		direction []float64
		low, high float64
	}{
		"no delay":       {ownDelay(0, reference.Spec{Momentum: []float64{0.5}}), []float64{1}, 2.9, 3},
		"momentum":       {ownDelay(3, reference.Spec{Momentum: []float64{0.9}}), []float64{1}, 0.033, 0.03479},
		"a short delay":  {ownDelay(1, reference.Spec{Momentum: []float64{0.9}}), []float64{1}, 0.098, 0.1},
		"three agents":   {triple(reference.Spec{Delay: 3, Momentum: []float64{0.5}}), nil, 0.73, 0.8712},
		"uneven":         {triple(reference.Spec{Delay: 3, Momentum: []float64{0.5, 0.4, 0.45}}), nil, 0.7, 1},
		"with rests":     {triple(reference.Spec{Delay: 3, Momentum: []float64{0.5}, Gaps: []int{1, 1, 1}}), nil, 0.4999, 0.5},
		"constant age":   {ownDelay(3, reference.Spec{Jitter: new(0)}), []float64{1}, 0.44, 2 * math.Sin(math.Pi/14)},
		"both":           {ownDelay(8, reference.Spec{Jitter: new(0), Momentum: []float64{0.9}}), []float64{1}, 0.0135, 0.01395},
		"constant three": {triple(reference.Spec{Delay: 3, Jitter: new(0)}), nil, 2.2, 2.248},
	} {
		if got, _ := largestSafe(t, c.p, certify.Options{Direction: c.direction}); got.Scale < c.low || got.Scale >= c.high {
			t.Errorf("%s: proved %v", name, got.Scale)
		}
	}
}

func TestLessJitterNeverProvesLess(t *testing.T) {
	proved := 0.0
	for jitter := 8; jitter >= 0; jitter-- {
		got, _ := largestSafe(t, ownDelay(8, reference.Spec{Jitter: &jitter}), certify.Options{})
		if got.Scale < proved {
			t.Errorf("a jitter of %d proves %v, but more proves %v", jitter, got.Scale, proved)
		}
		proved = got.Scale
	}
}

// Rounding leaves these Laplacians definite, singular or indefinite, with rows short of dominance or not.
func TestConsensusIsProvedForEveryDampingBelowOne(t *testing.T) {
	corrected := 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 26))
		n := 3 + random.IntN(6)
		q := make([][]float64, n)
		for i := range q {
			q[i] = make([]float64, n)
			for range min(i, 2) {
				j, weight := random.IntN(i), float64(1+random.IntN(30))
				q[i][j], q[j][i], q[i][i], q[j][j] = q[i][j]-weight, q[j][i]-weight, q[i][i]+weight, q[j][j]+weight
			}
		}
		spec := reference.Spec{Delay: 20, Gaps: make([]int, n)}
		for i, row := range q {
			for j := range row {
				row[j] /= 10
			}
			spec.Gaps[i] = random.IntN(3)
			if seed%2 == 0 {
				spec.Sets = append(spec.Sets, reference.Box{Lower: []float64{-1}, Upper: []float64{2}})
			}
		}
		p, _, _ := semidefinite.Raise(t.Context(), fixture.Quadratic(q, nil, spec))
		p, _ = semidefinite.RestoreDominance(t.Context(), p)
		got := fixture.Must(certify.Prove(t.Context(), p, fixture.Must(p.JacobiRule(0.9999)), certify.Options{Effort: 0.01}))
		if got.Certificate == nil || got.Certificate.Kind != proofs.Contraction {
			t.Fatalf("seed %d: %+v", seed, got)
		}
		if got.Certificate.Proof.Corrections != nil {
			corrected++
		}
	}
	if corrected == 0 {
		t.Error("no graph needed corrections")
	}
}
