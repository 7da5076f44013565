package proofs

import (
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// slowRun claims a rate for a run on Q from (1, …, 1), with one stepsize for every agent.
func slowRun(t *testing.T, q [][]float64, spec reference.Spec, stepsize float64, schedule reference.Schedule, rho float64) *Witness {
	spec.Objective = prooftest.Quadratic(t, q, nil)
	w := witness(t, Slow, spec, stepsize, slices.Repeat([]float64{1}, len(q)), schedule, 1)
	w.Rate = rho
	return w
}

// twins has a repeated multiplier, which no mode proves. With more than one row, it has no Rayleigh quotient either.
func twins(t *testing.T, rows int) *Witness {
	w := slowRun(t, prooftest.Clique(2, 0), reference.Spec{OwnDelays: []int{1, 1}}, 0.1, reference.Fresh(), 0.895)
	w.Schedule.Ages, w.Schedule.Idle = slices.Repeat(w.Schedule.Ages, rows), nil
	return w
}

// restAfter follows the one row of a witness with so many in which every agent rests.
func restAfter(w *Witness, rests int) *Witness {
	var everyone []int
	for i := range w.Problem.Agents() {
		everyone = append(everyone, i)
	}
	w.Schedule.Ages = slices.Repeat(w.Schedule.Ages, 1+rests)
	w.Schedule.Idle = append([][]int{{}}, slices.Repeat([][]int{everyone}, rests)...)
	return w
}

func along(direction ...float64) Proof { return Proof{Rayleigh: &Rayleigh{Direction: direction}} }

func TestARunIsProvedSlowUpToItsKnownRate(t *testing.T) {
	pair, one := prooftest.Clique(2, -0.5), [][]float64{{1}}
	// Along (1, 1), with a lag of A updates, the multiplier z solves z − 1 + γ − ½γz^−A = β(1 − 1/z).
	stepsizeFor := func(z, lag, beta float64) float64 { return (1 - z + beta*(1-1/z)) / (1 - 0.5*math.Pow(z, -lag)) }
	stalest := func(spec reference.Spec, stepsize float64) *Witness {
		return slowRun(t, pair, spec, stepsize, reference.Stalest(), 0.5)
	}
	squares := stalest(reference.Spec{Delay: 4}, stepsizeFor(0.9, 4, 0)/2)
	alter(t, squares, func(s *reference.Spec) { // twice the pair's Q
		s.Objective = prooftest.LeastSquares(t, [][]float64{{1, -1}}, []float64{3}, 1)
	})
	for name, c := range map[string]struct {
		w    *Witness
		rate float64
	}{
		"a delay":       {w: stalest(reference.Spec{Delay: 4}, stepsizeFor(0.9, 4, 0)), rate: 0.9},
		"least squares": {w: squares, rate: 0.9},
		"momentum and jitter": {
			w: stalest(reference.Spec{Delay: 4, Jitter: new(1), Momentum: []float64{0.25, 0.25}}, stepsizeFor(0.95, 4, 0.25)), rate: 0.95,
		},
		"rests and momentum": {
			w:    restAfter(stalest(reference.Spec{Delay: 5, Gaps: []int{1, 1}, Momentum: []float64{0.25, 0.25}}, stepsizeFor(0.9, 2, 0.25)), 1),
			rate: math.Sqrt(0.9),
		},
		"one block":         {w: stalest(reference.Spec{Blocks: []int{2}}, 0.2), rate: 0.9},
		"a sign that turns": {w: slowRun(t, one, reference.Spec{}, 1.75, reference.Fresh(), 0.5), rate: 0.75},
	} {
		prooftest.Edge(t, name+", by a guess", c.rate, true, func(rho float64) bool {
			c.w.Rate = rho
			finding, err := c.w.Verify(t.Context())
			return err == nil && finding.ListedRun && finding.Rate == rho && !finding.BreaksDescent()
		})
		direction := along(slices.Repeat([]float64{1}, len(c.w.Start))...)
		for factor, want := range map[float64]bool{1 - 1e-12: true, 1 + 1e-12: false} {
			c.w.Rate = c.rate * factor
			if hintHolds(t, c.w, direction) != want {
				t.Errorf("%s, by a Rayleigh quotient: the verdict at %v times the rate is not %v", name, factor, want)
			}
		}
	}
}

// The multipliers solve z² − z + 0.64 = 0.
func TestARunThatOscillatesIsProvedSlow(t *testing.T) {
	prooftest.Edge(t, "the rate", 0.8, true, func(rho float64) bool {
		_, err := slowRun(t, [][]float64{{1}}, reference.Spec{OwnDelays: []int{1}}, 0.64, reference.Stalest(), rho).Verify(t.Context())
		return err == nil
	})
}

// All 80 multipliers have the size √β.
func TestMomentumThatOutweighsEveryModeIsProvedSlow(t *testing.T) {
	const n = 40
	f := prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, n, 3, -1), nil))(t)
	w := witness(t, Slow, reference.Spec{Objective: f, Momentum: []float64{0.81}}, 0.5, prooftest.Normals(prooftest.Rand(1), n), reference.Fresh(), 1)
	w.Rate = 0.8999
	accepted(t, w, "From the listed start")
	w.Rate = 0.9001
	notValid(t, w)
}

