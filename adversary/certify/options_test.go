package certify_test

import (
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference/problemfile"
)

func TestProveTriesOnlyTheKindAskedFor(t *testing.T) {
	p, err := problemfile.Parse("pair", []byte(`{"Q": [[1, 0.5], [0.5, 1]], "delays": 4}`))
	if err != nil {
		t.Fatal(err)
	}
	for kind, want := range map[proofs.Kind]proofs.Kind{"": proofs.LocalRule, proofs.Contraction: proofs.Contraction} {
		result, err := certify.Prove(t.Context(), p, p.LocalRule(0.5), certify.Options{Kind: kind})
		if err != nil || result.Certificate == nil || result.Certificate.Kind != want {
			t.Errorf("for the kind %q, got %+v, %v", kind, result.Certificate, err)
		}
	}
}
