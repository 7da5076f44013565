package properties_test

import (
	"errors"
	"flag"
	"fmt"
	"runtime/debug"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/suite"
)

var (
	seed  = flag.Uint64("seed", 1, "the first seed of the generated cases")
	times = flag.Uint64("times", 1, "run TestPaper and TestAdditions on this many seeds")
)

// TestMain collects garbage less often: the long runs make much of it, and keep little.
func TestMain(m *testing.M) {
	debug.SetGCPercent(800)
	m.Run()
}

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
		if t.Logf("%s: %d of %d cases were undecided", name, undecided[name], total); 10*undecided[name] >= total {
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
