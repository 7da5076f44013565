package proofs

import "fmt"

// A Claim is the way in which a witness says that Algorithm 1 fails.
type Claim string

// The claims.
const (
	Divergence Claim = "divergence" // the iterates grow, although f is bounded below
	Ascent     Claim = "ascent"     // one pass of the rows ends with f above its start
	Cycle      Claim = "cycle"      // a periodic orbit moves
	Unproved   Claim = "none"       // a run to replay, which claims nothing
)

// claims holds how each claim is proved, in a file of the same name.
var claims = map[Claim]struct {
	// repeats is set if the rows repeat for ever, and must be admissible when they do.
	repeats bool
	prove   func(*verifier) (*Finding, error)
}{
	Divergence: {true, (*verifier).divergence},
	Ascent:     {false, (*verifier).ascent},
	Cycle:      {true, (*verifier).cycle},
	Unproved:   {},
}

func (c Claim) check() error {
	if _, known := claims[c]; !known {
		return fmt.Errorf("the claim is %.40q, but it must be %q, %q, %q or %q", c, Divergence, Ascent, Cycle, Unproved)
	}
	return nil
}
