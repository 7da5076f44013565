package audit

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// The solver behind every history in testdata/slips is right.
func auditSlip(t *testing.T, problem string, history []byte, options Options) (*Report, error) {
	t.Helper()
	p := must(problemfile.Read("testdata/slips/"+problem+".yaml", problemfile.Options{Delay: new(2)}))
	return Check(t.Context(), p, slices.Repeat([]float64{0.1}, p.Agents()), bytes.NewReader(history), options)
}

func slipFile(name string) []byte { return must(os.ReadFile("testdata/slips/" + name + ".jsonl")) }

func TestSlipsInTheLogAreNamed(t *testing.T) {
	for name, want := range map[string]SlipKind{"logs-old-value": OldValues, "reads-off-by-one": ReadsTooLow, "printf6": FewDigits} {
		r := must(auditSlip(t, "problem", slipFile(name), Options{}))
		if r.Valid() || r.Slip == nil || r.Slip.Kind != want || (r.Slip.Tolerance > 0) != (want == FewDigits) {
			t.Fatalf("%s: got %+v", name, r.Slip)
		}
		// A tolerance mends rounding in print, and nothing else.
		tolerant := must(auditSlip(t, "problem", slipFile(name), Options{Tolerance: max(r.Slip.Tolerance, 1e-6)}))
		if tolerant.Valid() != (want == FewDigits) || tolerant.Valid() && tolerant.Descent.Violation > 0 {
			t.Errorf("%s, with a tolerance: %d faults, %+v", name, tolerant.Faulty, tolerant.Descent)
		}
	}
	if r := must(auditSlip(t, "problem", slipFile("printf6"), Options{Tolerance: 1e-7})); r.Valid() || !strings.Contains(r.Slip.Explanation, "6 decimals") {
		t.Errorf("too tight a tolerance: %+v", r.Slip)
	}
}

func TestReadsThatAreOneTooHigh(t *testing.T) {
	run := runOf(ring(4, 1, 3, 0), 0.9, reference.Stalest())
	history := regexp.MustCompile(`"\d": \d+`).ReplaceAllFunc(shuffledHistory(t, run, 40, nil), func(read []byte) []byte {
		version := must(strconv.Atoi(string(read[5:])))
		return fmt.Appendf(nil, "%s%d", read[:5], version+min(version, 1))
	})
	if r := mustAudit(t, run.Problem, run.Stepsizes, history); r.Slip == nil || r.Slip.Kind != ReadsTooHigh {
		t.Errorf("got %+v", r.Slip)
	}
}

func TestAWrongSolverIsNoSlip(t *testing.T) {
	run := runOf(ring(5, 2, 4, 2), 0.9, reference.Random(1))
	history := shuffledHistory(t, run, 100, nil)
	if r := mustAudit(t, run.Problem, run.Problem.LocalRule(0.8), history); r.Valid() || r.Slip != nil {
		t.Errorf("got %+v", r.Slip)
	}
}

func TestOwnReadsMayBeStale(t *testing.T) {
	r := must(auditSlip(t, "own-stale", slipFile("own-stale"), Options{}))
	if !r.Valid() || r.Descent.Violation > 0 || !slices.Equal(r.Observed.Spec().OwnDelays, []int{1, 1}) || r.WithinDeclared {
		t.Errorf("got %+v, with own delays %v", r, r.Observed.Spec().OwnDelays)
	}
	overwritten := lines("0 1 0 0", "1 1 0 -4") + `{"agent": 0, "version": 2, "read": {"0": 0, "1": 1}, "value": [5]}`
	if r := mustAudit(t, pair(), pairStepsizes, []byte(overwritten)); r.Valid() || !strings.Contains(r.Faults[0].Cause, "overwritten") {
		t.Errorf("got %+v", r.Faults)
	}
}

func TestAKilledRunIsAuditedAsFarAsItGoes(t *testing.T) {
	killed := slipFile("killed")
	seam := []byte(`{"agent": 1, "version": 1,`)
	cut := func(tail string) []byte { return bytes.Replace(killed, seam, append([]byte(tail), seam...), 1) }
	for name, history := range map[string][]byte{
		"whole lines":             killed,
		"cut, and joined":         cut(`{"agent": 0, "version": 41, "read": {"1": 3`),
		"cut, and with a newline": cut(`{"agent": 0, "vers` + "\n"),
	} {
		r, err := auditSlip(t, "problem", history, Options{})
		if err != nil || !r.Valid() || r.Updates != 107 || r.LeftOut != 10 || r.Unchecked == 0 || r.Observed.LongestDelay() > 2 ||
			r.Outcome.Trend != Descending || !strings.Contains(strings.Join(r.Notes, " "), "10 updates that came after them had to be left out") {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestThreadsThatShareAgentsLoseVersionsInTheMiddle(t *testing.T) {
	var history []byte
	for k, line := range slices.Collect(bytes.Lines(slipFile("good"))) {
		if k < 100 || k%2 == 0 {
			history = append(history, line...)
		}
	}
	if r, err := auditSlip(t, "problem", history, Options{}); err != nil || !r.Valid() || r.LeftOut == 0 || r.LeftOut > 10 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestDamageThatNoKillExplainsIsMalformed(t *testing.T) {
	good := slices.Collect(bytes.Lines(slipFile("good")))
	without := func(drop func(line []byte) bool) []byte {
		return slices.Concat(slices.DeleteFunc(slices.Clone(good), drop)...)
	}
	for name, history := range map[string][]byte{
		"a deleted line":      without(func(line []byte) bool { return bytes.Equal(line, good[110]) }),
		"two deleted lines":   without(func(line []byte) bool { return bytes.Equal(line, good[30]) || bytes.Equal(line, good[31]) }),
		"a forgotten log":     without(func(line []byte) bool { return bytes.HasPrefix(line, []byte(`{"agent": 2`)) }),
		"a read from nowhere": bytes.Replace(slipFile("good"), []byte(`"1": 20,`), []byte(`"1": 41,`), 1),
		"a wild last read":    bytes.Replace(slipFile("good"), []byte(`"0": 38, "1": 39`), []byte(`"0": 38, "1": 999`), 1),
	} {
		if _, err := auditSlip(t, "problem", history, Options{}); !errors.As(err, new(*HistoryError)) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
