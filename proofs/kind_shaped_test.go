package proofs

import (
	"errors"
	"math"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func regressionOf(t *testing.T, loss reference.Loss, a [][]float64, ridge float64) *reference.Regression {
	labels := make([]float64, len(a))
	for k := range labels {
		labels[k] = float64(1 - 2*(k%2))
	}
	return prooftest.Must(reference.NewRegression(loss, prooftest.Must(reference.DenseMatrix(a))(t), labels, ridge))(t)
}

// The stepsize is far inside the inequality, so only the problem can refuse a multiplier.
func TestEachMultiplierIsAllowedOnlyWhereItHolds(t *testing.T) {
	pair := prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil)
	extras := []Term{{Lag: 2}, {Lag: 2, Mass: 1e-300}, {Lag: -1, Mass: 1e-300}, {Lag: 2, Mass: -1e-300}}
	for name, c := range map[string]struct {
		spec    reference.Spec
		allowed int // so many of the extras
	}{
		"":                        {reference.Spec{OwnDelays: []int{1}, Threads: 2, Gaps: []int{0, 0}}, 4},
		"boxes":                   {reference.Spec{Sets: []reference.Set{nil, prooftest.Interval(0, math.Inf(1))}}, 3},
		"l1":                      {reference.Spec{L1: []float64{0, 1}}, 3},
		"rests":                   {reference.Spec{Gaps: []int{0, 1}}, 1},
		"rests or a thread limit": {reference.Spec{Threads: 1}, 1},
	} {
		c.spec.Objective, c.spec.Delay = pair, 2
		for k, extra := range extras {
			certificate := plainCertificate(t, Shaped, c.spec, 0.01)
			certificate.Proof.Terms = append(certificate.Proof.Terms, extra)
			switch g, err := certificate.Verify(t.Context()); {
			case k < c.allowed && (err != nil || g.Descent != (k == 0)):
				t.Errorf("%s, %+v: got %+v, %v", name, extra, g, err)
			case k >= c.allowed && (!errors.Is(err, ErrOutOfScope) || !strings.HasSuffix(err.Error(), "does not support "+name)):
				t.Errorf("%s, %+v: got %v", name, extra, err)
			}
		}
	}
}

// Gradient descent with no delays leaves the minimiser 0 once γ·f”(0) passes 2.
func TestShapedIsSharpOnALoss(t *testing.T) {
	a := [][]float64{{2}, {2}}
	for name, c := range map[string]struct {
		f         *reference.Regression
		curvature float64
	}{
		"logistic":           {regressionOf(t, reference.Logistic, a, 0.5), 2.5},
		"mean logistic":      {regressionOf(t, reference.Logistic, a, 0.5).Mean(), 1.5},
		"mean least squares": {regressionOf(t, reference.LeastSquares, a, 0.5).Mean(), 4.5},
	} {
		for share, want := range map[float64]bool{1 - 1e-11: true, 1: false} {
			g, err := plainCertificate(t, Shaped, reference.Spec{Objective: c.f}, share*2/c.curvature).Verify(t.Context())
			if (err == nil) != want || want && g.Descent != (c.f.Loss() == reference.LeastSquares) {
				t.Errorf("%s at %v of the threshold: got %+v, %v", name, share, g, err)
			}
		}
	}
}

// With K = 1, an agent of its own has the edge 2(1 − β), which is where descent is lost.
func TestShapedGivesEachAgentItsOwnMomentum(t *testing.T) {
	momentum := []float64{0.5, 0.125, 0.75}
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 0), nil), Momentum: momentum}
	for i, beta := range momentum {
		prooftest.Edge(t, "the stepsize", 2*(1-beta), true, func(stepsize float64) bool {
			c := plainCertificate(t, Shaped, spec, 0.01)
			c.Stepsizes[i] = stepsize
			_, err := c.Verify(t.Context())
			return err == nil
		})
	}
	spec.Gaps = []int{0, 1, 0}
	if _, err := plainCertificate(t, Shaped, spec, 0.01).Verify(t.Context()); !errors.Is(err, ErrOutOfScope) {
		t.Errorf("with rests: %v", err)
	}
}

