package proofs

import (
	"context"
	"fmt"
	"strings"
)

// suggestionWork is what a suggestion may spend on each claim: a second or two.
const suggestionWork = workLimit / 10

// suggestClaim says what to do with a witness that claims nothing. It changes no outcome.
func (w *Witness) suggestClaim(ctx context.Context) string {
	var proved []string
	for _, claim := range []Claim{Ascent, Divergence, Cycle} {
		claimed := *w
		claimed.Claim = claim
		if _, err := claimed.verify(ctx, suggestionWork, newGuesser); err == nil {
			proved = append(proved, fmt.Sprintf("%q", claim))
		}
	}
	if proved == nil {
		return `A brief try proved no claim of this run. For a full check, set "claim" to "ascent", "divergence" or "cycle"`
	}
	return `Its run does prove a failure: the file is valid with "claim" set to ` + strings.Join(proved, " or ")
}
