package proofs

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil { // minimising stalls a short run
		panic(err)
	}
	m.Run()
}

func sample(t testing.TB, claim Claim) []byte {
	return prooftest.Must(os.ReadFile(filepath.Join("testdata", "witness-1-"+string(claim)+".json")))(t)
}

func TestFormat1Samples(t *testing.T) {
	for claim, phrase := range map[Claim]string{Divergence: provedUnbounded, Ascent: "above its starting value", Cycle: "never converges"} {
		accepted(t, prooftest.Must(ParseWitness("sample", sample(t, claim)))(t), phrase)
	}
	rejected(t, prooftest.Must(ParseWitness("sample", sample(t, Unproved)))(t), "claims nothing")
}

// Each of these needs a proof, or a limit, that no other sample does.
func TestSamplesOfRareProofs(t *testing.T) {
	for name, phrase := range map[Claim]string{
		"slow":     provedUnbounded,
		"old-read": "even with fresh reads",
		"neutral":  "every 2 steps, so it never converges. Proved in exact arithmetic",
		"restarts": "restarted every 2 steps",
	} {
		accepted(t, prooftest.Must(ParseWitness("sample", sample(t, name)))(t), phrase)
	}
}

// These have keys or lengths that were added to format 1. The first release
// refuses each but the hints, which it ignores.
func TestSamplesWithAdditions(t *testing.T) {
	for _, addition := range []Claim{"hints", "own-delay", "threads", "l1", "per-variable"} {
		w := prooftest.Must(ParseWitness("sample", sample(t, addition)))(t)
		if finding, err := w.Verify(t.Context()); !finding.BreaksConvergence() {
			t.Errorf("%s: %v", addition, err)
		}
		if diff := cmp.Diff(string(sample(t, addition)), string(prooftest.Must(w.Marshal())(t))); diff != "" {
			t.Errorf("%s: %s", addition, diff)
		}
	}
	c := prooftest.Must(ParseCertificate("sample", certificateFile(t, "mean")))(t)
	if _, err := c.Verify(t.Context()); err != nil || c.Problem.Objective().(*reference.Regression).Weight() != 0.25 {
		t.Errorf("mean: %v", err)
	}
}

func TestMarshalRoundTrips(t *testing.T) {
	for seed := range 20 {
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), 1+seed%4, prooftest.Balls, 2)
		schedule.Order = []reference.Order{reference.AnyOrder, reference.FIFO}[seed%2]
		w := &Witness{Claim: Cycle, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule, Proof: Proof{Unroll: seed}}
		data := prooftest.Must(w.Marshal())(t)
		back := prooftest.Must(ParseWitness("w", data))(t)
		if diff := cmp.Diff([][]float64{w.Stepsizes, w.Start}, [][]float64{back.Stepsizes, back.Start}); diff != "" || back.Proof != w.Proof {
			t.Fatalf("seed %d: %s", seed, diff)
		}
		if again := prooftest.Must(back.Marshal())(t); !bytes.Equal(again, data) || back.Schedule.Order != schedule.Order {
			t.Fatalf("seed %d: %s", seed, cmp.Diff(data, again))
		}
		end := func(w *Witness) []float64 {
			free := *w.Schedule
			free.Order = reference.AnyOrder
			run := w.Run()
			run.Schedule = &free
			return prooftest.Must(run.Observe(t.Context(), 9, nil))(t)
		}
		if diff := cmp.Diff(end(w), end(back)); diff != "" {
			t.Fatalf("seed %d: the runs differ: %s", seed, diff)
		}
	}
}

