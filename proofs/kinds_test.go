package proofs

import (
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// checkEdges requires each stepsize, in turn, to pass just below its edge and to fail at it.
func checkEdges(t *testing.T, edges []float64, prove func(stepsizes []float64) error) {
	t.Helper()
	below := make([]float64, len(edges))
	for i, edge := range edges {
		below[i] = math.Nextafter(edge, 0)
	}
	if err := prove(below); err != nil {
		t.Errorf("just below every edge: %v", err)
	}
	for i, edge := range edges {
		if below[i] = edge; prove(below) == nil {
			t.Errorf("stepsize %d passes at its edge, %v", i, edge)
		}
		below[i] = math.Nextafter(edge, 0)
	}
}

func verifyWeights(t *testing.T, kind Kind, p *reference.Problem, stepsizes, weights []float64) error {
	_, err := (&Certificate{Kind: kind, Problem: p, Stepsizes: stepsizes, Proof: Multipliers{Weights: weights}}).Verify(t.Context())
	return err
}

func TestWeightedIsSharp(t *testing.T) {
	p := prooftest.Must(reference.NewProblem(reference.Spec{
		Objective: prooftest.Quadratic(t, [][]float64{{2, -1}, {-1, 1}}, nil),
		Delays:    prooftest.Must(reference.DenseMatrix([][]float64{{0, 4}, {1, 0}}))(t),
	}))(t)
	// With v = (2, 4), the sums are 2·2 + 6·4 and 6·2 + 4; with v = (1, 1), 8 and 7.
	for weights, edges := range map[[2]float64][]float64{{2, 4}: {math.Nextafter(4.0/28, 1), 8.0 / 16}, {1, 1}: {2.0 / 8, math.Nextafter(2.0/7, 1)}} {
		checkEdges(t, edges, func(stepsizes []float64) error {
			return verifyWeights(t, Weighted, p, stepsizes, weights[:])
		})
	}
}

func TestContractionIsSharp(t *testing.T) {
	f := prooftest.Quadratic(t, [][]float64{{6, -1}, {-1, 1.5}}, nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 9}))(t)
	checkEdges(t, []float64{2.0 / 8, 2.0 / 2}, func(stepsizes []float64) error {
		return verifyWeights(t, Contraction, p, stepsizes, []float64{1, 2})
	})
	// However small the stepsizes, the weights must make Q dominant.
	checkEdges(t, []float64{6}, func(weight []float64) error {
		return verifyWeights(t, Contraction, p, []float64{1e-30, 1e-30}, []float64{1, weight[0]})
	})
}
