package adversary_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

var extremeSizes = []float64{math.SmallestNonzeroFloat64, 1e-300, 1, 1e300, math.MaxFloat64 / 2}

// At these sizes every gain, threshold or lane of a sweep can be 0, infinite or NaN.
func TestSearchesEndWellAtTheEndsOfFloat64(t *testing.T) {
	unit := reference.Box{Lower: []float64{-1}, Upper: []float64{1}}
	brief := adversary.Options{Effort: 0.01}
	for _, spec := range []reference.Spec{{Delay: 2}, {Delay: 2, Threads: 1}, {Delay: 2, Sets: []reference.Set{unit, unit}}} {
		for _, entry := range extremeSizes {
			p := fixture.Quadratic([][]float64{{entry, entry / 2}, {entry / 2, entry}}, nil, spec)
			for _, stepsize := range extremeSizes {
				stepsizes := []float64{stepsize, stepsize}
				result, err := adversary.Search(t.Context(), p, stepsizes, brief)
				if safe := entry*stepsize < 0.1; err != nil || safe && result.Witness != nil {
					t.Errorf("entries of %v at the stepsize %v: got %+v, %v", entry, stepsize, result.Finding, err)
				}
			}
			along := adversary.Options{Effort: brief.Effort, Direction: []float64{1, 1}}
			least, _, err := adversary.LeastBroken(t.Context(), p, along)
			if _, tooFar := errors.AsType[*adversary.OptionError](err); err != nil && !tooFar || math.IsNaN(least.Scale) {
				t.Errorf("entries of %v: got the scale %v, %v", entry, least.Scale, err)
			}
		}
	}
}

func TestRefuteEndsWellAtTheEndsOfFloat64(t *testing.T) {
	for _, stepsize := range extremeSizes {
		rule := func(lipschitz [][]float64, _ [][]int) []float64 {
			return slices.Repeat([]float64{stepsize}, len(lipschitz))
		}
		result, err := adversary.Refute(t.Context(), rule, adversary.Options{Effort: 0.02})
		if err != nil || stepsize < 1 && result.Witness != nil {
			t.Errorf("the stepsize %v: got %+v, %v", stepsize, result.Finding, err)
		}
	}
}
