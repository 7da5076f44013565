package proofs

import (
	"errors"
	"math"
	"math/big"
	"os"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// The growth that the backward pass proves is there in an exact replay.
func TestProvedGrowthIsReal(t *testing.T) {
	w := stalestClique(t, 33)
	f, _ := w.Problem.Objective().(*reference.Quadratic)
	alter(t, w, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, f.Q().Dense(), nil) })
	scaleBy(w.Stepsizes, 3)
	finding := prooftest.Must(checkHint(t, w, Proof{Growth: &Growth{Steps: 1000, Direction: slices.Repeat([]float64{1}, 33)}}))(t)
	iterates := prooftest.Must(Replay(t.Context(), w.Run(), finding.Steps))(t)
	goal := ratValue(w.Problem, iterates[0])
	goal.Mul(goal, big.NewRat(1000, 1))
	if !slices.ContainsFunc(iterates[len(iterates)/2:], func(x []*big.Rat) bool { return ratValue(w.Problem, x).Cmp(goal) > 0 }) {
		t.Error("f does not grow 1,000-fold in the steps stated")
	}
}

// flipping multiplies x by 1 − γ at each step.
func flipping(t *testing.T, stepsize, start float64) *Witness {
	return witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}, stepsize, []float64{start}, reference.Fresh(), 1)
}

func TestTheBackwardPassStopsJustAfterTheGrowthIsReached(t *testing.T) {
	first := int(math.Ceil(math.Log(1000) / 2 / math.Log(1.0001)))
	backward := Proof{Growth: &Growth{Steps: 80_000, Direction: []float64{1}}}
	for _, size := range []float64{1, 3, 1e-100} {
		if steps := prooftest.Must(checkHint(t, flipping(t, 2.0001, size), backward))(t).Steps; steps < first || steps > first+5 {
			t.Errorf("from %v: the growth is claimed at step %d, but comes at step %d", size, steps, first)
		}
	}
}

func TestAnEnclosedGrowthIsDecidedAtItsFactor(t *testing.T) {
	for factor, want := range map[float64]error{31.62: hint.ErrFails, 31.63: nil} { // √1000 is between
		if _, err := checkHint(t, flipping(t, 1+factor, 1), Proof{Growth: &Growth{Steps: 1, Bits: 128}}); !errors.Is(err, want) {
			t.Errorf("x grows by %v: got %v", factor, err)
		}
	}
	if _, err := checkHint(t, flipping(t, 32.63, 1), Proof{Growth: &Growth{Steps: 1, Bits: 2}}); !errors.Is(err, hint.ErrImprecise) {
		t.Errorf("with 2 bits: got %v", err)
	}
}

// transient has steps that reach 10^111 as a swing passes down a chain, and then fall to nothing.
func transient(t *testing.T) *Witness {
	return prooftest.Must(ParseWitness("transient", prooftest.Must(os.ReadFile("testdata/transient.json"))(t)))(t)
}

func TestATransientBreaksDescentAlone(t *testing.T) {
	finding := accepted(t, transient(t), "In float64 it is one")
	if finding.BreaksConvergence() || !finding.BreaksDescent() || finding.Rate != 0 {
		t.Errorf("got %+v", finding)
	}
}
