package properties_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/properties/internal/suite"
)

var (
	seed  = flag.Uint64("seed", 1, "the first seed of the generated cases")
	times = flag.Uint64("times", 1, "run TestPaper on this many seeds")
)

// TestPaper holds package reference to every claim of the paper.
func TestPaper(t *testing.T) {
	t.Parallel()
	for k := range max(*times, 1) {
		t.Run(fmt.Sprint("seed=", *seed+k), func(t *testing.T) { testPaper(t, *seed+k) })
	}
}

func testPaper(t *testing.T, seed uint64) {
	results, err := suite.Run(t.Context(), properties.Subject{}, suite.All(), suite.Options{Seed: seed, Cases: suite.DefaultCases})
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range results {
		t.Run(result.Name, func(t *testing.T) {
			t.Log(result)
			if failure, is := errors.AsType[*properties.Failure](result.Err); is {
				if err := failure.Save("testdata/failures"); err != nil {
					t.Error(err)
				}
			}
			if result.Err != nil {
				t.Fatal(result.Err)
			}
			if result.Adversarial == 0 {
				t.Error("no case came from the adversary")
			}
		})
	}
}

// Undecided cases do not count, so Theorem 2 could meet its quota on the easiest kind alone.
func TestTheorem2IsSeenOnEveryKind(t *testing.T) {
	t.Parallel()
	const enough = 5
	seen := map[string]int{"strongly convex quadratic": 0, "strongly convex otherwise": 0, "several stationary points": 0, "X* not known": 0}
	for k := 0; k < 1000 && slices.Min(slices.Collect(maps.Values(seen))) < enough; k++ {
		c := generate.Cases(generate.Options{MaxAgents: 4}).Example(k)
		f, _ := enclose.NewObjective(c.Problem)
		survey, kind := must(stationary.NewSurvey(t.Context(), c.Problem, f, c.Stepsizes)), "X* not known"
		switch {
		case survey.StronglyConvex && f.Affine():
			kind = "strongly convex quadratic"
		case survey.StronglyConvex:
			kind = "strongly convex otherwise"
		case len(survey.Points) > 1:
			kind = "several stationary points"
		case len(survey.Points) == 1:
			continue
		}
		if seen[kind] < enough && properties.Theorem2(t.Context(), properties.Subject{}, c) == nil {
			seen[kind]++
		}
	}
	if slices.Min(slices.Collect(maps.Values(seen))) < enough {
		t.Errorf("Theorem 2 was seen on %v", seen)
	}
}
