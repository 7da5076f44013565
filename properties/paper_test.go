package properties_test

import (
	"errors"
	"flag"
	"fmt"
	"testing"

	"example.com/stalemate/properties"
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
