package adversary_test

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func TestTripleComesOutWithPeriodTwo(t *testing.T) {
	result := broken(t, clique(3, reference.Spec{Delay: 1}), 1.525, adversary.Options{}, proofs.Divergence)
	if period := len(result.Witness.Schedule.Ages); period != 2 {
		t.Errorf("the period is %d: %s", period, result.Pattern)
	}
}

func TestShrinkKeepsOnlyWhatMatters(t *testing.T) {
	// Agents 0 to 2 are the triple, and agents 3 and 4 a pair that nothing breaks at this scale.
	p := fixture.Quadratic([][]float64{
		{1.125, 1, 1, 0, 0}, {1, 1.125, 1, 0, 0}, {1, 1, 1.125, 0, 0}, {0, 0, 0, 1, 0.9}, {0, 0, 0, 0.9, 1},
	}, nil, reference.Spec{Delay: 1, Gaps: []int{0, 0, 0, 1, 0}})
	bloated := fixture.Must(reference.Record(p, reference.Sawtooth(), 12))
	bloated.Idle = slices.Repeat([][]int{{3}, {}}, 6)
	w := &proofs.Witness{Claim: proofs.Divergence, Problem: p, Stepsizes: p.LocalRule(1.53), Start: []float64{1, 1, 1, 1, 1}, Schedule: bloated}

	small, _, err := adversary.Shrink(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	want := &reference.Recorded{
		Links: [][2]int{{0, 1}, {0, 2}, {1, 0}, {1, 2}, {2, 0}, {2, 1}},
		Ages:  [][]int{{0, 0, 0, 0, 0, 0}, {1, 1, 1, 1, 1, 1}},
	}
	if diff := cmp.Diff(want, small.Schedule); diff != "" {
		t.Error(diff)
	}
	const pattern = "The schedule repeats every 2 steps. Stale reads occur on 6 of the 8 links, among agents 0, 1 and 2. Each is read at ages 0, 1 in turn."
	if got := adversary.Describe(small); got != pattern {
		t.Errorf("got %q", got)
	}

	w.Stepsizes = p.LocalRule(0.9)
	if _, _, err := adversary.Shrink(t.Context(), w); err == nil {
		t.Error("a false witness was shrunk")
	}
}

func TestDescribe(t *testing.T) {
	p := clique(3, reference.Spec{Delay: 2, Gaps: []int{1, 1, 1}})
	for want, schedule := range map[string]*reference.Recorded{
		"": nil,
		"Every step is the same. Every read is fresh.": {Ages: [][]int{{}}},
		"The schedule repeats every 2 steps. Stale reads occur on 2 of the 6 links. " +
			"In full: agent 0 reads agent 1 always 2 steps late; agent 2 reads agent 0 at ages 0, 1 in turn. " +
			"Resting plays a part: 1 skipped update by agent 1.": {
			Links: [][2]int{{2, 0}, {0, 1}}, Ages: [][]int{{0, 2}, {1, 2}}, Idle: [][]int{{1}, {}},
		},
	} {
		if got := adversary.Describe(&proofs.Witness{Problem: p, Schedule: schedule}); got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}
