package proofs

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// rateCertificate has equal weights, and the least mass at infinity that is allowed.
func rateCertificate(t *testing.T, kind Kind, spec reference.Spec, stepsize, rate float64) *Certificate {
	p := prooftest.Must(reference.NewProblem(spec))(t)
	ones := slices.Repeat([]float64{1}, p.Agents())
	c := &Certificate{Kind: kind, Problem: p, Stepsizes: slices.Repeat([]float64{stepsize}, p.Agents()), Proof: Multipliers{Weights: ones, Rate: rate}}
	switch kind {
	case ShapedRate:
		c.Proof.ReaderWeights, c.Proof.Terms = ones, []Term{{Lag: 1, Mass: 1}}
		c.Proof.MassAtInfinity = (1/(rate*rate) - 1) * (1 + 1e-7)
	case DescentRate:
		c.Proof.ReaderWeights, c.Proof.Curvatures = ones, slices.Repeat([]float64{0.49}, p.Agents())
	}
	return c
}

// root finds where a function changes sign, between ½ and 1.
func root(f func(float64) float64) float64 {
	low, high := 0.5, 1.0
	for range 60 {
		if middle := (low + high) / 2; f(middle) > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// Each problem here has a schedule with a known rate, and the kind is sharp on it.
func TestARateIsRejectedJustPastTheTrueOne(t *testing.T) {
	one, pair := prooftest.Quadratic(t, [][]float64{{1}}, nil), prooftest.Quadratic(t, [][]float64{{1, -0.5}, {-0.5, 1}}, nil)
	const gamma = 0.02
	stalest := root(func(r float64) float64 { return r - 1 + gamma - gamma/2*math.Pow(r, -4) })
	for name, c := range map[string]struct {
		kind Kind
		spec reference.Spec
		rate float64
	}{
		"contraction":  {ContractionRate, reference.Spec{Objective: pair, Delay: 4}, stalest},
		"with gaps":    {ContractionRate, reference.Spec{Objective: one, Gaps: []int{2}}, math.Cbrt(1 - gamma)},
		"no delay":     {ShapedRate, reference.Spec{Objective: one}, 1 - gamma},
		"delay":        {ShapedRate, reference.Spec{Objective: pair, Delay: 4}, stalest},
		"in a box":     {ShapedRate, reference.Spec{Objective: pair, Delay: 4, Sets: boxes(2, -1, 1)}, stalest},
		"own delay":    {ShapedRate, reference.Spec{Objective: one, OwnDelays: []int{3}}, 1 - gamma}, // fresh reads are the slowest
		"and jitter 0": {ShapedRate, reference.Spec{Objective: one, OwnDelays: []int{3}, Jitter: new(0)}, root(func(r float64) float64 { return r - 1 + gamma*math.Pow(r, -3) })},
		"momentum":     {ShapedRate, reference.Spec{Objective: one, Momentum: []float64{0.2}}, (1.2 - gamma + math.Sqrt((1.2-gamma)*(1.2-gamma)-0.8)) / 2},
	} {
		for share, want := range map[float64]bool{0.995: true, 1.0001: false} {
			certificate := rateCertificate(t, c.kind, c.spec, gamma, math.Pow(c.rate, share))
			if g, err := certificate.Verify(t.Context()); (err == nil) != want || want && (g.Rate != certificate.Proof.Rate || !g.Convergence) {
				t.Errorf("%s, at %v times the true decay: %+v, %v", name, share, g, err)
			}
		}
	}
}

// With Q = [1], no delay and a gap of G, the charge of the one agent is ((G + 1) + √(G + 1)/γ)²/μ.
func TestTheDescentRateIsItsFormula(t *testing.T) {
	const gamma, gap, curvature = 0.5, 3, 0.49
	for _, beta := range []float64{0, 0.25} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Gaps: []int{gap}, Momentum: []float64{beta}}
		entry := gap + 1 + (1+beta)*2/gamma
		charge := entry * entry / curvature
		edge := root(func(r float64) float64 {
			return 1 - beta*math.Pow(r, -gap-1) - gamma/2 - gamma*(1-r)*math.Pow(r, -2*(2*gap+2))*charge
		})
		for share, want := range map[float64]bool{0.9999: true, 1.0001: false} {
			if _, err := rateCertificate(t, DescentRate, spec, gamma, math.Pow(edge, share)).Verify(t.Context()); (err == nil) != want {
				t.Errorf("β = %v, at %v times the edge: %v", beta, share, err)
			}
		}
	}
}

