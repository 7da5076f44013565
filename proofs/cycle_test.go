package proofs

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/hint"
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
			limit := c.build()
			safe(limit)
			notValid(t, settled(t, settled(t, limit)))
			rejectsAlterations(t, c.build, []alteration{
				{"safe stepsizes", safe, "no cycle was seen"},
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

// asEnclosure returns the hint of an exact cycle as that of an enclosure, with a radius of at most 2^−bits.
func asEnclosure(exactly *Finding, bits int) Proof {
	lap := *exactly.Proof.Lap
	lap.Method, lap.Bits = hint.Enclosure, bits
	return Proof{Lap: &lap}
}

func exactAndEnclosedCyclesAgree(t *testing.T, w *Witness) {
	exactly := accepted(t, w, "exact arithmetic")
	enclosed := prooftest.Must(checkHint(t, w, asEnclosure(exactly, 100)))(t)
	if want, _, _ := strings.Cut(exactly.Statement, "Proved in"); !strings.HasPrefix(enclosed.Statement, want) {
		t.Errorf("enclosures say %q, want %q", enclosed.Statement, want)
	}
}

func TestExactAndEnclosedCyclesAgree(t *testing.T) {
	exactAndEnclosedCyclesAgree(t, boxCycle(t, 6, 8))
	exactAndEnclosedCyclesAgree(t, blockCycle(t, reference.Simplex{Total: 1}))
}

func TestAnEnclosureRoundAnotherPointFails(t *testing.T) {
	w := ballCycle(t)
	lap := accepted(t, w, "Brouwer").Proof.Lap
	lap.Bits += 1000
	if _, err := checkHint(t, w, Proof{Lap: lap}); !errors.Is(err, hint.ErrNoReturn) {
		t.Errorf("a box far smaller than the rounding of its centre: got %v", err)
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
	if hintHolds(t, w, asEnclosure(accepted(t, w, "exact arithmetic"), 60)) {
		t.Error("an enclosure holds one cycle of a continuum")
	}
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
	// Far from 0, the rounding of the start outweighs the width.
	const far = 0x1p50
	distant := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, []float64{-far}), Sets: boxes(1, far-100, far+100)}
	top := Proof{Lap: &Lap{Method: hint.Exact, Steps: 2, Numerators: []string{fmt.Sprint(int64(far + 100))}, Denominator: "1"}}
	for distance, want := range map[float64]bool{64: true, 65: false} {
		if got := hintHolds(t, witness(t, Cycle, distant, 3, []float64{far + 100 - distance}, reference.Fresh(), 1), top); got != want {
			t.Errorf("%v from a start near 2^50: got %v", distance, got)
		}
	}
	// An enclosure knows the point only to within its radius, even when the start is on it.
	w := witness(t, Cycle, spec, 3, []float64{1}, reference.Fresh(), 1)
	exactly := accepted(t, w, "the run from the listed start")
	for bits, want := range map[int]bool{10: false, 30: true} {
		if finding, err := checkHint(t, w, asEnclosure(exactly, bits)); (err == nil) != want || want && !strings.Contains(finding.Statement, "point within") {
			t.Errorf("a radius of %d bits: got %+v, %v", bits, finding, err)
		}
	}
	w = symmetric(t, reference.Cauchy, 3, 1)
	alter(t, w, func(s *reference.Spec) { s.Sets = boxes(1, -1, 1) })
	accepted(t, w, fmt.Sprintf("within %.1e of", 1.1*0x1p-300))
}
