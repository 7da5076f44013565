package proofs

import (
	"math"
	"math/big"
	"os"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// The growth that the backward pass proves is there in an exact replay.
func TestProvedGrowthIsReal(t *testing.T) {
	w := stalestClique(t, 33)
	f, _ := w.Problem.Objective().(*reference.Quadratic)
	alter(t, w, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, f.Q().Dense(), nil) })
	scaleBy(w.Stepsizes, 3)
	iterates := prooftest.Must(Replay(t.Context(), w.Run(), prooftest.Must(prooftest.Must(prepare(t, w).newDivergence())(t).growth())(t).Steps))(t)
	goal := ratValue(w.Problem, iterates[0])
	goal.Mul(goal, big.NewRat(1000, 1))
	if !slices.ContainsFunc(iterates[len(iterates)/2:], func(x []*big.Rat) bool { return ratValue(w.Problem, x).Cmp(goal) > 0 }) {
		t.Error("f does not grow 1,000-fold in the steps stated")
	}
}

// flipping multiplies x by −1.0001 at each step, so f − min f passes 1,000 times its first value at step 34,541.
func flipping(t *testing.T, size float64) *divergence {
	w := witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}, 2.0001, []float64{size}, reference.Fresh(), 1)
	return diverging(t, w, guess.Trend{Steps: 40_000, Direction: []float64{1}})
}

func TestTheBackwardPassStopsJustAfterTheGrowthIsReached(t *testing.T) {
	first := int(math.Ceil(math.Log(1000) / 2 / math.Log(1.0001)))
	for _, size := range []float64{1, 3, 1e-100} {
		if steps := prooftest.Must(flipping(t, size).growth())(t).Steps; steps < first || steps > first+5 {
			t.Errorf("from %v: the growth is claimed at step %d, but comes at step %d", size, steps, first)
		}
	}
}

func TestAnEnclosedGrowthIsDecidedAtItsFactor(t *testing.T) {
	for factor, want := range map[float64]bool{31.62: false, 31.63: true} { // √1000 is between
		w := witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}, 1+factor, []float64{1}, reference.Fresh(), 1)
		if got := prooftest.Must(diverging(t, w, guess.Trend{}).hasGrown(exact.Float(0.5), 1))(t); got != want {
			t.Errorf("x grows by %v: got %v", factor, got)
		}
	}
}

func TestATransientBreaksDescentAlone(t *testing.T) {
	// The steps reach 10^111 as a swing passes down a chain, and then fall to nothing.
	w := prooftest.Must(ParseWitness("transient", prooftest.Must(os.ReadFile("testdata/transient.json"))(t)))(t)
	finding := accepted(t, w, "In float64 it is one")
	if finding.BreaksConvergence() || !finding.BreaksDescent() || finding.Rate != 0 {
		t.Errorf("got %+v", finding)
	}
}
