package answer

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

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