// With Q = [1] and a constant age of 1, the roots of z² − (1 + β)z + β + γ leave the circle at γ = 1 − β.
// Each multiplier here has the one phase that reaches that threshold.
func TestShapedIsSharpAtAConstantAge(t *testing.T) {
	for beta, terms := range map[float64][]Term{
		0:   {{Lag: 1, Mass: 2}, {Lag: 2, Mass: 1}, {Lag: -1, Mass: 1}},
		0.5: {{Lag: 1, Mass: 5}, {Lag: 2, Mass: 2}, {Lag: -1, Mass: 2}},
	} {
		f := prooftest.Quadratic(t, [][]float64{{1}}, nil)
		spec := reference.Spec{Objective: f, OwnDelays: []int{1}, Jitter: new(0), Momentum: []float64{beta}}
		prooftest.Edge(t, "the stepsize", 1-beta, true, func(stepsize float64) bool {
			c := plainCertificate(t, Shaped, spec, stepsize)
			c.Proof.Terms = terms
			_, err := c.Verify(t.Context())
			return err == nil
		})
	}
}

func TestAHessianThatUnderflowsIsRefused(t *testing.T) {
	for entry, want := range map[float64]error{0x1p-510: nil, 0x1p-510 * (1 - 0x1p-52): ErrUnsupported} {
		f := regressionOf(t, reference.Logistic, [][]float64{{entry}, {entry}}, 0)
		if _, err := plainCertificate(t, Shaped, reference.Spec{Objective: f}, 1).Verify(t.Context()); !errors.Is(err, want) {
			t.Errorf("%v: got %v", entry, err)
		}
	}
}

