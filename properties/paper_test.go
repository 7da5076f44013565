package properties_test

import (
	"errors"
	"fmt"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/suite"
)

// TestPaper holds package reference to every claim of the paper.
func TestPaper(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	testSeeds(t, suite.Options{Cases: casesToPass(suite.DefaultCases)})
}

// testSeeds has a subtest for each seed, and in it one for each check. A pattern such
// as TestPaper/Descent names a check in place of a seed, and gets it at every seed.
func testSeeds(t *testing.T, options suite.Options) {
	totals := map[string]suite.Result{}
	for k := range max(*times, 1) {
		options.Seed = *seed + k
		selected := false
		t.Run(fmt.Sprint("seed=", options.Seed), func(t *testing.T) {
			selected = true
			testSuite(t, options, totals)
		})
		if !selected {
			testSuite(t, options, totals)
		}
	}
	// Fewer cases than this say little about a share.
	const enough = 50
	for _, name := range []string{"Theorem1", "Theorem2", "Remark2"} {
		undecided := totals[name].Undecided
		total := totals[name].Passed + undecided
		if total >= enough && 10*undecided >= total {
			t.Errorf("%s leaves %d of its %d cases undecided, which is a tenth or more", name, undecided, total)
		}
	}
}

// testSuite runs only the checks that are selected, and adds their counts to totals.
func testSuite(t *testing.T, options suite.Options, totals map[string]suite.Result) {
	// Among this many cases, several come from the adversary.
	const enough = 50
	runner := suite.NewRunner(properties.Subject{}, options)
	for _, property := range suite.All() {
		t.Run(property.Name, func(t *testing.T) {
			result, err := runner.Run(t.Context(), property)
			if err != nil {
				t.Fatal(err)
			}
			t.Log(result)
			total := totals[property.Name]
			total.Passed += result.Passed
			total.Undecided += result.Undecided
			totals[property.Name] = total

			if failure, is := errors.AsType[*properties.Failure](result.Err); is {
				if err := failure.Save("testdata/failures"); err != nil {
					t.Error(err)
				}
			}
			if result.Err != nil {
				t.Fatal(result.Err)
			}
			if result.Adversarial == 0 && result.Passed >= enough {
				t.Error("no case came from the adversary")
			}
		})
	}
}