func TestMarshalRefusesWhatCouldNotBeReadBack(t *testing.T) {
	for reason, change := range map[string]func(*Witness){
		"unsupported value: +Inf": func(w *Witness) { w.Start[0] = inf },
		"ages[1] has 0 entries":   func(w *Witness) { w.Schedule.Ages[1] = nil },
		"schedule is missing":     func(w *Witness) { w.Schedule = nil },
	} {
		w := boxedAscent(t)
		change(w)
		if _, err := w.Marshal(); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

const plain = `{"format": 1, "claim": "divergence",
"problem": {"Q": [[1, 0.5], [0.5, 1]], "delays": 1},
"stepsizes": [1.4, 1.4], "start": [1, 1],
"schedule": {"links": [[0, 1], [1, 0]], "ages": [[0, 1]]}}`

func edited(t *testing.T, from, to string) []byte {
	if !strings.Contains(plain, from) {
		t.Fatalf("no %q to replace", from)
	}
	return []byte(strings.Replace(plain, from, to, 1))
}

func TestParseTolerates(t *testing.T) {
	want := prooftest.Must(prooftest.Must(ParseWitness("w", []byte(plain)))(t).Marshal())(t)
	for name, data := range map[string][]byte{
		"unknown keys":      edited(t, `"format"`, `"note": {"a": ["]\"\\", ",:"]}, "proof": {"later": 1}, "format"`),
		"nulls":             edited(t, `"schedule": {`, `"proof": null, "schedule": {"idle": null, "order": null, `),
		"no idle rows":      edited(t, `"ages"`, `"idle": [ ], "ages"`),
		"whole floats":      edited(t, `[[0, 1]]}`, `[ [0.0, 1e0] ]}`),
		"CRLF":              []byte(strings.ReplaceAll(plain+"\n", "\n", "\r\n")),
		"a byte-order mark": []byte("\uFEFF" + plain),
		"UTF-16":            prooftest.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes([]byte(plain)))(t),
	} {
		t.Run(name, func(t *testing.T) {
			if got := prooftest.Must(prooftest.Must(ParseWitness("w", data))(t).Marshal())(t); !bytes.Equal(got, want) {
				t.Error(cmp.Diff(want, got))
			}
		})
	}
}

func TestAKeyInAnotherCaseIsNotIgnored(t *testing.T) {
	for reason, data := range map[string][]byte{
		`schedule has the key "Idle", which must be written "idle"`:  edited(t, `"ages"`, `"Idle": [[0]], "ages"`),
		`witness has the key "START", which must be written "start"`: edited(t, `"schedule"`, `"START": [0, 0], "schedule"`),
		`proof has the key "Unroll", which must be written "unroll"`: edited(t, `"schedule"`, `"proof": {"Unroll": 2}, "schedule"`),
	} {
		if _, err := ParseWitness("w", data); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, c := range [][3]string{
		{plain, " ", "the file is empty"},
		{plain, "[]", "the witness is a list, but it must be an object"},
		{plain, `{"Q": [[1]]}`, "this is not a witness"},
		{plain, strings.Repeat("[", 100_000), "nested deeper"},
		{`[1, 1]`, `[1, NaN]`, "line 3"},
		{`"format": 1`, `"format": 3`, "reads only up to format 2"},
		{`"format": 1`, `"format": "1"`, `format is "1", but it must be a whole number`},
		{`"format": 1,`, ``, "format is missing"},
		{`"divergence"`, `"Divergence"`, `the claim is "Divergence"`},
		{`"start"`, `"start": [0, 0], "start"`, `has the key "start" twice`},
		{`"start"`, `"Start"`, `must be written "start"`},
		{`[1, 1]`, `[1, null]`, "start[1] is null"},
		{`[1, 1]`, `[1, 1e999]`, "start[1] is 1e999, but it must be a finite number"},
		{`[1, 1]`, `[1]`, "start has 1 entries, but there are 2 variables"},
		{`[1.4, 1.4]`, `[1, 1, 1]`, "stepsizes has 3 entries"},
		{`[1.4, 1.4]`, `1.4`, "stepsizes is 1.4, but it must be a list"},
		{`[[1, 0.5], [0.5, 1]]`, `"q.mtx"`, "q.mtx"},
		{`[0.5, 1]]`, `[null, 1]]`, "problem: line 2: Q[1][0]"},
		{`[0.5, 1]]`, `[0.6, 1]]`, "not symmetric"},
		{`[1, 0]]`, `[1, 0, 0]]`, "schedule.links[1] has 3 entries"},
		{`[1, 0]]`, `[2, 0]]`, "the agents are 0 to 1"},
		{`[1, 0]]`, `[0, 1]]`, "listed twice"},
		{`[[0, 1]]}`, `[[0, 0.5]]}`, "schedule.ages[0][1] is 0.5"},
		{`[[0, 1]]}`, `[[0, 1e30]]}`, "schedule.ages[0][1] is 1e30"},
		{`[[0, 1]]}`, `[[0]]}`, "ages[0] has 1 entries"},
		{`[[0, 1]]}`, `[]}`, "no rows"},
		{`"ages"`, `"idle": [[], []], "ages"`, "2 rows of idle agents"},
		{`"ages"`, `"order": "lifo", "ages"`, `order is "lifo"`},
		{`"start"`, `"proof": {"unroll": true}, "start"`, "proof.unroll is true"},
	} {
		w, err := ParseWitness("w.json", edited(t, c[0], c[1]))
		if w != nil || err == nil || !strings.HasPrefix(err.Error(), "w.json: ") || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.40s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestAFalseWitnessParsesAndIsThenRejected(t *testing.T) {
	for _, c := range [][3]string{
		{`[1.4, 1.4]`, `[1.4, -1]`, "positive"},
		{`[[0, 1]]}`, `[[-1, 1]]}`, "Assumption 4"},
		{`[1, 0]]`, `[1, 1]]`, "Assumption 4"},
		{`"delays"`, `"upper": 0, "delays"`, "infeasible"},
	} {
		rejected(t, prooftest.Must(ParseWitness("w", edited(t, c[0], c[1])))(t), c[2])
	}
}

// FuzzWitness checks that whatever parses is written back stably, and that
// nothing inside Theorem 1's bound is verified.
func FuzzWitness(f *testing.F) {
	f.Add([]byte(plain))
	for _, claim := range []Claim{Divergence, Ascent, Cycle, Unproved} {
		f.Add(sample(f, claim))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		w, err := ParseWitness("w", data)
		if err != nil {
			return
		}
		written := prooftest.Must(w.Marshal())(t)
		if again := prooftest.Must(prooftest.Must(ParseWitness("w", written))(t).Marshal())(t); !bytes.Equal(again, written) {
			t.Fatal(cmp.Diff(written, again))
		}
		finding, err := w.verify(t.Context(), 3e7, newGuesser)
		if err != nil {
			return
		}
		for _, scale := range prooftest.Must(w.Problem.Scales(w.Stepsizes))(t) {
			if !(scale < 0.999) {
				return
			}
		}
		t.Fatalf("inside the bound: %s", finding.Statement)
	})
}

// The checker must not come to rest on a reader that no witness or certificate can use.
func TestTheCheckerLinksNoImporter(t *testing.T) {
	const internal = "example.com/stalemate/reference/"
	allowed := []string{"feature", "recurrence", "jsonfile", "internal/array", "internal/limits", "internal/schema", "internal/text", "internal/tree"}
	linked := strings.Fields(string(prooftest.Must(exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output())(t)))
	if !slices.Contains(linked, internal+"jsonfile") {
		t.Fatalf("the list lacks the one reader: %v", linked)
	}
	for _, path := range linked {
		name, isReader := strings.CutPrefix(path, internal)
		if isReader && !slices.Contains(allowed, name) || regexp.MustCompile(`yaml|^archive/|^compress/|^encoding/csv`).MatchString(path) {
			t.Errorf("package proofs links %s", path)
		}
	}
}

// Empty rows take almost no room in a file, but each is checked for every agent.
func TestAScheduleOpensUpToTheWorkLimitAndNoFurther(t *testing.T) {
	const agents, rows = 10_000, 20_000
	q := prooftest.Must(reference.NewMatrix(agents, agents, nil))(t)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Must(reference.NewQuadratic(q, nil))(t)}))(t)
	for length, want := range map[int]error{rows: nil, rows + 1: ErrTooCostly} {
		w := Witness{Problem: p, Stepsizes: p.LocalRule(1), Start: p.Start(), Schedule: &reference.Recorded{Ages: make([][]int, length)}}
		if err := w.checkShapes(); !errors.Is(err, want) {
			t.Errorf("%d rows gave %v, want %v", length, err, want)
		}
	}
}
