package proofs

import (
	"errors"
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// settled moves a witness's start to where many passes of its rows lead.
func settled(t testing.TB, w *Witness) *Witness {
	w.Start = prooftest.Must(w.Run().Observe(t.Context(), 240*len(w.Schedule.Ages), nil))(t)
	return w
}

// hearAgent0 makes every read of agent 0 fresh, so that its bouncing moves the others.
func hearAgent0(w *Witness) *Witness {
	for _, ages := range w.Schedule.Ages {
		for k, link := range w.Schedule.Links {
			if link[1] == 0 {
				ages[k] = 0
			}
		}
	}
	return w
}

// boxCycle has one variable that bounces between its bounds, and drives free ones.
func boxCycle(t testing.TB, n, rows int) *Witness {
	random := prooftest.Rand(n)
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(n, 0.9/float64(n)), prooftest.Normals(random, n)), Delay: 1, Sets: boxes(n, -9, 9)}
	w := witness(t, Cycle, spec, 0.7, make([]float64, n), reference.Sawtooth(), rows)
	w.Stepsizes[0] = 5
	return settled(t, hearAgent0(w))
}

func blockCycle(t testing.TB, set reference.Set) *Witness {
	random := prooftest.Rand(3)
	spec := reference.Spec{
		Objective: prooftest.Quadratic(t, prooftest.Gram(prooftest.Data(random, 20, 9)), prooftest.Normals(random, 9)),
		Delay:     1, Blocks: []int{3, 3, 3}, Sets: []reference.Set{set, set, set},
	}
	start := make([]float64, 9)
	w := witness(t, Cycle, spec, 0.02, start, reference.Sawtooth(), 2)
	w.Problem.Project(start)
	w.Stepsizes[0] = 0.5
	return settled(t, hearAgent0(w))
}

func ballCycle(t testing.TB) *Witness { return blockCycle(t, reference.Ball{Radius: 1}) }

func TestCyclesAndTheirAlterations(t *testing.T) {
	for name, c := range map[string]struct {
		build  func() *Witness
		method string
	}{
		"box":     {func() *Witness { return boxCycle(t, 5, 2) }, "exact arithmetic"},
		"simplex": {func() *Witness { return blockCycle(t, reference.Simplex{Total: 1}) }, "exact arithmetic"},
		"ball":    {func() *Witness { return ballCycle(t) }, "Brouwer"},
	} {
		t.Run(name, func(t *testing.T) {
			accepted(t, c.build(), c.method)
			accepted(t, c.build(), "from a feasible point within")
			safe := func(w *Witness) { w.Stepsizes = w.Problem.LocalRule(0.99) }
			rejectsAlterations(t, c.build, []alteration{
				{"safe stepsizes", safe, "no cycle was seen"},
				{"safe stepsizes from their limit", func(w *Witness) { safe(w); settled(t, settled(t, w)) }, ""},
				{"a nudged stepsize", func(w *Witness) { w.Stepsizes[2] *= 1.0003 }, "from the listed start"},
				{"a nudged start", func(w *Witness) {
					w.Start[len(w.Start)-1] += 3e-5
					w.Problem.Project(w.Start)
				}, "from the listed start"},
				{"fresh reads", func(w *Witness) { clear(w.Schedule.Ages[1]) }, "cycle"},
				{"a read before the start", func(w *Witness) { w.Schedule.Ages[0][0] = 1 }, "before its first row"},
				{"an age past the delay", func(w *Witness) { w.Schedule.Ages[1][0] = 2 }, "Assumption 4"},
				{"another matrix", func(w *Witness) {
					alter(t, w, func(s *reference.Spec) {
						s.Objective = prooftest.Quadratic(t, prooftest.Clique(len(w.Start), 0.01), nil)
					})
				}, "no cycle was seen"},
			})
		})
	}
}