func TestEachPartOfAShapedProofHasItsRange(t *testing.T) {
	beyond := math.Nextafter(multiplierRange, math.Inf(1))
	window := func(n int) func(*Multipliers) {
		return func(m *Multipliers) {
			ones := prooftest.Table(n, func(_, _ int) float64 { return 1 })
			m.Shapes[0] = Shape{Delay: 1, Radius: 1, Centre: ones[0], Splits: ones[0], Matrix: ones}
		}
	}
	terms := func(n int) func(*Multipliers) {
		return func(m *Multipliers) {
			for len(m.Terms) < n {
				m.Terms = append(m.Terms, Term{Lag: 1})
			}
		}
	}
	type change = func(*Multipliers)
	logistic := reference.Spec{Objective: regressionOf(t, reference.Logistic, prooftest.Clique(2, 0.5), 0)}
	for _, c := range []struct {
		key             string
		inside, outside change
	}{
		{"terms has 0", terms(1), func(m *Multipliers) { m.Terms = nil }},
		{"terms has 1001", terms(1000), terms(1001)},
		{"terms[0].lag", func(m *Multipliers) { m.Terms[0].Lag = -1 }, func(m *Multipliers) { m.Terms[0].Lag = 0 }},
		{"terms[0].lag", func(m *Multipliers) { m.Terms[0].Lag = longestLag }, func(m *Multipliers) { m.Terms[0].Lag = longestLag + 1 }},
		{"terms[0].lag", func(m *Multipliers) { m.Terms[0].Lag = -longestLag }, func(m *Multipliers) { m.Terms[0].Lag = -longestLag - 1 }},
		{"terms[0].mass", func(m *Multipliers) { m.Terms[0].Mass = -1e12 }, func(m *Multipliers) { m.Terms[0].Mass = -beyond }},
		{"terms[0].smooth", func(m *Multipliers) { m.Terms[0].Smooth = 0 }, func(m *Multipliers) { m.Terms[0].Smooth = -1e-300 }},
		{"terms[0].smooth", func(m *Multipliers) { m.Terms[0].Smooth = 1e12 }, func(m *Multipliers) { m.Terms[0].Smooth = beyond }},
		{"common_delay", func(m *Multipliers) { m.CommonDelay = 0 }, func(m *Multipliers) { m.CommonDelay = -1 }},
		{"common_delay", func(m *Multipliers) { m.CommonDelay = reference.MaxDelay }, func(m *Multipliers) { m.CommonDelay = reference.MaxDelay + 1 }},
		{"common_least_age", func(m *Multipliers) { m.CommonLeastAge = 0 }, func(m *Multipliers) { m.CommonLeastAge = -1 }},
		{"common_least_age", func(m *Multipliers) { m.CommonLeastAge, m.CommonDelay = 2, 2 }, func(m *Multipliers) { m.CommonLeastAge, m.CommonDelay = 3, 2 }},
		{"widening", func(m *Multipliers) { m.Widening = 0 }, func(m *Multipliers) { m.Widening = -1 }},
		{"widening", func(m *Multipliers) { m.Widening = reference.MaxDelay }, func(m *Multipliers) { m.Widening = reference.MaxDelay + 1 }},
		{"shapes[0].delay", window(1), func(m *Multipliers) { m.Shapes[0].Delay = 0 }},
		{"shapes[0].delay", func(m *Multipliers) { m.Shapes[0].Delay = reference.MaxDelay }, func(m *Multipliers) { m.Shapes[0].Delay = reference.MaxDelay + 1 }},
		{"shapes[1].delay", window(1), func(m *Multipliers) { m.Shapes = append(m.Shapes, m.Shapes[0]) }},
		{"shapes[0].centre has 65", window(64), window(65)},
		{"shapes[0].centre has 0", window(1), func(m *Multipliers) { m.Shapes[0] = Shape{Delay: 1, Radius: 1} }},
		{"shapes[0].matrix has 1 rows", window(2), func(m *Multipliers) { m.Shapes[0].Matrix = m.Shapes[0].Matrix[:1] }},
		{"shapes[0].matrix is not symmetric", window(2), func(m *Multipliers) { m.Shapes[0].Matrix[0][1] = 1e-300 }},
		{"reader_weights", window(2), func(m *Multipliers) { m.ReaderWeights = nil }},
	} {
		for k, apply := range []change{c.inside, c.outside} {
			certificate := plainCertificate(t, Shaped, logistic, 1)
			certificate.Proof.Shapes = []Shape{{Delay: 2, Radius: 1, Centre: []float64{0, 0}, Splits: []float64{1, 1}, Matrix: prooftest.Clique(2, 0)}}
			apply(&certificate.Proof)
			if _, err := certificate.Marshal(); (err != nil) != (k == 1) || k == 1 && !strings.Contains(err.Error(), "proof."+c.key) {
				t.Errorf("%s, change %d: got %v", c.key, k, err)
			}
		}
	}
}

func TestPartsThatAreNotUsedAreRefused(t *testing.T) {
	quadratic := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil)}
	blocked := reference.Spec{Objective: regressionOf(t, reference.Logistic, prooftest.Clique(2, 0.5), 0), Blocks: []int{2}}
	for name, c := range map[string]struct {
		kind  Kind
		spec  reference.Spec
		apply func(*Multipliers)
	}{
		"terms":        {Signs, quadratic, func(m *Multipliers) { m.Terms = []Term{{Lag: 1}} }},
		"shapes":       {Gain, quadratic, func(m *Multipliers) { m.Shapes = []Shape{{}} }},
		"common_delay": {Weighted, quadratic, func(m *Multipliers) { m.CommonDelay = 1 }},
		"from 0 to 0":  {Shaped, quadratic, func(m *Multipliers) { m.CommonDelay = 1 }},
		"smooth":       {Shaped, quadratic, func(m *Multipliers) { m.Terms[0].Smooth = 1e-300 }},
		"weights has":  {Shaped, blocked, func(m *Multipliers) { m.Weights, m.ReaderWeights = []float64{1, 1}, []float64{1, 1} }},
	} {
		certificate := plainCertificate(t, c.kind, c.spec, 0.01)
		c.apply(&certificate.Proof)
		if _, err := certificate.Verify(t.Context()); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// The frequency is ω = 4·atan t, and those past π mirror those before it.
func TestTheOneBandOfAShapedCertificateEndsAtPi(t *testing.T) {
	prooftest.Bound(t, "the last frequency", 4*math.Atan(new(Certificate).band().End), math.Pi)
}
