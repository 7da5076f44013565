package bracket

import (
	"context"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func over(t *testing.T, keys string, stepsize float64, q Question) Tolerance {
	t.Helper()
	p := parse(t, keys)
	stepsizes := slices.Repeat([]float64{stepsize}, p.Agents())
	found, err := Over(t.Context(), p, stepsizes, q, Options{Effort: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	if c := found.Safe.Certificate; c != nil && !slices.Equal(c.Stepsizes, stepsizes) {
		t.Errorf("the certificate has the stepsizes %v", c.Stepsizes)
	}
	if w := found.Broken.Witness; w != nil && !slices.Equal(w.Stepsizes, stepsizes) {
		t.Errorf("the witness has the stepsizes %v", w.Stepsizes)
	}
	return found
}

// With a constant delay D, x ← x − γ x(t − D) converges exactly if γ < 2 sin(π / (4D + 2)).
// That is 0.241 for D = 6, and 0.209 for D = 7.
func TestOverMeetsAKnownThreshold(t *testing.T) {
	found := over(t, `"Q": [[1]], "delays": 0, "jitter": 0`, 0.22, Question{Quantity: OwnDelay})
	if found.Safe.Value != 6 || found.Broken.Value != 7 || found.Safe.CoversLess || found.Broken.CoversMore {
		t.Errorf("got %+v", found)
	}
}

func TestEachEndIsAboutItsOwnValue(t *testing.T) {
	delay := func(p *reference.Problem) int { return p.Delay(1, 0) }
	for name, c := range map[string]struct {
		keys       string
		stepsize   float64
		question   Question
		value      func(*reference.Problem) int
		less, more bool
	}{
		"delay":         {keys: `"delays": 1`, stepsize: 0.04, question: Question{Quantity: Delay}, value: delay, less: true, more: true},
		"little jitter": {keys: `"delays": 1, "jitter": 1`, stepsize: 0.04, question: Question{Quantity: Delay}, value: delay},
		"much jitter":   {keys: `"delays": 1, "jitter": 9`, stepsize: 0.04, question: Question{Quantity: Delay}, value: delay, less: true},
		"momentum":      {keys: `"delays": 1, "momentum": 0.5`, stepsize: 0.02, question: Question{Quantity: Delay}, value: delay, less: true, more: true},
		"l1":            {keys: `"delays": 1, "l1": 0.1`, stepsize: 0.04, question: Question{Quantity: Delay}, value: delay, less: true, more: true},
		"descent":       {keys: `"delays": 1`, stepsize: 0.04, question: Question{Quantity: Delay, Descent: true}, value: delay, less: true, more: true},
		"threads":       {keys: `"delays": 0`, stepsize: 0.12, question: Question{Quantity: Threads}, value: (*reference.Problem).Threads, less: true, more: true},
		"own delay in blocks": {
			keys: `"delays": 1, "blocks": [2, 1]`, stepsize: 0.03, question: Question{Quantity: OwnDelay},
			value: func(p *reference.Problem) int { return p.Delay(0, 0) }, less: true, more: true,
		},
	} {
		found := over(t, triple+", "+c.keys, c.stepsize, c.question)
		safe, broken := found.Safe, found.Broken
		if safe.Certificate == nil || broken.Witness == nil || safe.Value >= broken.Value || found.Always {
			t.Fatalf("%s: got %+v", name, found)
		}
		if c.value(safe.Certificate.Problem) != safe.Value || c.value(broken.Witness.Problem) != broken.Value {
			t.Errorf("%s: the proofs are not about %d and %d", name, safe.Value, broken.Value)
		}
		if safe.CoversLess != c.less || broken.CoversMore != c.more || c.question.Descent && !safe.Guarantee.Descent {
			t.Errorf("%s: got %+v", name, found)
		}
	}
}

func TestALinkMovesAloneAndBothWays(t *testing.T) {
	f, err := newFamily(parse(t, triple+`, "delays": 2, "own_delay": 1`), Question{Quantity: Delay, Link: &[2]int{2, 0}})
	if err != nil {
		t.Fatal(err)
	}
	p, err := f.at(7)
	if err != nil {
		t.Fatal(err)
	}
	want := [][]int{{1, 2, 7}, {2, 1, 2}, {7, 2, 1}}
	for _, link := range p.Links() {
		if link.Delay != want[link.Reader][link.Source] {
			t.Errorf("got %+v", link)
		}
	}
}

func TestAlwaysNeedsACertificateForEveryValue(t *testing.T) {
	const dominant = `"Q": [[1, 0.5], [0.5, 1]], "delays": 4`
	if found := over(t, dominant, 1, Question{Quantity: Delay}); !found.Always || found.Safe.Certificate.Kind != proofs.Contraction {
		t.Errorf("over the delay, got %+v", found)
	}
	if found := over(t, dominant, 1, Question{Quantity: Gap}); !found.Always || found.Safe.Certificate.Problem.Gap(0) != reference.AnyGap {
		t.Errorf("over the gap, got %+v", found)
	}
	if found := over(t, dominant, 1, Question{Quantity: Threads}); !found.Always || found.Safe.Certificate.Problem.Threads() != 2 {
		t.Errorf("over the threads, got %+v", found)
	}
	// Contraction allows no own delay, and proves no descent.
	for _, q := range []Question{{Quantity: OwnDelay}, {Quantity: Delay, Descent: true}} {
		if found := over(t, dominant, 1, q); found.Always {
			t.Errorf("for %+v, got %+v", q, found)
		}
	}
}

func TestThreadsDrawnAtRandomSpeakForThemselvesAlone(t *testing.T) {
	found := over(t, triple+`, "delays": 0, "threads": 1, "draw": "random"`, 0.01, Question{Quantity: Threads})
	if found.Always || found.Safe.Value != 3 || found.Safe.CoversLess || found.Broken.Witness != nil {
		t.Errorf("got %+v", found)
	}
}

func TestGapsSetTheLeastThreads(t *testing.T) {
	if found := over(t, triple+`, "delays": 0, "gaps": 1`, 0.12, Question{Quantity: Threads}); found.Least != 2 || found.Safe.Value != 2 {
		t.Errorf("got %+v", found)
	}
}

func TestTheLongestDelayTriedFitsInAFile(t *testing.T) {
	// A file of so many variables cannot have a delay of a million.
	const variables = 300
	var entries []reference.Entry
	for k := range variables {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: 1})
	}
	q, _ := reference.NewMatrix(variables, variables, entries)
	f, _ := reference.NewQuadratic(q, nil)
	p, err := reference.NewProblem(reference.Spec{Objective: f})
	if err != nil {
		t.Fatal(err)
	}
	found, err := Over(t.Context(), p, slices.Repeat([]float64{1e-9}, variables), Question{Quantity: OwnDelay}, Options{})
	if err != nil || found.Always || found.Safe.Value != longestHistory/variables {
		t.Fatal(found, err)
	}
	data, err := found.Safe.Certificate.Marshal()
	if err == nil {
		_, err = proofs.ParseCertificate("saved", data)
	}
	if err != nil {
		t.Error(err)
	}
}

func TestAStopKeepsTheBestValueProved(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stopAtTwo := func(p Progress) {
		if p.Safe >= 2 {
			cancel()
		}
	}
	found, err := Over(ctx, parse(t, triple+`, "delays": 1`), []float64{0.01, 0.01, 0.01}, Question{Quantity: Delay}, Options{Progress: stopAtTwo})
	if err != nil || !found.Stopped || found.Safe.Value < 2 || !found.Safe.CoversLess || found.Broken.Witness != nil {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestOverRefusesWhatCannotMove(t *testing.T) {
	p := parse(t, `"Q": [[1, 0], [0, 1]], "delays": 0, "threads": 1, "draw": "random"`)
	for want, q := range map[string]Question{
		"no delay to move": {Quantity: Delay},
		"no gap":           {Quantity: Gap},
		"must be delay":    {},
		"not coupled":      {Quantity: Delay, Link: &[2]int{0, 1}},
		"from 0 to 1":      {Quantity: Delay, Link: &[2]int{-1, 1}},
		"two agents":       {Quantity: Delay, Link: &[2]int{1, 1}},
		"only a delay":     {Quantity: Threads, Link: &[2]int{0, 1}},
	} {
		if _, err := Over(t.Context(), p, []float64{1, 1}, q, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("for %+v, got %v", q, err)
		}
	}
	if _, err := Over(t.Context(), p, []float64{1}, Question{Quantity: Threads}, Options{}); err == nil {
		t.Error("too few stepsizes were accepted")
	}
}
