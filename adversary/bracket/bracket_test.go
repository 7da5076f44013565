package bracket

import (
	"errors"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

func pair(t *testing.T) *reference.Problem {
	t.Helper()
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[4, 1], [1, 4]], "delays": 2}`))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEndsThatCrossAreAnInternalError(t *testing.T) {
	p := pair(t)
	r, err := Find(t.Context(), p, Options{Effort: 0.1})
	if err != nil {
		t.Fatal(err)
	}
	r.Convergence.Safe.Certificate.Stepsizes = p.LocalRule(r.Convergence.Broken.Scale)
	if err := r.consistent(t.Context()); !errors.Is(err, proofs.ErrContradiction) {
		t.Errorf("got %v", err)
	}
}

func TestAMissingProblemIsAnError(t *testing.T) {
	if _, err := Find(t.Context(), nil, Options{}); err == nil {
		t.Error("got no error")
	}
}
