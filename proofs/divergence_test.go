package proofs

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

const provedUnbounded, provedToGrow = "iterates from the listed start are unbounded", "grows more than 1,000-fold"

const noGrowthSeen = "neither proved nor refuted: no divergence was seen"

// stalestClique diverges only because its reads are stale.
func stalestClique(t testing.TB, n int) *Witness {
	random := prooftest.Rand(n)
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(n, 0.9), prooftest.Normals(random, n)), Delay: 3}
	return witness(t, Divergence, spec, 0.7/float64(n), prooftest.Normals(random, n), reference.Stalest(), 1)
}

func TestDivergenceAndItsAlterations(t *testing.T) {
	for _, n := range []int{8, 33} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			build := func() *Witness { return stalestClique(t, n) }
			finding := accepted(t, build(), provedUnbounded)
			if !finding.Unbounded || !finding.ListedRun || finding.Rate <= 1 || finding.Steps == 0 {
				t.Errorf("got %+v", finding)
			}
			objective := func(coupling float64) func(*Witness) {
				return func(w *Witness) {
					alter(t, w, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, prooftest.Clique(n, coupling), nil) })
				}
			}
			rejectsAlterations(t, build, []alteration{
				{"smaller stepsizes", func(w *Witness) { scaleBy(w.Stepsizes, 0.5) }, noGrowthSeen},
				{"a negative stepsize", func(w *Witness) { w.Stepsizes[1] = -1 }, "positive"},
				{"a NaN start", func(w *Witness) { w.Start[1] = math.NaN() }, "start[1] is NaN"},
				{"fresh reads", func(w *Witness) { clear(w.Schedule.Ages[0]) }, noGrowthSeen},
				{"an age past the delay", func(w *Witness) { w.Schedule.Ages[0][0] = 4 }, "Assumption 4"},
				{"a rest", func(w *Witness) { w.Schedule.Idle = [][]int{{1}} }, "Assumption 5"},
				{"weaker coupling", objective(0.1), noGrowthSeen},
				{"an indefinite matrix", objective(1.1), "unbounded below"},
				{"a start at the minimiser", func(w *Witness) { objective(0.9)(w); clear(w.Start) }, "the start is a minimiser"},
				{"a box", func(w *Witness) { alter(t, w, func(s *reference.Spec) { s.Sets = boxes(n, -9, 9) }) }, "without constraints"},
				{"no claim", func(w *Witness) { w.Claim = Unproved }, "claims nothing"},
			})
		})
	}
}

func TestTwoAgentsBreakExactlyPastTheKnownThreshold(t *testing.T) {
	pair := func(stepsize float64) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.5), []float64{1, 2}), Delay: 4}
		return witness(t, Divergence, spec, stepsize*2/1.5, []float64{1, 0}, reference.Stalest(), 1)
	}
	accepted(t, pair(1.0002), provedUnbounded)
	rejected(t, pair(0.9998), noGrowthSeen)
	accepted(t, pair(1+1e-7), provedUnbounded) // too slow to see in float64
}

// laplacian is that of a ring, with r in its range.
func laplacian(t testing.TB, n int) *reference.Quadratic {
	r := make([]float64, n)
	r[0], r[2] = 0.3, -0.3
	return prooftest.Quadratic(t, prooftest.Table(n, func(i, j int) float64 {
		return map[int]float64{0: 2, 1: -1, n - 1: -1}[max(i-j, j-i)]
	}), r)
}

