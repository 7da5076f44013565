package proofs

import (
	"context"
	"errors"
	"fmt"
)

// An Outcome is how the check of a file ended.
type Outcome string

// The outcomes.
const (
	Valid      Outcome = "valid"      // the claim is proved
	Rejected   Outcome = "rejected"   // a witness is inadmissible or proved false, or a certificate fails its inequality
	Undecided  Outcome = "undecided"  // the check was stopped, or neither proved nor refuted the claim
	Unreadable Outcome = "unreadable" // the file is malformed
)

// A Checked is a witness or certificate file, and what became of its claim.
type Checked struct {
	Outcome Outcome
	// Reason is nil exactly when the file is valid.
	Reason error

	// A file that could be read is one of these two.
	Witness     *Witness
	Certificate *Certificate

	// Notes says what the reader made of a problem that was typed in another form than
	// this package writes, such as which column of a table it took for the targets.
	Notes []string

	// A valid file has a Finding or a Guarantee, and a Conclusion for [Consistent].
	Finding    *Finding
	Guarantee  *Guarantee
	Conclusion Conclusion
}

// VerifyFile reads a witness or a certificate, whose name is used in errors, and verifies it.
func VerifyFile(ctx context.Context, name string, data []byte) (c Checked) {
	if IsCertificate(data) {
		c.Certificate, c.Notes, c.Reason = parseCertificate(data)
	} else {
		c.Witness, c.Notes, c.Reason = parseWitness(data)
	}
	switch {
	case c.Reason != nil:
		return Checked{Outcome: Unreadable, Reason: fmt.Errorf("%s: %w", name, c.Reason)}
	case c.Witness != nil:
		c.Finding, c.Reason = c.Witness.Verify(ctx)
	default:
		c.Guarantee, c.Reason = c.Certificate.Verify(ctx)
	}
	switch err := c.Reason; {
	case err == nil && c.Witness != nil:
		c.Outcome, c.Conclusion = Valid, c.Witness.Conclusion(name, c.Finding)
	case err == nil:
		c.Outcome, c.Conclusion = Valid, c.Certificate.Conclusion(name, c.Guarantee)
	case ctx.Err() != nil, isUndecided(err):
		c.Outcome = Undecided
	default:
		c.Outcome = Rejected
	}
	if errors.Is(c.Reason, errNoClaim) {
		c.Reason = fmt.Errorf("%w. %s", c.Reason, c.Witness.suggestClaim(ctx))
	}
	return c
}
