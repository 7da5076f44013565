package proofs

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func verifyDrawn(t *testing.T, spec reference.Spec, stepsize, weight float64) (*Guarantee, error) {
	p := prooftest.Must(reference.NewProblem(spec))(t)
	each := func(value float64) []float64 { return slices.Repeat([]float64{value}, p.Agents()) }
	c := Certificate{Kind: RandomDraws, Problem: p, Stepsizes: each(stepsize), Proof: Multipliers{Weights: each(1), ReaderWeights: each(weight)}}
	return c.Verify(t.Context())
}

// On Q = (1 − c)I + c·11' with no delays, a step from x = 1 changes f, on average, by a positive
// multiple of γ(1 + (P − 1)c) − 2. Each other edge is the certificate's formula, worked by hand.
func TestRandomDrawsAreRejectedJustPastTheirEdge(t *testing.T) {
	const c, threads = 0.25, 3
	const p, q = threads / 5.0, (threads - 1) / 4.0
	for name, known := range map[string]struct {
		spec reference.Spec
		edge float64
	}{
		"no delays": {reference.Spec{}, 2 / (1 + (threads-1)*c)},
		"momentum":  {reference.Spec{Momentum: []float64{0.5}}, 1 / (1 + (threads-1)*c)},
		"delays":    {reference.Spec{Delay: 2}, 2 / (1 + (threads-1)*c + 2*(1.0/3+3*p*(q*16*c*c+(1-q)*4*c*c)))},
		"own delay": {reference.Spec{Delay: 1, OwnDelays: []int{2}}, 2 / (1 + (threads-1)*c + 2.0/3 + 3*p*(q*(1+4*c)*(1+4*c)+(1-q)*(1+4*c*c)) + 3*p)},
	} {
		known.spec.Objective = prooftest.Quadratic(t, prooftest.Clique(5, c), nil)
		known.spec.Threads, known.spec.Draw = threads, reference.RandomDraw
		g, err := verifyDrawn(t, known.spec, known.edge*(1-1e-5), 3)
		if err != nil || !g.AlmostSurely || !g.Convergence || g.Descent || !strings.HasPrefix(g.Statement, "With probability one") {
			t.Errorf("%s, inside the edge: %+v, %v", name, g, err)
		}
		if _, err := verifyDrawn(t, known.spec, known.edge*(1+1e-9), 3); err == nil {
			t.Errorf("%s: accepted past the edge", name)
		}
	}
}

// One agent is always drawn, so its edge is that of gradient descent. The allowance for rounding takes 2⁻⁴⁶ of it.
func TestRandomDrawsOfOneAgentAllowForRounding(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Threads: 1, Draw: reference.RandomDraw}
	for shortfall, want := range map[float64]bool{1.25 * 0x1p-46: true, 0.75 * 0x1p-46: false} {
		if _, err := verifyDrawn(t, spec, 2*(1-shortfall), 1); (err == nil) != want || !want && !strings.Contains(err.Error(), "its matrix") {
			t.Errorf("%v short of the edge: %v", shortfall, err)
		}
	}
	spec.OwnDelays = []int{2}
	prooftest.Edge(t, "the stepsize with an own delay", 2.0/5, true, func(stepsize float64) bool {
		_, err := verifyDrawn(t, spec, stepsize, 1)
		return err == nil
	})
	if _, err := verifyDrawn(t, spec, 1e-300, 1); !errors.Is(err, ErrUnsupported) {
		t.Errorf("with a stepsize too small for the allowances: %v", err)
	}
}

// Two twins that are always drawn have the edge 1. The allowance on the diagonal takes 1.5·2⁻⁴⁷ of it,
// and with that on every entry it is about 3.2·2⁻⁴⁷.
func TestRandomDrawsAllowForRoundingOffTheDiagonal(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 1), nil), Threads: 2, Draw: reference.RandomDraw}
	for shortfall, want := range map[float64]bool{4 * 0x1p-47: true, 2.5 * 0x1p-47: false} {
		if _, err := verifyDrawn(t, spec, 1-shortfall, 1); (err == nil) != want {
			t.Errorf("%v short of the edge: %v", shortfall, err)
		}
	}
}

func TestRandomDrawsCountABlockAsOneAgent(t *testing.T) {
	// One block of two coupled variables is drawn whole, so its curvature is 1.5 however few the threads.
	q := [][]float64{{1, 0.5, 0}, {0.5, 1, 0}, {0, 0, 1}}
	spec := reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Blocks: []int{2, 1}, Threads: 1, Draw: reference.RandomDraw}
	for stepsize, want := range map[float64]bool{1.333: true, 1.334: false} {
		if _, err := verifyDrawn(t, spec, stepsize, 1); (err == nil) != want {
			t.Errorf("at %v: %v", stepsize, err)
		}
	}
	spec.Draw = reference.AnyDraw
	if _, err := verifyDrawn(t, spec, 0.1, 1); !errors.Is(err, ErrOutOfScope) {
		t.Errorf("with the agents left to the adversary: %v", err)
	}
}
