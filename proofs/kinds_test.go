package proofs

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"strings"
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

// Both sums are 4, so the edges are (1 − β_i)/2, with rests or without.
func TestMomentumTakesItsShareOfTheLocalRule(t *testing.T) {
	f := prooftest.Quadratic(t, [][]float64{{1, -1}, {-1, 1}}, nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 1, Gaps: []int{0, 5}, Momentum: []float64{0.5, 0.875}}))(t)
	for kind, weights := range map[Kind][]float64{LocalRule: nil, Weighted: {3, 3}} {
		checkEdges(t, []float64{0.25, 0.0625}, func(stepsizes []float64) error {
			return verifyWeights(t, kind, p, stepsizes, weights)
		})
	}
}

func TestContractionIsSharp(t *testing.T) {
	f := prooftest.Quadratic(t, [][]float64{{6, -1}, {-1, 1.5}}, nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 9}))(t)
	checkEdges(t, []float64{2.0 / 8, 2.0 / 2}, func(stepsizes []float64) error {
		return verifyWeights(t, Contraction, p, stepsizes, []float64{1, 2})
	})
	// However small the stepsizes, the weights must make Q dominant, if only just.
	checkEdges(t, []float64{math.Nextafter(6, 7)}, func(weight []float64) error {
		return verifyWeights(t, Contraction, p, []float64{1e-30, 1e-30}, []float64{1, weight[0]})
	})
}

func TestContractionRefusesAStalenessThatOverflows(t *testing.T) {
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.1), nil), Delay: 2000}))(t)
	c := &Certificate{Kind: Contraction, Problem: p, Stepsizes: []float64{1, 1}, Proof: Multipliers{Weights: []float64{1, 1}}}
	if _, err := checkContraction(newMeter(t), c, 0.5); err == nil || !strings.Contains(err.Error(), "too long for the rate") {
		t.Errorf("got %v", err)
	}
}

// With P threads, Q = (1 − c)I + c·11' is safe at γ = 1 just when (P − 1)c < 1.
func TestTheThreadRuleIsSharp(t *testing.T) {
	for threads, want := range map[int]bool{8: true, 9: false} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(12, 0.125), nil), Threads: threads}
		if _, err := plainCertificate(t, LocalRule, spec, 1).Verify(t.Context()); (err == nil) != want {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}

// One thread meets only the strongest pull at each distance, and the weights decide which that is.
func TestThreadsAreCountedByWeightedStrength(t *testing.T) {
	q := [][]float64{{1, 2, 1}, {2, 1, 0}, {1, 0, 1}}
	p := prooftest.Must(reference.NewProblem(reference.Spec{
		Objective: prooftest.Quadratic(t, q, nil), Sets: boxes(3, -1, 1), Threads: 1,
		Delays: prooftest.Must(reference.DenseMatrix([][]float64{{0, 3, 1}, {0, 0, 0}, {1, 0, 0}}))(t),
	}))(t)
	// With v = (4, 1, 12), agent 0 has 4 + (12 + 2·2) + 12, agent 1 has 1 + 3·8, and agent 2 has 12 + 4 + 4.
	checkEdges(t, []float64{8.0 / 32, 2.0 / 25, math.Nextafter(24.0/20, 2)}, func(stepsizes []float64) error {
		return verifyWeights(t, Weighted, p, stepsizes, []float64{4, 1, 12})
	})
}

func TestEachListHasItsRange(t *testing.T) {
	pair := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil)}
	for key, c := range map[string]struct {
		entry     func(*Multipliers) *float64
		low, high float64
	}{
		"weights[0]":             {func(m *Multipliers) *float64 { return &m.Weights[0] }, math.SmallestNonzeroFloat64, math.MaxFloat64},
		"reader_weights[0]":      {func(m *Multipliers) *float64 { return &m.ReaderWeights[0] }, math.SmallestNonzeroFloat64, math.MaxFloat64},
		"ends[0]":                {func(m *Multipliers) *float64 { return &m.Ends[0] }, 1e-12, 1},
		"sizes[0]":               {func(m *Multipliers) *float64 { return &m.Sizes[0] }, 1e-12, 1e12},
		"turns[0]":               {func(m *Multipliers) *float64 { return &m.Turns[0] }, -1e12, 1e12},
		"shapes[0].radius":       {func(m *Multipliers) *float64 { return &m.Shapes[0].Radius }, 1e-12, 1e12},
		"shapes[0].centre[0]":    {func(m *Multipliers) *float64 { return &m.Shapes[0].Centre[0] }, -1e12, 1e12},
		"shapes[0].splits[0]":    {func(m *Multipliers) *float64 { return &m.Shapes[0].Splits[0] }, 1e-12, 1},
		"shapes[0].matrix[0][0]": {func(m *Multipliers) *float64 { return &m.Shapes[0].Matrix[0][0] }, -1e12, 1e12},
	} {
		for value, want := range map[float64]bool{
			c.low: true, c.high: true, math.Nextafter(c.low, math.Inf(-1)): false, math.Nextafter(c.high, math.Inf(1)): false, math.NaN(): false,
		} {
			certificate := plainCertificate(t, Gain, pair, 1)
			certificate.Proof = Multipliers{Weights: []float64{1, 1}, ReaderWeights: []float64{1, 1}, Ends: []float64{1, 1}, Sizes: []float64{1, 1}, Turns: []float64{0, 0}}
			if strings.HasPrefix(key, "shapes") {
				certificate = sampleCertificate(t, Shaped)
			}
			*c.entry(&certificate.Proof) = value
			if err := certificate.checkShapes(); (err == nil) != want || !want && !strings.Contains(err.Error(), "proof."+key) {
				t.Errorf("%s = %v: got %v", key, value, err)
			}
		}
	}
}