func TestDivergenceOnSingularAndAwkwardProblems(t *testing.T) {
	for _, n := range []int{6, 36} {
		random := prooftest.Rand(n)
		data, idle := prooftest.Data(random, 2*n, n), prooftest.Clique(n, 0.5)
		for k := range idle {
			idle[0][k], idle[k][0] = 0, 0
		}
		lowRank := prooftest.Gram([][]float64{slices.Repeat([]float64{1, 2, 3}, n/3), slices.Repeat([]float64{1, -1}, n/2)})
		for name, objective := range map[string]reference.Objective{
			"Laplacian":       laplacian(t, n),
			"a zero row":      prooftest.Quadratic(t, idle, idle[1]),
			"rank 2":          prooftest.Quadratic(t, lowRank, lowRank[1]),
			"least squares":   prooftest.LeastSquares(t, data, prooftest.Normals(random, 2*n), 0),
			"underdetermined": prooftest.LeastSquares(t, data[:n/2], prooftest.Normals(random, n/2), 0),
			"ridge":           prooftest.LeastSquares(t, data[:n/2], prooftest.Normals(random, n/2), 0.1),
		} {
			t.Run(fmt.Sprint(name, n), func(t *testing.T) {
				w := witness(t, Divergence, reference.Spec{Objective: objective, Delay: 2}, 1, prooftest.Normals(random, n), reference.Sawtooth(), 3)
				w.Stepsizes = w.Problem.LocalRule(25)
				accepted(t, w, "are unbounded")
				w.Stepsizes = w.Problem.LocalRule(0.99)
				rejected(t, w, noGrowthSeen)
			})
		}
	}
}

func TestDivergenceAtAnyMagnitude(t *testing.T) {
	for _, n := range []int{3, 33} {
		for _, size := range [][2]float64{{1, 1e-290}, {1, 1e290}, {1e-200, 1}, {1e200, 1}, {1e100, 1e-100}} {
			t.Run(fmt.Sprint(n, size), func(t *testing.T) {
				q, start := prooftest.Clique(n, 0.9), prooftest.Normals(prooftest.Rand(1), n)
				for _, row := range q {
					scaleBy(row, size[0])
				}
				scaleBy(start, size[1])
				w := witness(t, Divergence, reference.Spec{Objective: prooftest.Quadratic(t, q, nil), Delay: 3}, 1.5/float64(n)/size[0], start, reference.Stalest(), 1)
				accepted(t, w, "f is bounded below")
				scaleBy(w.Stepsizes, 1e40)
				accepted(t, w, "f is bounded below")
				scaleBy(w.Stepsizes, 2e-41)
				rejected(t, w, "")
			})
		}
	}
}

func TestDivergenceWithBlocksRestsAndOrder(t *testing.T) {
	for seed := range 6 {
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), []int{3, 3, 20}[seed%3], prooftest.Free, 200)
		accepted(t, &Witness{Claim: Divergence, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}, "are unbounded")
	}
	w := stalestClique(t, 4)
	w.Schedule = prooftest.Must(reference.Record(w.Problem, reference.Sawtooth(), 4))(t)
	w.Schedule.Order = reference.FIFO
	scaleBy(w.Stepsizes, 4)
	accepted(t, w, "unbounded under the listed admissible schedule")
	w.Schedule.Ages[1][0] = 3
	rejected(t, w, "fifo")
}

