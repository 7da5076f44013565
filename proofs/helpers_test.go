package proofs

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/bounded"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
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

// prepare returns a verifier, for testing one method alone.
func prepare(t testing.TB, w *Witness) *verifier {
	t.Helper()
	return prooftest.Must(newVerifier(work.NewMeter(t.Context(), workLimit), w))(t)
}

// diverging returns a divergence with the given trend, for testing one proof alone.
func diverging(t testing.TB, w *Witness, trend guess.Trend) *divergence {
	t.Helper()
	v := prepare(t, w)
	value, gradient, err := v.plan.Form.At(v.meter, v.start, exact.Power(0))
	if err != nil {
		t.Fatal(err)
	}
	return &divergence{verifier: v, trend: trend, assumption: prooftest.Must(bounded.Prove(v.meter, w.Problem))(t), value: value, gradient: gradient}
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
