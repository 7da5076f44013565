package proofs

import (
	"fmt"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// Most of these claims are false, but only a proof of that may reject one.
func TestOnlyARefutedClaimIsRejected(t *testing.T) {
	const (
		free    = `{"Q": [[1]], "delays": 0}`
		boxed   = `{"Q": [[1]], "delays": 0, "lower": -1, "upper": 1}`
		halved  = `{"Q": [[1]], "delays": 0, "lower": 0}`
		ball    = `{"Q": [[1]], "delays": 0, "sets": [{"ball": {"radius": 9}}]}`
		falling = `{"Q": [[-1]], "delays": 0}`
	)
	for _, c := range []struct {
		name            string
		claim           Claim
		problem         string
		stepsize, start float64
		want            Outcome
		reason          string
	}{
		{"steps that die away", Divergence, free, 1.5, 1, Undecided, "level of rounding"},
		{"steps that stay level", Divergence, free, 2, 1, Undecided, "not growing"},
		{"steps that grow too slowly to see", Divergence, free, 2 + 1e-12, 1, Valid, ""},
		{"no escape from a bound", Divergence, halved, 3, 1, Undecided, "no divergence was seen"},
		{"a start at the minimiser", Divergence, free, 3, 0, Rejected, "the start is a minimiser"},
		{"no room to diverge", Divergence, boxed, 3, 1, Rejected, "these bound every variable"},
		{"a cost with no floor", Divergence, falling, 1, 1, Rejected, "unbounded below"},
		{"a run that does not come back", Cycle, free, 1.5, 1, Undecided, "no cycle was seen"},
		{"a run that overflows", Cycle, free, 1e10, 1, Undecided, "no cycle was seen"},
		{"a run that nearly comes back", Cycle, free, 2 - 1e-12, 1, Undecided, "from the listed start"},
		{"a run that never moves", Cycle, boxed, 3, 0, Rejected, "does not move"},
		{"a move too small to enclose", Cycle, ball, 3, 0, Undecided, "neither proved nor refuted"},
		{"a cost that falls", Ascent, free, 1.5, 1, Rejected, "f does not rise"},
		{"an enclosed cost that falls", Ascent, ball, 1.5, 1, Rejected, "f does not rise"},
		{"an enclosed cost that stays level", Ascent, ball, 2, 1, Undecided, "not proved to rise"},
		{"a failure that is not claimed", Unproved, free, 3.996, 1, Rejected, `valid with "claim" set to "ascent" or "divergence"`},
		{"a cycle that is not claimed", Unproved, free, 2, 1, Rejected, `valid with "claim" set to "cycle"`},
		{"no failure and no claim", Unproved, free, 1, 1, Rejected, "proved no claim of this run"},
	} {
		file := fmt.Sprintf(`{"format": 1, "claim": %q, "problem": %s, "stepsizes": [%v], "start": [%v], "schedule": {"links": [], "ages": [[]]}}`,
			c.claim, c.problem, c.stepsize, c.start)
		checked := VerifyFile(t.Context(), "w.json", []byte(file))
		if checked.Outcome != c.want || !strings.Contains(fmt.Sprint(checked.Reason), c.reason) {
			t.Errorf("%s: got %s (%v), want %s with %q", c.name, checked.Outcome, checked.Reason, c.want, c.reason)
		}
	}
}

// The turns 2, 0, 1, 0 repeat within these gaps, but the search for a continuation does not find them.
func TestRowsThatWereNotContinuedAreNotCalledInadmissible(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 0), nil), Threads: 1, Gaps: []int{1, 7, 7}}
	w := witness(t, Ascent, spec, 3, []float64{0, 0, 1}, reference.Fresh(), 1)
	w.Schedule = &reference.Recorded{Ages: [][]int{{}}, Idle: [][]int{{0, 1}}}
	rejectedAs(t, w, ErrUnconfirmed)
}