// Each of these hints would prove a false claim, or crash the check, but for one guard.
func TestAForgedHintOfASlowRunFails(t *testing.T) {
	one, pair := [][]float64{{1}}, prooftest.Clique(2, -0.5)
	single := func(stepsize, rho float64) *Witness {
		return slowRun(t, one, reference.Spec{Gaps: []int{1}}, stepsize, reference.Fresh(), rho)
	}
	// Its rate is 0.5, but it would be √0.5 with a rest.
	twice := single(0.5, 0.6)
	twice.Schedule = &reference.Recorded{Ages: make([][]int, 2)}
	// Each agent's error halves when it updates, and the first does so at every step.
	unequal := restAfter(slowRun(t, prooftest.Clique(2, 0), reference.Spec{Gaps: []int{0, 1}}, 0.5, reference.Fresh(), 0.6), 1)
	unequal.Schedule.Idle[1], unequal.Stepsizes[1] = []int{1}, 1
	// With one lag of 4 and one of 0, its rate is 0.8624, but the form changes sign at 0.869.
	skewed := slowRun(t, pair, reference.Spec{Delay: 4}, 0.42, reference.Stalest(), 0.865)
	skewed.Schedule.Ages[0][1] = 0
	// Both of these reach a minimiser in one step. Their form changes sign at 1, along the flat direction.
	flat := slowRun(t, prooftest.Clique(2, -1), reference.Spec{}, 0.5, reference.Fresh(), 0.5)
	flat.Start = []float64{1, 0}
	flatSquares := *flat
	alter(t, &flatSquares, func(s *reference.Spec) {
		s.Objective = prooftest.LeastSquares(t, [][]float64{{1, -1}}, []float64{0}, 0)
	})
	// Its start has no part along the slow variable.
	unexcited := slowRun(t, [][]float64{{1, 0}, {0, 3}}, reference.Spec{}, 0.25, reference.Fresh(), 0.5)
	unexcited.Start = []float64{0, 1}
	mode := Proof{Mode: &Mode{Polynomial: []float64{-0.75}, Pivots: []int{0}, Vector: []float64{1, 0}}}
	table := accepted(t, twins(t, 2), "some start").Proof
	inOrder := twins(t, 2)
	inOrder.Schedule.Order = reference.FIFO

	for name, c := range map[string]struct {
		w     *Witness
		proof Proof
	}{
		"two updates in a pass":           {w: twice, proof: along(1)},
		"agents that update apart":        {w: unequal, proof: along(1, 0)},
		"lags that differ":                {w: skewed, proof: along(1, 1)},
		"a singular Q":                    {w: flat, proof: along(1, 1)},
		"singular least squares":          {w: &flatSquares, proof: along(1, 1)},
		"no direction":                    {w: single(0.5, 0.6), proof: along(0)},
		"a direction of the wrong length": {w: single(0.5, 0.25), proof: along(1, 1)},
		"a direction that is no number":   {w: single(0.5, 0.25), proof: along(math.NaN())},
		"a rate that is attained":         {w: single(0.5, 0.5), proof: along(1)},
		"a mode that the start misses":    {w: unexcited, proof: mode},
		"a table in fifo order":           {w: inOrder, proof: table},
		"the hint of a divergence":        {w: single(0.5, 0.6), proof: Proof{Unroll: 1}},
	} {
		if finding, err := checkHint(t, c.w, c.proof); err == nil || isRefutation(err) {
			t.Errorf("%s: got %+v, %v", name, finding, err)
		}
	}
}