func TestACertificateNeedsAProblem(t *testing.T) {
	for _, c := range []*Certificate{nil, {Kind: LocalRule}} {
		if _, err := c.Verify(t.Context()); err == nil || LocalRule.Covers(nil) == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
}

func TestAnOwnDelayCountsTwice(t *testing.T) {
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), OwnDelays: []int{3}}))(t)
	checkEdges(t, []float64{math.Nextafter(2.0/7, 1)}, func(stepsizes []float64) error { return verifyWeights(t, LocalRule, p, stepsizes, nil) })
}

func TestEachVariableMayHaveItsOwnStepsize(t *testing.T) {
	f := prooftest.Quadratic(t, [][]float64{{7, -1}, {-1, 3}}, nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: f, Blocks: []int{2}, Delay: 5, L1: []float64{1}}))(t)
	for _, kind := range []Kind{Weighted, Contraction} {
		checkEdges(t, []float64{2.0 / 8, 2.0 / 4}, func(stepsizes []float64) error { return verifyWeights(t, kind, p, stepsizes, []float64{1, 1}) })
	}
	if verifyWeights(t, LocalRule, p, []float64{0.01, 0.3}, nil) == nil {
		t.Error("the local rule must judge an agent by its greatest stepsize")
	}
}

// Jacobi steps on a Laplacian converge at every damping below 1, and cycle at 1.
func TestContractionHoldsWithEquality(t *testing.T) {
	path := [][]float64{{1, -1, 0}, {-1, 2, -1}, {0, -1, 1}}
	below := math.Nextafter(1, 0)
	for name, c := range map[string]struct {
		spec    reference.Spec
		r       []float64
		damping float64
		phrase  string // of the statement, or of the refusal
	}{
		"just below 1":    {reference.Spec{Delay: 20, Gaps: []int{3, 0, 1}}, []float64{1, 1, -2}, below, "No rate is promised"},
		"at 1":            {reference.Spec{Delay: 20}, nil, 1, "must shrink it"},
		"falling":         {reference.Spec{}, []float64{1, 1, -1}, 0.5, "unbounded below"},
		"held by a bound": {reference.Spec{Sets: boxes(3, 0, math.Inf(1))}, []float64{1, 1, -1}, 0.5, "converge to a minimiser"},
		"drawn at random": {reference.Spec{Threads: 1, Draw: reference.RandomDraw}, nil, 0.5, "does not support agents drawn at random"},
	} {
		c.spec.Objective = prooftest.Quadratic(t, path, c.r)
		p := prooftest.Must(reference.NewProblem(c.spec))(t)
		certificate := Certificate{Kind: Contraction, Problem: p, Stepsizes: prooftest.Must(p.JacobiRule(c.damping))(t), Proof: Multipliers{Weights: []float64{1, 1, 1}}}
		if g, err := certificate.Verify(t.Context()); !strings.Contains(fmt.Sprint(g, err), c.phrase) {
			t.Errorf("%s: got %v, %v", name, g, err)
		}
	}
}

// Row 0 is short of dominance by one last digit, and row 1 has two to spare.
func TestCorrectionsGiveWeightsThatFloat64CannotHold(t *testing.T) {
	const digit = 0x1p-52
	data := prooftest.Must(os.ReadFile("testdata/certificate-2-contraction.json"))(t)
	c := prooftest.Must(ParseCertificate("sample", data))(t)
	if again := prooftest.Must(c.Marshal())(t); !bytes.Equal(again, data) {
		t.Errorf("the sample is written back as %s", again)
	}
	for correction, want := range map[float64]bool{c.Proof.Corrections[1]: true, 0: false, -3 * digit: false, -1: false} {
		c.Proof.Corrections[1] = correction
		if _, err := c.Verify(t.Context()); (err == nil) != want {
			t.Errorf("with the correction %v: %v", correction, err)
		}
	}
}
