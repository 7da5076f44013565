package adversary_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
)

// weighted is the rule γ_i = 0.99 · 2 / Σ_j L_ij (1 + incoming·D_ij + outgoing·D_ji).
func weighted(incoming, outgoing int) adversary.Rule {
	return func(l [][]float64, d [][]int) []float64 {
		stepsizes := make([]float64, len(l))
		for i := range l {
			load := 0.0
			for j := range l {
				load += l[i][j] * float64(1+incoming*d[i][j]+outgoing*d[j][i])
			}
			stepsizes[i] = 0.99 * 2 / load
		}
		return stepsizes
	}
}

func scaled(rule adversary.Rule, factor float64) adversary.Rule {
	return func(l [][]float64, d [][]int) []float64 {
		stepsizes := rule(l, d)
		floats.Scale(factor, stepsizes)
		return stepsizes
	}
}

func TestRefute(t *testing.T) {
	for name, c := range map[string]struct {
		rule    adversary.Rule
		refuted bool
	}{
		"no delay terms":       {weighted(0, 0), true},
		"incoming delays only": {weighted(1, 0), true},
		"incoming twice":       {weighted(2, 0), true},
		"outgoing delays only": {weighted(0, 1), true},
		"3% past the paper's":  {scaled(weighted(1, 1), 1.04), true},
		"the paper's":          {weighted(1, 1), false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			result, err := adversary.Refute(t.Context(), c.rule, adversary.Options{})
			if err != nil || (result.Witness != nil) != c.refuted {
				t.Fatalf("got %+v, %v", result, err)
			}
			if c.refuted {
				if _, err := result.Witness.Verify(t.Context()); err != nil {
					t.Error(err)
				}
				if w := result.Witness; w.Problem.Agents() > 4 || len(w.Schedule.Ages) > 12 {
					t.Errorf("%d agents and %d rows are too many to check by hand", w.Problem.Agents(), len(w.Schedule.Ages))
				}
			}
		})
	}
	_, err := adversary.Refute(t.Context(), func([][]float64, [][]int) []float64 { return nil }, adversary.Options{})
	if err == nil || !strings.Contains(err.Error(), "0 stepsizes") {
		t.Errorf("a rule with no answer gave %v", err)
	}
}