func TestExactAndEnclosedCyclesAgree(t *testing.T) {
	for _, w := range []*Witness{boxCycle(t, 6, 8), blockCycle(t, reference.Simplex{Total: 1})} {
		v := prepare(t, w)
		o := prooftest.Must(v.floatOrbit())(t)
		exactly, enclosed := prooftest.Must(v.exactCycle(v.meter, o))(t), prooftest.Must(v.enclosedCycle(o))(t)
		if enclosed < exactly || enclosed > exactly+o.width*0x1p-57 {
			t.Errorf("the periodic point is %v from the start, but enclosures say at most %v", exactly, enclosed)
		}
	}
}

func TestAnEnclosureRoundAnotherPointFails(t *testing.T) {
	v := prepare(t, ballCycle(t))
	o := prooftest.Must(v.floatOrbit())(t)
	f := prooftest.Must(v.newPeriodMap(o))(t)
	_, inverse, err := f.newton(o)
	if err != nil {
		t.Fatal(err)
	}
	if prooftest.Must(f.mapsIntoItself(v.start, prooftest.Must(f.apply(v.start, nil))(t), inverse))(t) {
		t.Error("a box far smaller than the rounding of the start was said to hold the periodic point")
	}
}

func TestALargeCycleUsesEnclosures(t *testing.T) {
	const n = 100
	objective := prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, n, 1, 0.3), prooftest.Normals(prooftest.Rand(1), n)))(t)
	w := witness(t, Cycle, reference.Spec{Objective: objective, Delay: 1, Sets: boxes(n, -9, 9)}, 0.7, make([]float64, n), reference.Sawtooth(), 8)
	w.Stepsizes[0] = 5
	accepted(t, settled(t, w), "Brouwer")
}

func TestCyclesOfOneVariable(t *testing.T) {
	single := func(stepsize, start float64) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: boxes(1, -1, 1)}
		return witness(t, Cycle, spec, stepsize, []float64{start}, reference.Fresh(), 1)
	}
	if finding := accepted(t, single(3, 1), "the run from the listed start moves"); finding.Steps != 2 {
		t.Errorf("the period is %d, want two passes of the one row", finding.Steps)
	}
	accepted(t, single(2, 0.3), "the run from the listed start moves")
	rejected(t, single(math.Nextafter(2, 1), 0.3), "0.3 from the listed start")
	rejected(t, single(3, 0), "does not move")
}

// Enclosures cannot confirm one of a continuum, so a long lap falls back on exact arithmetic.
func TestACycleWithASingularPeriodMap(t *testing.T) {
	const n = 20
	w := boxCycle(t, n, 30)
	f, _ := w.Problem.Objective().(*reference.Quadratic)
	q := prooftest.Table(n+1, func(i, j int) float64 {
		if max(i, j) == n {
			return 0
		}
		return f.Q().At(i, j)
	})
	alter(t, w, func(s *reference.Spec) {
		*s = reference.Spec{Objective: prooftest.Quadratic(t, q, append(slices.Clone(f.R()), 0)), Delay: 1, Sets: boxes(n+1, -9, 9)}
	})
	w.Stepsizes, w.Start = append(w.Stepsizes, 1), append(w.Start, 0.1)
	v := prepare(t, w)
	o := prooftest.Must(v.floatOrbit())(t)
	if _, err := v.exactCycle(v.meter.Within(briefWork), o); !errors.Is(err, ErrTooCostly) {
		t.Fatalf("the lap is not long: %v", err)
	}
	accepted(t, w, "exact arithmetic")
}

func TestCyclesUnderStaleReadsFromTheFirstRow(t *testing.T) {
	stale := func(q [][]float64, delay int, stepsize float64, start ...float64) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Delay: delay, Sets: boxes(2, -1, 1)}
		w := witness(t, Cycle, spec, stepsize, start, reference.Fresh(), 1)
		w.Schedule.Ages[0] = []int{delay, delay}
		return w
	}
	pair := prooftest.Clique(2, 0.5)
	accepted(t, stale(pair, 2, 4, 1, 1), "returns exactly every 2 steps")
	accepted(t, stale(pair, 1, 8, 0.3, 0.2), "returns exactly every 2 steps")
	rejected(t, stale(pair, 2, 4, 0, 0), "does not move")
	rejected(t, stale(pair, 2, 1.3, 1, 1), "must repeat exactly")
	// Here x(t+1) = −x(t − 3)/2: x stays put for four steps at a time, but the history does not repeat.
	rejected(t, stale(pair, 3, 1, 1, 1), "must repeat exactly")
	// This run swings once, and then stops at the minimiser in a corner.
	w := stale(pair, 1, 8, 1, 1)
	alter(t, w, func(s *reference.Spec) { s.Sets = boxes(2, 0, 1) })
	rejected(t, w, "does not move")
}

