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
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

var (
	seed  = flag.Uint64("seed", 1, "the first seed of the generated cases")
	times = flag.Uint64("times", 1, "run TestPaper and TestAdditions on this many seeds")
)

// TestPaper holds package reference to every claim of the paper.
func TestPaper(t *testing.T) {
	t.Parallel()
	testSeeds(t, suite.Options{Cases: suite.DefaultCases})
}

func testSeeds(t *testing.T, options suite.Options) {
	passed, undecided := map[string]int{}, map[string]int{}
	for k := range max(*times, 1) {
		t.Run(fmt.Sprint("seed=", *seed+k), func(t *testing.T) {
			options.Seed = *seed + k
			for _, result := range testSuite(t, options) {
				passed[result.Name] += result.Passed
				undecided[result.Name] += result.Undecided
			}
		})
	}
	for _, name := range []string{"Theorem1", "Theorem2", "Remark2"} {
		total := passed[name] + undecided[name]
		if t.Logf("%s: %d of %d cases were undecided", name, undecided[name], total); total >= suite.DefaultCases/4 && 10*undecided[name] >= total {
			t.Errorf("%s leaves a tenth of its cases undecided, or more", name)
		}
	}
}

func testSuite(t *testing.T, options suite.Options) []suite.Result {
	results, err := suite.Run(t.Context(), properties.Subject{}, suite.All(), options)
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
	return results
}

// hardKinds measures a case afresh, and knows nothing of how it was drawn.
func hardKinds(t *testing.T, c properties.Case) map[string]bool {
	p := c.Problem
	f, _ := enclose.NewObjective(p)
	survey, scales := must(stationary.NewSurvey(t.Context(), p, f, c.Stepsizes)), must(p.Scales(c.Stepsizes))
	return map[string]bool{
		"a strongly convex quadratic": survey.StronglyConvex && f.Affine(),
		"strongly convex otherwise":   survey.StronglyConvex && !f.Affine(),
		"several stationary points":   len(survey.Points) > 1,
		"X* not known":                survey.Modulus == 0,
		"the logistic loss":           f.Loss == reference.Logistic,
		"the Cauchy loss":             f.Loss == reference.Cauchy,
		"a ball or a simplex":         slices.ContainsFunc(f.Shapes, func(s catalog.Shape) bool { return !s.Separable }),
		"a large block":               slices.Max(p.Spec().Blocks) > 4,
		"delays past 64":              p.LongestDelay() > 64,
		"rests":                       must(reference.Record(p, c.Schedule, 16)).Idle != nil,
		"bounds 16 times apart":       slices.Max(p.LocalRule(1)) > 16*slices.Min(p.LocalRule(1)),
		"5% of the bound":             slices.Min(scales) > 0 && slices.Min(scales) < 0.051,
		"within 1e-9 of the bound":    slices.Max(scales) > 1-1e-9,
	}
}

// Undecided cases do not count, so a check could meet its quota on the easiest kind alone.
// Theorem 2 passes only where Theorem 1 does.
func TestLimitsAreSeenOnEveryKind(t *testing.T) {
	t.Parallel()
	const enough = 3
	for _, property := range suite.Named("Theorem2", "Remark2") {
		options := generate.Options{MaxAgents: 4, Settling: true, StronglyConvex: property.Pool == suite.Convex}
		wanted := hardKinds(t, pairCase(0.5))
		if options.StronglyConvex {
			delete(wanted, "several stationary points")
			delete(wanted, "X* not known")
		}
		seen := map[string]int{}
		for k := 0; k < 1000 && len(wanted) > 0; k++ {
			c := generate.Cases(options).Example(k)
			kinds := hardKinds(t, c)
			maps.DeleteFunc(kinds, func(kind string, is bool) bool { _, open := wanted[kind]; return !is || !open })
			if len(kinds) == 0 || property.Check(t.Context(), properties.Subject{}, c) != nil {
				continue
			}
			for kind := range kinds {
				if seen[kind]++; seen[kind] == enough {
					delete(wanted, kind)
				}
			}
		}
		if len(wanted) > 0 {
			t.Errorf("%s is not seen on %q", property.Name, slices.Sorted(maps.Keys(wanted)))
		}
	}
}
