package certify_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func TestProveRate(t *testing.T) {
	data := fixture.Must(reference.DenseMatrix(fixture.Gram(3, 3, rand.New(rand.NewPCG(1, 1)))))
	logistic := func(ridge float64) *reference.Problem {
		f := fixture.Must(reference.NewRegression(reference.Logistic, data, []float64{1, -1, 1}, ridge))
		return fixture.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 1}))
	}
	// The least figures are those of real schedules, so no proof can be below them.
	for name, c := range map[string]struct {
		p           *reference.Problem
		scale       float64
		kind        proofs.Kind
		least, most float64 // steps for a tenfold fall
		note        string
	}{
		"pair":             {pair(reference.Spec{Delay: 4}), 0.95, proofs.ContractionRate, 23.93, 23.96, ""},
		"triple":           {triple(reference.Spec{Delay: 3}), 0.95, proofs.ShapedRate, 220.9, 235, ""},
		"past the bound":   {triple(reference.Spec{Delay: 3}), 1.5, proofs.ShapedRate, 167.6, 182, ""},
		"momentum":         {triple(reference.Spec{Delay: 3, Momentum: []float64{0.5}}), 0.475, proofs.ShapedRate, 200, 240, ""},
		"gaps":             {triple(reference.Spec{Delay: 1, Gaps: []int{1, 1, 1}}), 0.5, proofs.DescentRate, 200, 1e4, ""},
		"logistic":         {logistic(1), 0.5, proofs.DescentRate, 1, 1e5, ""},
		"no ridge":         {logistic(0), 0.5, "", 0, 0, "without a ridge"},
		"singular":         {fixture.Quadratic([][]float64{{1, 1}, {1, 1}}, nil, reference.Spec{Delay: 1}), 0.5, "", 0, 0, "strongly convex"},
		"threads, no gaps": {triple(reference.Spec{Threads: 1}), 0.5, "", 0, 0, "give the gaps"},
		"divergent":        {triple(reference.Spec{Delay: 3}), 1.9, "", 0, 0, "too near or past"},
	} {
		got := fixture.Must(certify.ProveRate(t.Context(), c.p, c.p.LocalRule(c.scale), certify.Options{}))
		if got.Certificate == nil {
			if c.kind != "" || !mentions(got.Notes, c.note) {
				t.Errorf("%s: no rate, with %q", name, got.Notes)
			}
			continue
		}
		if steps := -math.Ln10 / math.Log(got.Guarantee.Rate); got.Certificate.Kind != c.kind || steps < c.least || steps > c.most {
			t.Errorf("%s: %s proves %v steps", name, got.Certificate.Kind, steps)
		}
	}
}