func TestAnEnclosureRefusesACycleOnAKink(t *testing.T) {
	beside := func(lower float64) *Witness { // agent 1 stays at 0
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0), nil), Sets: []reference.Set{reference.Ball{Radius: 1}, prooftest.Interval(lower, 1)}}
		w := witness(t, Cycle, spec, 3, []float64{1, 0}, reference.Fresh(), 2)
		w.Stepsizes[1] = 0.5
		return w
	}
	accepted(t, beside(-1e-15), "Brouwer")
	rejected(t, beside(-1e-22), "very edge")
	rejected(t, beside(0), "very edge")
}

func TestAnUnconstrainedQuadraticCanCycle(t *testing.T) {
	duplicates := reference.Spec{Objective: prooftest.LeastSquares(t, [][]float64{{1, 1}}, []float64{1}, 0)}
	if !accepted(t, witness(t, Cycle, duplicates, 1, []float64{0, 0}, reference.Fresh(), 1), "every 2 steps").BreaksConvergence() {
		t.Error("a cycle does not break convergence")
	}
	for _, stepsize := range []float64{math.Nextafter(1, 0), math.Nextafter(1, 2)} {
		rejected(t, witness(t, Cycle, duplicates, stepsize, []float64{0, 0}, reference.Fresh(), 1), "neither proved nor refuted")
	}
	// The eigenvalues are −1, −1/3 and 1/3, and the start is only near the cycle.
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{3, 1, 0}, {1, 3, 0}, {0, 0, 1.3}}, []float64{0.1, 0.7, 0.3})}
	accepted(t, settled(t, witness(t, Cycle, spec, 0.5, []float64{1, 0, 0}, reference.Fresh(), 1)), "exact arithmetic")
}

func TestACycleMustPassNearTheListedStart(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: boxes(1, -1, 1)}
	prooftest.Edge(t, "the distance", 2e-6, true, func(distance float64) bool {
		_, err := witness(t, Cycle, spec, 3, []float64{1 - distance}, reference.Fresh(), 1).Verify(t.Context())
		return err == nil
	})
	// An enclosure knows the point only to within its radius, even when the start is on it.
	v := prepare(t, witness(t, Cycle, spec, 3, []float64{1}, reference.Fresh(), 1))
	o := prooftest.Must(v.floatOrbit())(t)
	prooftest.Bound(t, "the enclosed distance", prooftest.Must(v.enclosedCycle(o))(t), math.Ldexp(1, prooftest.Must(v.newPeriodMap(o))(t).radius))
	w := symmetric(t, reference.Cauchy, 3, 1)
	alter(t, w, func(s *reference.Spec) { s.Sets = boxes(1, -1, 1) })
	prooftest.Bound(t, "the shadowed distance", prooftest.Must(prepare(t, w).shadowedCycle(o))(t), 0x1p-300)
}

func TestAnEnclosureNeedsAContractionThatOutweighsItsRounding(t *testing.T) {
	for _, c := range []struct {
		slope, product float64 // I − J, and C times that
		want           bool
	}{{0.5, 1.99, true}, {0.5, 2, false}, {0.5, 0.01, true}, {0.5, 0, false}, {0x1p-57, 1, true}, {0x1p-58, 1, false}} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{c.slope}}, nil)}
		v := prepare(t, witness(t, Cycle, spec, 1, []float64{0}, reference.Fresh(), 1))
		f := prooftest.Must(v.newPeriodMap(orbit{steps: 1, width: 1}))(t)
		if got := prooftest.Must(f.mapsIntoItself(v.start, v.start, [][]exact.Number{{exact.Float(c.product / c.slope)}}))(t); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
