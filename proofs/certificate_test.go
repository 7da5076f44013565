package proofs

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

var allKinds = []Kind{LocalRule, Weighted, Signs, Contraction, Gain, Shaped}

// plainCertificate has the plainest multipliers of its kind.
func plainCertificate(t testing.TB, kind Kind, spec reference.Spec, stepsize float64) *Certificate {
	t.Helper()
	p := prooftest.Must(reference.NewProblem(spec))(t)
	c := &Certificate{Kind: kind, Problem: p, Stepsizes: slices.Repeat([]float64{stepsize}, p.Agents())}
	if kind != LocalRule {
		c.Proof.Weights = slices.Repeat([]float64{1}, p.Agents())
	}
	if kind == Contraction {
		c.Proof.Weights = slices.Repeat([]float64{1}, p.Dim())
	}
	if kind == Gain {
		c.Proof = Multipliers{Weights: c.Proof.Weights, ReaderWeights: c.Proof.Weights, Ends: []float64{1}, Sizes: []float64{1}, Turns: []float64{0}}
	}
	if kind == Shaped {
		c.Proof.ReaderWeights, c.Proof.Terms = c.Proof.Weights, []Term{{Lag: 1, Mass: 1}}
	}
	if kind == Shaped && !p.ConstantHessian() {
		c.Proof.Terms[0].Smooth = 1
	}
	return c
}

func TestCertificatesSayWhatTheyProve(t *testing.T) {
	for _, kind := range allKinds {
		g := prooftest.Must(sampleCertificate(t, kind).Verify(t.Context()))(t)
		descent := kind != Contraction && kind != Gain && kind != Shaped
		if !g.Convergence || g.Descent != descent || strings.Contains(g.Statement, "never exceeds") != descent {
			t.Errorf("%s: got %+v", kind, g)
		}
	}
}

type (
	strangeObjective struct{ reference.Objective }
	strangeSet       struct{ reference.Space }
)

// The stepsize is far inside every inequality, so only the scope can refuse it.
func TestCertificatesAreRefusedOutsideTheirScope(t *testing.T) {
	pair := prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil)
	saddle := prooftest.Quadratic(t, prooftest.Clique(2, 2), nil)
	slope := prooftest.Quadratic(t, prooftest.Clique(2, 1), []float64{1, 0})
	data := prooftest.Must(reference.DenseMatrix(prooftest.Clique(2, 0.1)))(t)
	regression := func(loss reference.Loss) reference.Objective {
		return prooftest.Must(reference.NewRegression(loss, data, []float64{1, -1}, 0))(t)
	}
	second := func(set reference.Set) []reference.Set { return []reference.Set{nil, set} }
	needBound, needQuadratic := []Kind{LocalRule, Weighted, Signs, Gain, Shaped}, []Kind{Signs, Contraction, Gain}
	for name, c := range map[string]struct {
		spec    reference.Spec
		refused []Kind
		reason  error
	}{
		"plain":         {reference.Spec{Objective: pair}, nil, nil},
		"one block":     {reference.Spec{Objective: pair, Blocks: []int{2}}, nil, nil},
		"least squares": {reference.Spec{Objective: regression(reference.LeastSquares)}, nil, nil},
		"gap":           {reference.Spec{Objective: pair, Gaps: []int{0, 1}}, []Kind{Gain}, ErrOutOfScope},
		"threads":       {reference.Spec{Objective: pair, Threads: 1}, []Kind{Gain}, ErrOutOfScope},
		"l1":            {reference.Spec{Objective: pair, L1: []float64{1}}, []Kind{Gain}, ErrOutOfScope},
		"own delay":     {reference.Spec{Objective: pair, OwnDelays: []int{0, 1}}, []Kind{Contraction}, ErrOutOfScope},
		"half-line":     {reference.Spec{Objective: pair, Sets: second(prooftest.Interval(0, math.Inf(1)))}, []Kind{Gain}, ErrOutOfScope},
		"ball":          {reference.Spec{Objective: pair, Sets: second(reference.Ball{Radius: 1})}, []Kind{Contraction, Gain}, ErrOutOfScope},
		"simplex":       {reference.Spec{Objective: pair, Sets: second(reference.Simplex{Total: 1})}, []Kind{Contraction, Gain}, ErrOutOfScope},
		"logistic":      {reference.Spec{Objective: regression(reference.Logistic)}, needQuadratic, ErrOutOfScope},
		"cauchy":        {reference.Spec{Objective: regression(reference.Cauchy)}, append(needQuadratic, Shaped), ErrOutOfScope},
		"own objective": {reference.Spec{Objective: strangeObjective{pair}, Sets: boxes(2, -1, 1)}, allKinds, ErrUnsupported},
		"own set":       {reference.Spec{Objective: pair, Sets: second(strangeSet{})}, allKinds, ErrUnsupported},
		"saddle":        {reference.Spec{Objective: saddle}, needBound, ErrUnbounded},
		"endless slope": {reference.Spec{Objective: slope}, needBound, ErrUnbounded},
	} {
		for _, kind := range allKinds {
			c.spec.Delay = 2
			_, err := plainCertificate(t, kind, c.spec, 0.01).Verify(t.Context())
			switch {
			case slices.Contains(c.refused, kind):
				if !errors.Is(err, c.reason) {
					t.Errorf("%s, %s: got %v, want %v", name, kind, err, c.reason)
				}
			case errors.Is(c.reason, ErrUnbounded): // a contraction, whose inequality must fail
				if err == nil {
					t.Errorf("%s, %s: accepted", name, kind)
				}
			case err != nil:
				t.Errorf("%s, %s: %v", name, kind, err)
			}
		}
	}
}

