package proofs

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// witness builds one with the same stepsize for every agent.
func witness(t testing.TB, claim Claim, spec reference.Spec, stepsize float64, start []float64, schedule reference.Schedule, rows int) *Witness {
	t.Helper()
	p := prooftest.Must(reference.NewProblem(spec))(t)
	return &Witness{
		Claim: claim, Problem: p, Stepsizes: slices.Repeat([]float64{stepsize}, p.Agents()), Start: start,
		Schedule: prooftest.Must(reference.Record(p, schedule, rows))(t),
	}
}

func newMeter(t testing.TB) *work.Meter { return work.NewMeter(t.Context(), workLimit) }

// prepare returns a checker, for testing one proof alone.
func prepare(t testing.TB, w *Witness) *checker {
	t.Helper()
	return prooftest.Must(newChecker(newMeter(t), w))(t)
}

// checkHint is the trusted check alone, which guesses nothing.
func checkHint(t testing.TB, w *Witness, proof Proof) (*Finding, error) {
	t.Helper()
	return prepare(t, w).check(newMeter(t), proof)
}

func hintHolds(t testing.TB, w *Witness, proof Proof) bool {
	t.Helper()
	_, err := checkHint(t, w, proof)
	return err == nil
}

// notValid requires a witness to be rejected or undecided.
func notValid(t testing.TB, w *Witness) {
	t.Helper()
	rejected(t, w, "")
}

// alter changes a witness's problem.
func alter(t testing.TB, w *Witness, change func(*reference.Spec)) {
	spec := w.Problem.Spec()
	change(&spec)
	w.Problem = prooftest.Must(reference.NewProblem(spec))(t)
}

func scaleBy(x []float64, factor float64) {
	for k := range x {
		x[k] *= factor
	}
}

func boxes(n int, lower, upper float64) []reference.Set {
	return slices.Repeat([]reference.Set{prooftest.Interval(lower, upper)}, n)
}

func accepted(t testing.TB, w *Witness, phrase string) *Finding {
	t.Helper()
	finding, err := w.Verify(t.Context())
	if err != nil {
		t.Fatalf("rejected: %v", err)
	}
	if finding.Claim != w.Claim || !strings.Contains(finding.Statement, phrase) {
		t.Fatalf("got %+v, want a statement with %q", finding, phrase)
	}
	return finding
}

func rejected(t testing.TB, w *Witness, phrase string) {
	t.Helper()
	if finding, err := w.Verify(t.Context()); err == nil || finding != nil || !strings.Contains(err.Error(), phrase) {
		t.Fatalf("got %+v, %v; want a rejection with %q", finding, err, phrase)
	}
}

func rejectedAs(t testing.TB, w *Witness, want error) {
	t.Helper()
	if finding, err := w.Verify(t.Context()); !errors.Is(err, want) {
		t.Fatalf("got %+v, %v; want %v", finding, err, want)
	}
}

// An alteration makes a true witness false, for the given reason.
type alteration struct {
	name   string
	apply  func(w *Witness)
	reason string
}

func rejectsAlterations(t *testing.T, build func() *Witness, alterations []alteration) {
	for _, a := range alterations {
		t.Run(a.name, func(t *testing.T) {
			w := build()
			a.apply(w)
			rejected(t, w, a.reason)
		})
	}
}
