package tune

import (
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// chains returns paths of the given length that are not joined, in blocks of the given size.
func chains(variables, length, block int) *reference.Problem {
	var entries []reference.Entry
	for k := range variables {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: 3})
		if k%length > 0 {
			entries = append(entries, reference.Entry{Row: k, Column: k - 1, Value: 1}, reference.Entry{Row: k - 1, Column: k, Value: 1})
		}
	}
	f := fixture.Must(reference.NewQuadratic(fixture.Must(reference.NewMatrix(variables, variables, entries)), nil))
	return fixture.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 1, Blocks: slices.Repeat([]int{block}, variables/block)}))
}

func TestPatches(t *testing.T) {
	for _, c := range []struct{ variables, length, block, agents int }{
		{variables: 1199, length: 1199, block: 1, agents: 0},
		{variables: 1200, length: 1200, block: 1, agents: 300},
		{variables: 1200, length: 1, block: 1, agents: 300},
		{variables: 2000, length: 7, block: 10, agents: 30},
		{variables: 2400, length: 2400, block: 200, agents: 3},
		{variables: 2400, length: 2400, block: 400, agents: 0},
		{variables: 2400, length: 2400, block: 2400, agents: 0},
	} {
		patch := patchOf(chains(c.variables, c.length, c.block))
		if len(slices.Compact(slices.Clone(patch))) != c.agents || !slices.IsSorted(patch) {
			t.Errorf("%+v: the patch is %v", c, patch)
		}
		if c.length == c.variables && patch != nil && patch[len(patch)-1]-patch[0] != c.agents-1 {
			t.Errorf("%+v: the patch %v is not connected", c, patch)
		}
	}
}