func TestAFalseClaimOfASlowRunIsRefused(t *testing.T) {
	build := func() *Witness {
		return slowRun(t, prooftest.Clique(2, -0.5), reference.Spec{Delay: 4}, 0.25, reference.Stalest(), 0.9)
	}
	accepted(t, build(), "From the listed start")
	changed := func(change func(*reference.Spec)) func(*Witness) {
		return func(w *Witness) { alter(t, w, change) }
	}
	rejectsAlterations(t, build, []alteration{
		{name: "no rate", apply: func(w *Witness) { w.Rate = 0 }, reason: "needs a rate"},
		{name: "a rate of 1", apply: func(w *Witness) { w.Rate = 1 }, reason: "needs a rate"},
		{name: "a rate that is no number", apply: func(w *Witness) { w.Rate = math.NaN() }, reason: "needs a rate"},
		{name: "too slow", apply: func(w *Witness) { w.Rate = 0.95 }, reason: "no run was proved that slow"},
		{name: "at the minimiser", apply: func(w *Witness) { w.Start = []float64{0, 0} }, reason: "the start is a minimiser"},
		{name: "too old a read", apply: func(w *Witness) { w.Schedule.Ages[0][0] = 5 }, reason: "Assumption 4"},
		{name: "a rest for ever", apply: func(w *Witness) { w.Schedule.Idle = [][]int{{0}} }, reason: "Assumption 5"},
		{name: "a box", apply: changed(func(s *reference.Spec) { s.Sets = boxes(2, 0.5, 2) }), reason: "boxes"},
		{name: "l1", apply: changed(func(s *reference.Spec) { s.L1 = []float64{1, 1} }), reason: "l1"},
		{name: "a saddle", apply: changed(func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, prooftest.Clique(2, -2), nil) }), reason: "unbounded below"},
	})
	drawn := slowRun(t, prooftest.Clique(2, -0.5), reference.Spec{Threads: 1}, 0.25, reference.Fresh(), 0.5)
	drawn.Schedule = &reference.Recorded{Ages: make([][]int, 2), Idle: [][]int{{0}, {1}}}
	accepted(t, drawn, "From the listed start")
	alter(t, drawn, func(s *reference.Spec) { s.Draw = reference.RandomDraw })
	rejectedAs(t, drawn, errDrawn)
	curved := symmetric(t, reference.Logistic, 0.5, 1)
	curved.Claim, curved.Rate = Slow, 0.1
	rejectedAs(t, curved, ErrUnsupported)
}

func TestASlowWitnessContradictsAFasterCertificate(t *testing.T) {
	w := twins(t, 1)
	slow := w.Conclusion("w.json", accepted(t, w, "almost every start"))
	for rho, want := range map[float64]bool{0.8: true, w.Rate: true, 0.95: false} {
		safe := Conclusion{Source: "c.json", Problem: w.Problem, Stepsizes: w.Stepsizes, Safe: true, Convergence: true, Descent: true, Rate: rho}
		if err := Consistent(t.Context(), safe, slow); errors.Is(err, ErrContradiction) != want {
			t.Errorf("beside a certificate of the rate %v: got %v", rho, err)
		}
	}
}

func TestFormat2Samples(t *testing.T) {
	for name, phrase := range map[string]string{"mode": "the listed start", "rayleigh": "almost every start", "table": "some start"} {
		data := prooftest.Must(os.ReadFile("testdata/witness-2-" + name + ".json"))(t)
		w := prooftest.Must(ParseWitness(name, data))(t)
		if finding := accepted(t, w, "From "+phrase); !cmp.Equal(finding, withoutGuessing(t, w)) {
			t.Errorf("%s needs more than its hint", name)
		}
		if diff := cmp.Diff(string(data), string(prooftest.Must(w.Marshal())(t))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}
