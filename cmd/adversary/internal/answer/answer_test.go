package answer

import (
	"encoding/json"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/bracket"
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

func TestARunThatWasNotProvedToFailIsSavedApart(t *testing.T) {
	t.Chdir(t.TempDir())
	w, err := proofs.ParseWitness("run", []byte(`{"format": 1, "claim": "none", "problem": {"Q": [[1]], "delays": 0},
		"stepsizes": [3], "start": [1], "schedule": {"links": [], "ages": [[]]}}`))
	if err != nil {
		t.Fatal(err)
	}
	p, result := &input.Problem{Problem: w.Problem}, adversary.Result{Evidence: w}
	steps, _ := input.Measure(w.Problem, w.Stepsizes)
	out, _ := outfile.Prepare("w.json", "", nil)
	if a, err := NewSearch(t.Context(), p, steps, result, out); err != nil || a.Verdict != Unknown || a.Witness != "" || a.Evidence != "w.evidence.json" {
		t.Errorf("the search gave %+v, %v", a, err)
	}
	folder, _ := outfile.PrepareFolder(".", "", nil)
	suspected := bracket.Result{Convergence: bracket.Interval{Broken: adversary.Breach{Scale: 1.5, Result: result}}}
	if a, err := NewBracket(t.Context(), p, steps, bracket.Options{}, suspected, folder); err != nil || a.Convergence.Broken != nil || *a.Convergence.Suspect != 1.5 {
		t.Errorf("the bracket gave %+v, %v", a, err)
	}
	if files, _ := filepath.Glob("*"); !slices.Equal(files, []string{"convergence.evidence.json", "w.evidence.json"}) {
		t.Errorf("the files are %v", files)
	}
}
