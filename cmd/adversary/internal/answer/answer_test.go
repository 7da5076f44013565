package answer

import (
	"encoding/json"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/outfile"
	"example.com/stalemate/proofs"
)

func TestJSONShowsNonFiniteNumbersAsNull(t *testing.T) {
	got, err := json.Marshal(numbers([]float64{0.1, math.NaN(), math.Inf(-1)}))
	if err != nil || string(got) != "[0.1,null,null]" {
		t.Errorf("got %s, %v", got, err)
	}
}

// A sound checker gives no contradiction, so the second file's conclusion is made up.
func TestFilesThatContradictEachOtherAreNotValid(t *testing.T) {
	const file = `{"format": 1, "kind": "local-rule", "problem": {"Q": [[1]], "delays": 0}, "stepsizes": [1]}`
	var a Verify
	for _, name := range []string{"safe.json", "broken.json"} {
		checked := proofs.VerifyFile(t.Context(), name, []byte(file))
		checked.Conclusion.Safe = name == "safe.json"
		a.Add(t.Context(), name, checked)
	}
	if a.Conclude(t.Context()); a.Valid || !strings.HasPrefix(a.Contradiction, "internal error: convergence is proved safe by safe.json and broken by broken.json") {
		t.Errorf("got %v, %q", a.Valid, a.Contradiction)
	}
}

func TestGrowthAloneIsNoVerdictOnConvergence(t *testing.T) {
	w, err := input.Parse(t.Context(), "../../testdata/verdicts/both.witness.json", proofs.ParseWitness)
	if err != nil {
		t.Fatal(err)
	}
	steps, _ := input.Measure(w.Problem, w.Stepsizes)
	out, _ := outfile.Prepare(filepath.Join(t.TempDir(), "w.json"), "", nil)
	for finding, want := range map[*proofs.Finding]string{
		{Claim: proofs.Divergence}:                                   "unknown at .*perhaps only for a while(?s:.*)Breaks +descent only",
		{Claim: proofs.Divergence, Unbounded: true}:                  "broken at .*: some admissible run diverges",
		{Claim: proofs.Divergence, Unbounded: true, ListedRun: true}: "broken at .*: under the schedule found, the iterates diverge",
	} {
		a, err := NewSearch(t.Context(), &input.Problem{Problem: w.Problem}, steps, adversary.Result{Witness: w, Finding: finding}, out)
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := (&console.Console{Stdout: &text}).Print(a); err != nil || !regexp.MustCompile("^"+want).MatchString(text.String()) {
			t.Errorf("want %s, got %v:\n%s", want, err, &text)
		}
	}
}
