package proofs

import "fmt"

// A Claim is the way in which a witness says that Algorithm 1 fails, or is slow.
type Claim string

// The claims.
const (
	Divergence Claim = "divergence" // the iterates grow, although f is bounded below
	Ascent     Claim = "ascent"     // one pass of the rows ends with f above its start
	Cycle      Claim = "cycle"      // a run goes round a loop for ever
	Slow       Claim = "slow"       // a run converges no faster than a given rate
	Unproved   Claim = "none"       // a run to replay, which claims nothing
)

// repeats reports whether the rows repeat for ever, and must be admissible when they do.
func (c Claim) repeats() bool { return c == Divergence || c == Cycle || c == Slow }

func (c Claim) check() error {
	if c != Divergence && c != Ascent && c != Cycle && c != Slow && c != Unproved {
		return fmt.Errorf("the claim is %.40q, but it must be %q, %q, %q, %q or %q", c, Divergence, Ascent, Cycle, Slow, Unproved)
	}
	return nil
}
