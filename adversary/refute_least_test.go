package adversary

import (
	"context"
	"testing"

	"example.com/stalemate/proofs"
)

// ruleOf returns the rule γ_i = 1 / Σ_j L_ij (1 + late(D_ij, D_ji)).
func ruleOf(late func(in, out int) int) Rule {
	return func(l [][]float64, d [][]int) []float64 {
		stepsizes := make([]float64, len(l))
		for i := range l {
			load := 0.0
			for j := range l {
				load += l[i][j] * float64(1+late(d[i][j], d[j][i]))
			}
			stepsizes[i] = 1 / load
		}
		return stepsizes
	}
}

func roundTrip(in, out int) int { return in + out }

// Theorem 1 proves every multiple below 2, and with no delay every one above it diverges.
func TestTheLeastMultipleOfThePapersRuleIsTwo(t *testing.T) {
	for _, claim := range []proofs.Claim{"", proofs.Ascent} {
		least, err := RefuteLeast(t.Context(), ruleOf(roundTrip), Options{Effort: 0.05, Claim: claim})
		if err != nil || !(least.Scale >= 2 && least.Scale < 2.1) {
			t.Fatalf("for the claim %q, got %v, %v", claim, least.Scale, err)
		}
		w := least.Witness
		if _, err := w.Verify(t.Context()); err != nil {
			t.Error(err)
		}
		// Both sides are a few roundings of the same sum.
		if ratio := w.Stepsizes[0] / w.Problem.LocalRule(least.Scale / 2)[0]; ratio < 1-1e-14 || ratio > 1+1e-14 {
			t.Errorf("the witness has %v times the stepsize reported", ratio)
		}
	}
}

func TestAStopEndsTheSearchForTheLeastMultiple(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	least, err := RefuteLeast(ctx, ruleOf(roundTrip), Options{Progress: func(float64) { cancel() }})
	if err != nil || !least.Stopped || !least.Finding.BreaksConvergence() {
		t.Errorf("got %+v, %v", least, err)
	}
}

func TestACliqueBreaksTheRuleOfTheLongerDelay(t *testing.T) {
	longer := ruleOf(func(in, out int) int { return max(in, out) })
	r := newRefuter(t.Context(), longer, proofs.Divergence, Options{}).times(1.8)
	for _, trial := range trials(proofs.Divergence, Options{}) {
		if len(trial.q) <= fewAgents {
			continue
		}
		result, err := r.attack(trial)
		if err != nil {
			t.Fatal(err)
		}
		if r.refutes(result) {
			return
		}
	}
	t.Error("no clique diverges")
}
