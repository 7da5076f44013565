package proofs

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

var curvedLosses = []reference.Loss{reference.Logistic, reference.Cauchy}

func TestAscentsOfCurvedLossesAgreeWithTheReference(t *testing.T) {
	rises := 0
	for seed := range 80 {
		random := prooftest.Rand(seed)
		run, schedule := prooftest.Run(t, random, 3, prooftest.Kind(seed/2%4), 1)
		run = prooftest.WithLoss(t, random, run, curvedLosses[seed%2], []float64{0.99, 60, 200}[seed%3])
		want := run.Problem.Cost(prooftest.Must(run.Observe(t.Context(), len(schedule.Ages), nil))(t)) - run.Problem.Cost(run.Start)
		finding, err := (&Witness{Claim: Ascent, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}).Verify(t.Context())
		// A run that grows more than a million-fold is beyond these enclosures.
		if math.Abs(want) > 1e-6 && want < 1e10 && (err == nil) != (want > 0) || err == nil && (finding.Rise > want || finding.Rise < want-1e-6*(1+want)) {
			t.Errorf("seed %d: got %+v, %v; want %v", seed, finding, err, want)
		}
		if err == nil {
			rises++
		}
	}
	if rises < 15 {
		t.Errorf("only %d of 80 runs rise", rises)
	}
}

// symmetric has its minimiser at 0, where its curvature is 2·greatest curvature, or nearly.
func symmetric(t testing.TB, loss reference.Loss, stepsize, start float64) *Witness {
	targets := map[reference.Loss][]float64{reference.Logistic: {1, -1}, reference.Cauchy: {0, 0}}[loss]
	f := prooftest.Must(reference.NewRegression(loss, prooftest.Must(reference.DenseMatrix([][]float64{{1}, {1}}))(t), targets, 0))(t)
	return witness(t, Cycle, reference.Spec{Objective: f}, stepsize/loss.Facts().GreatestCurvature, []float64{start}, reference.Fresh(), 1)
}

func TestACurvedLossCyclesJustWhenItsMinimiserIsUnstable(t *testing.T) {
	for _, loss := range curvedLosses {
		if finding := accepted(t, settled(t, symmetric(t, loss, 1.05, 1)), "float64 enclosures"); finding.Steps != 2 || !finding.BreaksConvergence() {
			t.Errorf("%s: got %+v", loss, finding)
		}
		// Near the minimiser these return almost to their start, but settle.
		rejected(t, symmetric(t, loss, 1-1e-9, 1e-4), "neither proved nor refuted")
		rejected(t, symmetric(t, loss, 1, 1e-4), "neither proved nor refuted")
		rejected(t, symmetric(t, loss, 1.05, 0), "not proved to move")
		nudged := settled(t, symmetric(t, loss, 1.05, 1))
		nudged.Start[0] *= 1 + 1e-5
		rejected(t, nudged, "from the listed start")
		nudged.Claim = Divergence
		rejectedAs(t, nudged, ErrUnsupported)
	}
}

func TestCyclesOfCurvedLossesOnEverySet(t *testing.T) {
	for name, spec := range map[string]reference.Spec{
		"none": {}, "l1": {L1: []float64{0.4}}, "own delay": {OwnDelays: []int{1}},
		"box":     {Sets: slices.Repeat([]reference.Set{reference.Box{Lower: []float64{-0.3, 0}, Upper: []float64{0.3, inf}}}, 2)},
		"ball":    {Sets: slices.Repeat([]reference.Set{reference.Ball{Radius: 0.5}}, 2)},
		"simplex": {Sets: slices.Repeat([]reference.Set{reference.Simplex{Total: 1}}, 2)},
	} {
		t.Run(name, func(t *testing.T) {
			data := prooftest.Must(reference.DenseMatrix(prooftest.Data(prooftest.Rand(2), 20, 4)))(t)
			spec.Objective = prooftest.Must(reference.NewRegression(reference.Logistic, data, slices.Repeat([]float64{1, -1}, 10), 0.1))(t)
			spec.Blocks, spec.Delay = []int{2, 2}, 1
			w := witness(t, Cycle, spec, 0.1, make([]float64, 4), reference.Sawtooth(), 2)
			w.Problem.Project(w.Start)
			w.Stepsizes[0] = 1.1
			accepted(t, settled(t, hearAgent0(w)), "returns to exactly that point")
			w.Stepsizes = w.Problem.LocalRule(0.99)
			rejected(t, settled(t, settled(t, w)), "neither proved nor refuted")
		})
	}
}

// seesaw has two variables on half-lines. With fresh reads one is at 0 while the other is far out, and that grows by γ·0.9 a step.
func seesaw(t testing.TB, stepsize float64) *Witness {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, -0.9), []float64{0.3, -0.2}), Sets: boxes(2, 0, inf), Delay: 2}
	return witness(t, Divergence, spec, stepsize, []float64{1e6, 0}, reference.Fresh(), 1)
}

func TestDivergenceOnHalfLines(t *testing.T) {
	finding := accepted(t, seesaw(t, 1.001/0.9), "under the listed admissible schedule")
	if !finding.BreaksConvergence() || finding.ListedRun || math.Abs(finding.Rate-1.001) > 1e-9 {
		t.Errorf("got %+v", finding)
	}
	// Without the bounds, this stepsize would diverge.
	rejected(t, seesaw(t, 0.999/0.9), noGrowthSeen)
	for name, change := range map[string]func(*reference.Spec){
		"l1":           func(s *reference.Spec) { s.L1 = []float64{0.5} },
		"other bounds": func(s *reference.Spec) { s.Sets = boxes(2, -3, inf) },
		"a free side":  func(s *reference.Spec) { s.Sets = []reference.Set{reference.Space{}, prooftest.Interval(-inf, 0)} },
	} {
		t.Run(name, func(t *testing.T) {
			w := seesaw(t, 2.5)
			alter(t, w, change)
			accepted(t, w, "are unbounded")
		})
	}
	rejectsAlterations(t, func() *Witness { return seesaw(t, 1.5) }, []alteration{
		{"a far wall", func(w *Witness) {
			alter(t, w, func(s *reference.Spec) {
				s.Sets = []reference.Set{prooftest.Interval(0, inf), prooftest.Interval(0, 1e30)}
			})
		}, "neither proved nor refuted"},
		{"f unbounded below", func(w *Witness) {
			alter(t, w, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, prooftest.Clique(2, -1.1), nil) })
		}, "unbounded below"},
		{"a ball", func(w *Witness) {
			alter(t, w, func(s *reference.Spec) {
				s.Sets = []reference.Set{prooftest.Interval(0, inf), reference.Ball{Radius: 1}}
			})
		}, "ball or a simplex"},
	})
}

func TestDivergenceOfAnObstacleProblemUnderStaleReads(t *testing.T) {
	const n = 30
	objective := prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, n, 2.1, -1), prooftest.Normals(prooftest.Rand(1), n)))(t)
	start := make([]float64, n)
	start[n/2] = 1e3
	w := witness(t, Divergence, reference.Spec{Objective: objective, Sets: boxes(n, 0, inf), Delay: 2}, 0.8, start, reference.Stalest(), 1)
	accepted(t, w, "restarted every")
	scaleBy(w.Stepsizes, 0.5)
	rejected(t, w, noGrowthSeen)
}