// With no delays, Q = [3 1; 1 3] has a mode that never decays at γ = ½, and every inequality is sharp.
func TestCertificatesAreStrict(t *testing.T) {
	for _, size := range []float64{1, 0x1p-900, 0x1p900} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{3 * size, size}, {size, 3 * size}}, nil)}
		for _, kind := range allKinds {
			inside := math.Nextafter(0.5, 0)
			if kind == Signs || kind == Gain || kind == Shaped {
				inside = 0.5 - 1e-11
			}
			for stepsize, want := range map[float64]bool{inside: true, 0.5: false, math.Nextafter(0.5, 1): false} {
				if _, err := plainCertificate(t, kind, spec, stepsize/size).Verify(t.Context()); (err == nil) != want {
					t.Errorf("%s at %v, with Q of size %v: got %v", kind, stepsize, size, err)
				}
			}
		}
	}
}

func TestSingularQAndLoneAgentsAreCovered(t *testing.T) {
	q := [][]float64{{1, -1, 0, 0}, {-1, 1, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 2}}
	spec := reference.Spec{Objective: prooftest.Quadratic(t, q, []float64{1, -1, 0, 5}), Delay: 3}
	for _, kind := range allKinds {
		if _, err := plainCertificate(t, kind, spec, 0.2).Verify(t.Context()); err != nil {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}

func TestCertificatesAreRefusedAfterFalsifyingChanges(t *testing.T) {
	respec := func(change func(*reference.Spec)) func(*Certificate) {
		return func(c *Certificate) {
			spec := c.Problem.Spec()
			change(&spec)
			c.Problem = prooftest.Must(reference.NewProblem(spec))(t)
		}
	}
	delayed := []Kind{LocalRule, Weighted, Signs, Gain, Shaped}
	for name, change := range map[string]struct {
		kinds []Kind
		apply func(*Certificate)
	}{
		"larger stepsizes": {allKinds, func(c *Certificate) { scaleBy(c.Stepsizes, 1.5) }},
		"one larger":       {allKinds, func(c *Certificate) { c.Stepsizes[1] *= 100 }},
		"longer delays":    {delayed, respec(func(s *reference.Spec) { s.Delays, s.Delay = nil, 9 })},
		"stronger coupling": {allKinds, respec(func(s *reference.Spec) {
			s.Objective = prooftest.Quadratic(t, prooftest.Gram(prooftest.Clique(s.Objective.Dim(), 3)), nil)
		})},
		"one tiny weight":  {allKinds[1:], func(c *Certificate) { c.Proof.Weights[0] *= 1e-6 }},
		"negative weights": {allKinds[1:], func(c *Certificate) { scaleBy(c.Proof.Weights, -1) }},
		"NaN weights":      {allKinds[1:], func(c *Certificate) { scaleBy(c.Proof.Weights, math.NaN()) }},
		"no proof":         {allKinds[1:], func(c *Certificate) { c.Proof = Multipliers{} }},
		"called local":     {allKinds[1:], func(c *Certificate) { c.Kind, c.Proof = LocalRule, Multipliers{} }},
		"called signs": {[]Kind{Contraction, Gain}, func(c *Certificate) {
			c.Kind, c.Proof = Signs, Multipliers{Weights: c.Proof.Weights}
		}},
		"no shapes":      {[]Kind{Shaped}, func(c *Certificate) { c.Proof.Shapes = nil }},
		"smaller shape":  {[]Kind{Shaped}, func(c *Certificate) { c.Proof.Shapes[0].Matrix[0][0] *= 0.999 }},
		"one term":       {[]Kind{Shaped}, func(c *Certificate) { c.Proof.Terms = c.Proof.Terms[:1] }},
		"no turns":       {[]Kind{Gain}, func(c *Certificate) { clear(c.Proof.Turns) }},
		"negative sizes": {[]Kind{Gain}, func(c *Certificate) { scaleBy(c.Proof.Sizes, -1) }},
		"short bands":    {[]Kind{Gain}, func(c *Certificate) { scaleBy(c.Proof.Ends, 0.999) }},
		"bands reversed": {[]Kind{Gain}, func(c *Certificate) { slices.Reverse(c.Proof.Ends[:2]) }},
	} {
		for _, kind := range change.kinds {
			c := sampleCertificate(t, kind)
			change.apply(c)
			if g, err := c.Verify(t.Context()); err == nil || g != nil {
				t.Errorf("%s, %s: accepted", name, kind)
			}
		}
	}
}

// The stalest reads make these stepsizes diverge, so no multipliers may pass, however they round or overflow.
func TestNoMultipliersProveUnsafeStepsizes(t *testing.T) {
	unsafe := stalestClique(t, 6)
	accepted(t, unsafe, "unbounded")
	for seed := range 2000 {
		random, kind := prooftest.Rand(seed), allKinds[1+seed%5]
		c := plainCertificate(t, kind, unsafe.Problem.Spec(), unsafe.Stepsizes[0])
		spread := []float64{0.1, 2, 1000}[seed%3]
		draw := func(n int, most float64) (values []float64) {
			for range n {
				values = append(values, math.Exp2(min(spread, most)*(2*random.Float64()-1)))
			}
			return values
		}
		if c.Proof.Weights = draw(6, 1000); kind == Gain {
			c.Proof = Multipliers{Weights: c.Proof.Weights, ReaderWeights: draw(6, 1000), Ends: []float64{0.1, 0.3, 1}, Sizes: draw(3, 39), Turns: draw(3, 39)}
		} else if kind == Shaped {
			masses := draw(3, 39)
			c.Proof.ReaderWeights, c.Proof.Terms = draw(6, 1000), []Term{{Lag: 1, Mass: masses[0]}, {Lag: 3, Mass: masses[1]}, {Lag: -2, Mass: masses[2] / 4}}
		}
		if _, err := c.Verify(t.Context()); err == nil {
			t.Fatalf("accepted %s with %+v", kind, c.Proof)
		}
	}
}

func TestCertificateCheckStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, kind := range allKinds {
		if _, err := sampleCertificate(t, kind).Verify(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", kind, err)
		}
	}
}