func TestForgedRatesAreRefused(t *testing.T) {
	pair := prooftest.Quadratic(t, [][]float64{{1, -0.5}, {-0.5, 1}}, nil)
	data := prooftest.Must(reference.DenseMatrix([][]float64{{1, 0}, {0, 1}}))(t)
	loss := func(l reference.Loss, ridge float64) reference.Objective {
		return prooftest.Must(reference.NewRegression(l, data, []float64{1, -1}, ridge))(t)
	}
	keep := func(*Multipliers) {}
	for name, c := range map[string]struct {
		kind   Kind
		spec   reference.Spec
		forge  func(*Multipliers)
		phrase string // empty if it is valid
	}{
		"honest":                {ShapedRate, reference.Spec{Objective: pair}, keep, ""},
		"no surplus":            {ShapedRate, reference.Spec{Objective: pair}, func(m *Multipliers) { m.MassAtInfinity *= 0.999 }, "outweigh"},
		"a negative mass":       {ShapedRate, reference.Spec{Objective: pair}, func(m *Multipliers) { m.Terms = append(m.Terms, Term{Lag: 2, Mass: -1e-9}) }, "each mass"},
		"a rate of 1":           {ShapedRate, reference.Spec{Objective: pair}, func(m *Multipliers) { m.Rate = 1 }, "between 0 and 1"},
		"a singular Q":          {ShapedRate, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1, 1}, {1, 1}}, nil)}, keep, "strongly convex"},
		"rests":                 {ShapedRate, reference.Spec{Objective: pair, Gaps: []int{0, 1}}, keep, "does not support rests"},
		"a loss":                {ShapedRate, reference.Spec{Objective: loss(reference.Logistic, 1)}, keep, "does not support a convex loss"},
		"threads with no gaps":  {ContractionRate, reference.Spec{Objective: pair, Threads: 1}, keep, "a rate needs gaps"},
		"the same, for descent": {DescentRate, reference.Spec{Objective: pair, Threads: 1}, keep, "a rate needs gaps"},
		"momentum":              {ContractionRate, reference.Spec{Objective: pair, Momentum: []float64{0.1}}, keep, "does not support momentum"},
		"enough curvature":      {DescentRate, reference.Spec{Objective: pair}, keep, ""},
		"too much curvature":    {DescentRate, reference.Spec{Objective: pair}, func(m *Multipliers) { m.Curvatures = []float64{0.51, 0.51} }, "strongly convex"},
		"a ridge":               {DescentRate, reference.Spec{Objective: loss(reference.Logistic, 0.49)}, keep, ""},
		"too small a ridge":     {DescentRate, reference.Spec{Objective: loss(reference.Logistic, 0.48)}, keep, "its ridge"},
		"Cauchy loss":           {DescentRate, reference.Spec{Objective: loss(reference.Cauchy, 1)}, keep, "not convex"},
		"a rate for safety":     {Contraction, reference.Spec{Objective: pair}, keep, "does not use"},
	} {
		certificate := rateCertificate(t, c.kind, c.spec, 0.1, 0.9999)
		c.forge(&certificate.Proof)
		if _, err := certificate.Verify(t.Context()); (err == nil) != (c.phrase == "") || err != nil && !strings.Contains(err.Error(), c.phrase) {
			t.Errorf("%s: got %v, want %q", name, err, c.phrase)
		}
	}
}

func TestABudgetIsTheLeastNumberOfStepsThatIsEnough(t *testing.T) {
	g := &Guarantee{Rate: 0.5, Overshoot: 16}
	for fall, want := range map[float64]int{0.9: 3, 0.25: 4, 0.26: 3, 1e-6: 12, 0: 0, 1: 0} {
		if got, ok := g.Budget(fall); got != want || ok != (want > 0) {
			t.Errorf("a fall of %v takes %d steps, want %d", fall, got, want)
		}
	}
	for _, none := range []*Guarantee{nil, {Convergence: true}, {Rate: 0.5, Overshoot: math.Inf(1)}} {
		if _, ok := none.Budget(0.5); ok {
			t.Errorf("%+v has a budget", none)
		}
	}
}

func TestARateSpeaksOnlyForItsOwnStepsizes(t *testing.T) {
	c := rateCertificate(t, ContractionRate, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}, 0.5, 0.6)
	fast := c.Conclusion("the certificate", prooftest.Must(c.Verify(t.Context()))(t))
	for _, slow := range []struct {
		stepsize, rate float64
		contradicts    bool
	}{{0.5, 0.7, true}, {0.5, 0.55, false}, {0.1, 0.9, false}} {
		other := Conclusion{Problem: c.Problem, Stepsizes: []float64{slow.stepsize}, Rate: slow.rate}
		if err := Consistent(t.Context(), fast, other); errors.Is(err, ErrContradiction) != slow.contradicts {
			t.Errorf("%+v: got %v", slow, err)
		}
	}
}
