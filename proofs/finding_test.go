package proofs_test

import (
	"testing"

	"example.com/stalemate/proofs"
)

func TestOnlyUnboundedIteratesAndCyclesBreakConvergence(t *testing.T) {
	for name, c := range map[string]struct {
		finding              *proofs.Finding
		convergence, descent bool
	}{
		"nothing":   {nil, false, false},
		"no claim":  {&proofs.Finding{Claim: proofs.Unproved}, false, false},
		"ascent":    {&proofs.Finding{Claim: proofs.Ascent}, false, true},
		"growth":    {&proofs.Finding{Claim: proofs.Divergence}, false, true},
		"unbounded": {&proofs.Finding{Claim: proofs.Divergence, Unbounded: true}, true, true},
		"cycle":     {&proofs.Finding{Claim: proofs.Cycle}, true, true},
	} {
		if got := c.finding.BreaksConvergence(); got != c.convergence {
			t.Errorf("%s: BreaksConvergence is %v", name, got)
		}
		if got := c.finding.BreaksDescent(); got != c.descent {
			t.Errorf("%s: BreaksDescent is %v", name, got)
		}
	}
}
