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

func TestEachOvershootIsItsFormula(t *testing.T) {
	const rate = 0.9999
	pair := prooftest.Quadratic(t, [][]float64{{1, -0.25}, {-0.25, 1}}, nil)
	spec := reference.Spec{Objective: pair, Delay: 2, Gaps: []int{0, 1}}
	overshoot := func(c *Certificate) float64 { return prooftest.Must(c.Verify(t.Context()))(t).Overshoot }

	contraction := rateCertificate(t, ContractionRate, spec, 0.5, 0.9)
	contraction.Stepsizes[1], contraction.Proof.Weights[1] = 0.75, 1.5 // so that w is 2 and 3
	prooftest.Bound(t, "the overshoot of a contraction", overshoot(contraction), 12*math.Pow(0.9, -6)*(5.0/2)/0.1)
	scaleBy(contraction.Proof.Weights, 0x1p-600)
	if got := overshoot(contraction); !math.IsInf(got, 1) {
		t.Errorf("weights whose squares underflow give the overshoot %v", got)
	}

	prooftest.Bound(t, "the overshoot of descent", overshoot(rateCertificate(t, DescentRate, spec, 0.1, rate)), math.Pow(rate, -4))
}

// At these stepsizes the stalest reads have the rate 0.9, so no multipliers may prove 0.899, however they round or overflow.
func TestNoMultipliersProveTooFastARate(t *testing.T) {
	stepsize := 0.1 / (1 - 0.5*math.Pow(0.9, -2))
	for seed := range 900 {
		random, kind := prooftest.Rand(seed), []Kind{ShapedRate, ContractionRate, DescentRate}[seed%3]
		spread := []float64{0.1, 2, 1000}[seed/3%3]
		draw := func(most float64) float64 { return math.Exp2(min(spread, most) * (2*random.Float64() - 1)) }
		size := draw(1000)
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{size, -size / 2}, {-size / 2, size}}, nil), Delay: 2}
		c := rateCertificate(t, kind, spec, stepsize/size, 0.899)
		c.Proof.Weights = []float64{draw(1000), draw(1000)}
		if kind != ContractionRate {
			c.Proof.ReaderWeights = []float64{draw(1000), draw(1000)}
		}
		if kind == ShapedRate {
			c.Proof.Terms = []Term{{Lag: 1, Mass: draw(39)}, {Lag: -1 - random.IntN(9), Mass: draw(39) / 16}}
			c.Proof.MassAtInfinity *= c.Proof.Terms[0].Mass * draw(2)
		}
		if _, err := c.Verify(t.Context()); err == nil {
			t.Fatalf("accepted %s with %+v", kind, c.Proof)
		}
	}
}

func TestTheNumbersOfARateHaveTheirRanges(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}
	prooftest.Edge(t, "the mass at infinity", multiplierRange, true, func(mass float64) bool {
		c := rateCertificate(t, ShapedRate, spec, 0.1, 0.99)
		c.Proof.MassAtInfinity, c.Proof.Terms[0].Mass = mass, mass/2
		_, err := c.Verify(t.Context())
		return err == nil
	})
	for edge, below := range map[float64]bool{moderate: true, 1 / moderate: false} {
		prooftest.Edge(t, "a reader weight", edge, below, func(weight float64) bool {
			c := rateCertificate(t, DescentRate, spec, 0.1, 0.99)
			c.Proof.ReaderWeights = []float64{weight}
			_, err := c.Verify(t.Context())
			return err == nil
		})
	}
	// A charge above 1, or one that overflows, must not reach the exact arithmetic.
	for _, rate := range []float64{0.9, 0.5, 1e-300} {
		if _, err := rateCertificate(t, DescentRate, spec, 0.1, rate).Verify(t.Context()); err == nil || !strings.Contains(err.Error(), "do not pay") {
			t.Errorf("at the rate %v: %v", rate, err)
		}
	}
}

// The Q of least squares is rounded, so a curvature within its error proves nothing.
func TestACurvatureMustClearTheErrorInQ(t *testing.T) {
	q := prooftest.Must(reference.DenseMatrix([][]float64{{1}}))(t)
	for curvature, want := range map[float64]bool{1 - 0x1p-48: true, 1 - 0x1p-49: false} {
		if err := checkCurvatures(newMeter(t), q, []float64{curvature}); (err == nil) != want {
			t.Errorf("at %v: %v", curvature, err)
		}
	}
}

// The least eigenvalue here is 1 − c. With the errors off the diagonal, it must be about 8.4·2⁻⁵⁰.
func TestACurvatureMustClearTheErrorOffTheDiagonal(t *testing.T) {
	for least, want := range map[float64]bool{12 * 0x1p-50: true, 7 * 0x1p-50: false} {
		q := prooftest.Must(reference.DenseMatrix(prooftest.Clique(2, 1-least)))(t)
		if err := checkCurvatures(newMeter(t), q, []float64{0, 0}); (err == nil) != want {
			t.Errorf("at %v: %v", least, err)
		}
	}
}

// At step 0 the excess is its first value.
func TestNoOvershootIsBelowOne(t *testing.T) {
	if got := decays(&Certificate{}, 0.5).Overshoot; got != 1 {
		t.Errorf("got %v", got)
	}
}

// At this rate a fall of e^−k takes k·2⁴⁴ steps, and rounding the power upwards loses more than the first spare.
func TestAVeryLongBudgetIsEnoughOrIsRefused(t *testing.T) {
	g := &Guarantee{Rate: 1 - 0x1p-45, Overshoot: 1}
	const least = 60 * 0x1p44
	if steps, ok := g.Budget(math.Exp(-60)); !ok || float64(steps) < least || float64(steps) > 1.1*least {
		t.Errorf("got %d steps, want a little over %v", steps, least)
	}
	if steps, ok := g.Budget(math.Exp(-68)); ok {
		t.Errorf("got %d steps, which is past the limit of 2⁵⁰", steps)
	}
}

func TestABudgetIsTheLeastNumberOfStepsThatIsEnough(t *testing.T) {
	g := &Guarantee{Rate: 0.5, Overshoot: 16}
	for fall, want := range map[float64]int{0.9: 3, 0.25: 4, 0.26: 3, 1e-6: 12, 0: 0, 1: 0} {
		if got, ok := g.Budget(fall); got != want || ok != (want > 0) {
			t.Errorf("a fall of %v takes %d steps, want %d", fall, got, want)
		}
	}
	// Rounding the logarithms suggests 12 steps here, and they fall just short.
	if got, _ := g.Budget(math.Nextafter(0x1p-20, 0)); got != 13 {
		t.Errorf("a fall just past that of 12 steps takes %d", got)
	}
	for _, none := range []*Guarantee{nil, {Convergence: true}, {Rate: 2, Overshoot: 16}, {Rate: 0.5, Overshoot: math.Inf(1)}} {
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
