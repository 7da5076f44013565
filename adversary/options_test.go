package adversary_test

import (
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

func parse(t *testing.T, text string) *reference.Problem {
	t.Helper()
	p, err := problemfile.Parse("problem", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// This pair converges at scale 3.6, where f can still rise.
func TestSkipDescentLeavesOutTheAscent(t *testing.T) {
	p := parse(t, `{"Q": [[1, 0.5], [0.5, 1]], "delays": 4, "lower": -1, "upper": 1}`)
	for skip, want := range map[bool]bool{false: true, true: false} {
		result, err := adversary.Search(t.Context(), p, p.LocalRule(3.6), adversary.Options{SkipDescent: skip, Effort: 0.05})
		if err != nil || result.Finding.BreaksDescent() != want {
			t.Errorf("with SkipDescent %v, got %+v, %v", skip, result.Finding, err)
		}
	}
}

func TestAWarmStartKeepsWhatALongerSearchFound(t *testing.T) {
	p := parse(t, `{"Q": [[9, 3, -2, 2, 1], [3, 7, 2, 3, 2], [-2, 2, 6, 3, 1], [2, 3, 3, 12, 4], [1, 2, 1, 4, 3]],
		"delays": [[0, 9, 1, 4, 0], [2, 0, 7, 0, 11], [5, 3, 0, 8, 1], [0, 12, 2, 0, 6], [10, 1, 4, 3, 0]]}`)
	least := func(effort float64, warm *proofs.Witness) adversary.Breach {
		found, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{SkipDescent: true, Effort: effort, WarmStart: warm})
		if err != nil {
			t.Fatal(err)
		}
		return found
	}
	const hardlyAny = 1e-4
	long := least(0.2, nil)
	cold, warm := least(hardlyAny, nil), least(hardlyAny, long.Witness)
	// Lowering a mode ends within 0.05% of its threshold, and a scale has four digits.
	if warm.Scale > 1.002*long.Scale || cold.Scale <= warm.Scale {
		t.Errorf("a long search reached %v, and a short one %v, or %v from its witness", long.Scale, cold.Scale, warm.Scale)
	}
}

func TestAWarmStartFromAnotherProblemIsHarmless(t *testing.T) {
	other := parse(t, `{"Q": [[1, 0.5], [0.5, 1]], "delays": 4, "gaps": 2, "lower": -1, "upper": 1}`)
	found, err := adversary.Search(t.Context(), other, other.LocalRule(5), adversary.Options{Effort: 0.05})
	if err != nil || found.Witness == nil {
		t.Fatal(found, err)
	}
	for _, text := range []string{
		`{"Q": [[3]], "delays": 0}`,
		`{"Q": [[1, 0], [0, 1]], "delays": 0, "threads": 1}`,
		`{"Q": [[2, 1, 0], [1, 2, 1], [0, 1, 2]], "blocks": [2, 1], "delays": 1, "lower": 2, "upper": 3, "r": [-8, -10, -8]}`,
	} {
		p := parse(t, text)
		for _, warm := range []*proofs.Witness{found.Witness, {}} {
			result, err := adversary.Search(t.Context(), p, p.LocalRule(9), adversary.Options{Effort: 0.05, WarmStart: warm})
			if err != nil || !result.Finding.BreaksConvergence() {
				t.Errorf("%s: got %+v, %v", text, result, err)
			}
		}
	}
}
