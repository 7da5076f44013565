package proofs

import (
	"context"
	"errors"
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func TestNothingIsAcceptedInsideTheorem1(t *testing.T) {
	for seed := range 120 {
		kind, agents := prooftest.Kind(seed%4), 1+seed%5
		if seed%60 == 0 {
			agents = 18 // over 32 variables
		}
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), agents, kind, 0.999)
		for row, ages := range schedule.Ages {
			for k := range ages {
				ages[k] = min(ages[k], row)
			}
		}
		w := &Witness{Claim: "", Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}
		for range 2 { // the second time from near the limit, where only rounding moves
			for _, w.Claim = range []Claim{Divergence, Ascent, Cycle} {
				if finding, err := w.Verify(t.Context()); err == nil {
					t.Fatalf("seed %d: %s", seed, finding.Statement)
				}
			}
			settled(t, w)
		}
	}
}

func TestIncompleteWitnessesAreRejected(t *testing.T) {
	rejected(t, nil, "problem is missing")
	if err := BoundedBelow(t.Context(), nil); !errors.Is(err, ErrUndecided) {
		t.Errorf("no problem: got %v", err)
	}
	rejectsAlterations(t, func() *Witness { return boxedAscent(t) }, []alteration{
		{"no problem", func(w *Witness) { w.Problem = nil }, "problem is missing"},
		{"no schedule", func(w *Witness) { w.Schedule = nil }, "schedule is missing"},
		{"no rows", func(w *Witness) { w.Schedule.Ages = nil }, "no rows"},
		{"no stepsizes", func(w *Witness) { w.Stepsizes = nil }, "stepsizes"},
		{"no start", func(w *Witness) { w.Start = nil }, "start has 0 entries"},
		{"an unknown claim", func(w *Witness) { w.Claim = "" }, "the claim is"},
		{"an unknown agent", func(w *Witness) { w.Schedule.Links[0] = [2]int{-1, 7} }, "agents are 0 to 2"},
	})
}

func TestARestingReadersAgesAreIgnored(t *testing.T) {
	w := boxedAscent(t)
	alter(t, w, func(s *reference.Spec) { s.Gaps = []int{1, 0, 0} })
	w.Schedule.Idle = [][]int{{}, {}, {}, {}, {0, 0}}
	want := accepted(t, w, "exact arithmetic").Rise
	w.Schedule.Ages[4][0] = math.MaxInt32
	if got := accepted(t, w, "exact arithmetic").Rise; got != want {
		t.Errorf("the rise is %v, want %v", got, want)
	}
}

func TestHugeRunsAreRefusedAtOnce(t *testing.T) {
	w := stalestClique(t, 33)
	w.Schedule = &reference.Recorded{Ages: make([][]int, 1_000_000)}
	rejectedAs(t, w, ErrTooCostly)

	uncoupled := prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, 1000, 1), nil))(t)
	w = witness(t, Divergence, reference.Spec{Objective: uncoupled}, 3, prooftest.Normals(prooftest.Rand(1), 1000), reference.Fresh(), 1)
	w.Schedule.Ages = make([][]int, 500_000)
	rejectedAs(t, w, ErrTooCostly)

	w = stalestClique(t, 33)
	alter(t, w, func(s *reference.Spec) { s.Delay = reference.MaxDelay })
	w.Schedule.Ages[0][0] = reference.MaxDelay
	rejectedAs(t, w, ErrTooCostly)
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	w := stalestClique(t, 8)
	_, verifyErr := w.Verify(ctx)
	_, replayErr := Replay(ctx, w.Run(), 5)
	for _, err := range []error{verifyErr, replayErr, BoundedBelow(ctx, w.Problem)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

// hostile draws numbers from all over the range of float64.
func hostile(seed int) func() float64 {
	random := prooftest.Rand(seed)
	return func() float64 {
		return []float64{0, 1, -1, 0.3, 5e-324, 1e-300, -1e-160, 1e160, -1e300, math.MaxFloat64 / 64}[random.IntN(10)]
	}
}

func TestExtremeNumbersGiveNoFalseAscent(t *testing.T) {
	verified := 0
	for seed := range 150 {
		draw := hostile(seed)
		coupling := draw()
		f := prooftest.Quadratic(t, [][]float64{{math.Abs(draw()), coupling}, {coupling, math.Abs(draw())}}, []float64{draw(), draw()})
		spec := reference.Spec{Objective: f, Delay: 1, Sets: boxes(2, -math.MaxFloat64, math.MaxFloat64)}
		w := witness(t, Ascent, spec, max(math.Abs(draw()), 1e-310), []float64{draw(), draw()}, reference.Sawtooth(), 2)
		xs := ratRun(t, w.Run(), 2)
		_, err := w.Verify(t.Context())
		if rises := ratValue(w.Problem, xs[2]).Cmp(ratValue(w.Problem, xs[0])) > 0; rises != (err == nil) {
			t.Fatalf("seed %d: rises is %v, but got %v", seed, rises, err)
		}
		if err == nil {
			verified++
		}
	}
	if verified == 0 {
		t.Error("no run rises")
	}
}