func TestNonCounterexamplesAreRefused(t *testing.T) {
	for _, n := range []int{4, 34} {
		random := prooftest.Rand(n)
		fresh := func(objective reference.Objective, stepsize float64, start []float64) *Witness {
			return witness(t, Divergence, reference.Spec{Objective: objective}, stepsize, start, reference.Fresh(), 1)
		}
		t.Run(fmt.Sprint("leaving a saddle", n), func(t *testing.T) {
			rejectedAs(t, fresh(prooftest.Quadratic(t, prooftest.Clique(n, -1), nil), 0.01, prooftest.Normals(random, n)), ErrUnbounded)
		})
		t.Run(fmt.Sprint("sliding along a null vector", n), func(t *testing.T) {
			rejectedAs(t, fresh(prooftest.Quadratic(t, laplacian(t, n).Q().Dense(), slices.Repeat([]float64{1}, n)), 0.1, make([]float64, n)), ErrUnbounded)
		})
		t.Run(fmt.Sprint("eigenvalues of exactly 1 and −1", n), func(t *testing.T) {
			rejected(t, fresh(laplacian(t, n), 0.5, prooftest.Normals(random, n)), "not growing")
		})
		t.Run(fmt.Sprint("a stable invariant subspace", n), func(t *testing.T) {
			start := slices.Repeat([]float64{1, -1}, n/2)
			rejected(t, fresh(prooftest.Quadratic(t, prooftest.Clique(n, 0.5), nil), 1, start), noGrowthSeen)
		})
		t.Run(fmt.Sprint("growth from rounding", n), func(t *testing.T) {
			start := make([]float64, n) // its sum is exactly 0, so the exact run decays
			copy(start, []float64{0.1, 0.1 + 0x1p-30, -0.2, -0x1p-30})
			w := fresh(prooftest.Quadratic(t, prooftest.Clique(n, 0.97), nil), 3.3/float64(n), start)
			if x := prooftest.Must(w.Run().Observe(t.Context(), 200, nil))(t); math.Abs(x[0]) < 1e20 {
				t.Fatalf("the float64 run does not blow up: %v", x[0])
			}
			rejected(t, w, "come from rounding")
		})
		t.Run(fmt.Sprint("a large transient", n), func(t *testing.T) {
			// The stale steps amplify a million-fold, and the fresh ones undo it.
			w := stalestClique(t, n)
			scaleBy(w.Stepsizes, 2.5)
			stale := w.Schedule.Ages[0]
			w.Schedule.Ages = append(slices.Repeat([][]int{stale}, 120), slices.Repeat([][]int{make([]int, len(stale))}, 480)...)
			if x := prooftest.Must(w.Run().Observe(t.Context(), 120, nil))(t); math.Abs(x[0]) < 1e6 {
				t.Fatalf("there is no transient: %v", x[0])
			}
			rejected(t, w, noGrowthSeen)
		})
	}
}

// The float64 replay only guides the proofs, so they must refuse a stable run by themselves.
func TestProofsRefuseAStableRunWithoutTheFloatReplay(t *testing.T) {
	for seed := range 20 {
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), 3, prooftest.Free, 0.99)
		w := &Witness{Claim: Divergence, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}
		if hintHolds(t, w, Proof{Unroll: 60}) {
			t.Errorf("seed %d: a stable run was proved unbounded", seed)
		}
		for _, growth := range []Growth{{Steps: 20, Bits: 128}, {Steps: 60, Direction: w.Start}} {
			if hintHolds(t, w, Proof{Growth: &growth}) {
				t.Errorf("seed %d: a stable run was proved to grow", seed)
			}
		}
	}
}

func TestHintsChangeNoVerdict(t *testing.T) {
	w := stalestClique(t, 6)
	first := accepted(t, w, provedUnbounded)
	w.Proof = first.Proof
	if again := accepted(t, w, provedUnbounded); *again != *first {
		t.Errorf("with its own hint: got %+v, want %+v", again, first)
	}
	for _, unroll := range []int{-5, 1, 97, math.MaxInt32} {
		w := stalestClique(t, 6)
		w.Proof.Unroll = unroll
		accepted(t, w, provedUnbounded)
		scaleBy(w.Stepsizes, 0.5)
		rejected(t, w, noGrowthSeen)
	}
}

func TestAHugeAgeIsRefusedAtOnce(t *testing.T) {
	for _, c := range []struct {
		claim  Claim
		n, age int
	}{{Divergence, 2, 1e7}, {Divergence, 32, 1e6}, {Divergence, 33, 1e6}, {Cycle, 2, 1e7}} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(c.n, 0.5), nil), Delay: c.age}
		w := witness(t, c.claim, spec, 3, prooftest.Normals(prooftest.Rand(1), c.n), reference.Fresh(), 1)
		w.Schedule.Ages[0][0] = c.age
		rejectedAs(t, w, ErrTooCostly)
		rejected(t, w, "has an age of")
	}
}
