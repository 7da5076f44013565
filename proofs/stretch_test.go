package proofs

import (
	"errors"
	"math"
	"os"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// stretchOf returns a witness of one row, in which only the first agents have the threads.
func stretchOf(t testing.TB, spec reference.Spec, stepsizes ...float64) *Witness {
	w := witness(t, Divergence, spec, 1, make([]float64, spec.Objective.Dim()), reference.Fresh(), 1)
	w.Start[0], w.Stepsizes, w.Proof = 1, stepsizes, Proof{Stretch: 1}
	return w
}

// twinsOnOneThread has f = ½(x₀ + x₁)², and lists only updates by agent 0.
func twinsOnOneThread(t testing.TB, first, second float64) *Witness {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 1), nil), Threads: 1}
	return stretchOf(t, spec, first, second)
}

// stretchAndTurn lists a turn too, of too many agents for a mode to be tried first.
func stretchAndTurn(t testing.TB) *Witness {
	const n, threads, stretch = 810, 10, 4
	w := band(t, n, reference.Spec{Threads: threads}, 0.1)
	turn := prooftest.Must(reference.Record(w.Problem, reference.Fresh(), n/threads))(t).Idle
	idle := slices.Concat(slices.Repeat(turn[:1], stretch), turn[1:])
	w.Schedule = &reference.Recorded{Ages: make([][]int, len(idle)), Idle: idle}
	for i := range threads {
		w.Stepsizes[i] = 1.5
	}
	return w
}

// On a clique, P exact steps at once diverge just when (P − 1)c > 1.
func TestAStretchIsProvedOnlyPastTheKnownThreshold(t *testing.T) {
	const n = 40
	for _, l1 := range [][]float64{nil, {0.5}} {
		for coupling, want := range map[float64]bool{0.49: false, 0.5: false, 0.501: true} {
			spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(n, coupling), nil), Threads: 3, L1: l1}
			finding, err := stretchOf(t, spec, slices.Repeat([]float64{1}, n)...).Verify(t.Context())
			if finding.BreaksConvergence() != want || !want && !errors.Is(err, ErrUnconfirmed) || want && finding.ListedRun {
				t.Errorf("coupling %v, l1 %v: got %+v, %v", coupling, l1, finding, err)
			}
		}
	}
}

// Agent 0 diverges by itself. But an exact step by agent 1 lands on a minimiser, and it must come.
func TestAStretchMustSurviveTheTurn(t *testing.T) {
	accepted(t, twinsOnOneThread(t, 3, math.Nextafter(1, 0)), "from some start")

	w := twinsOnOneThread(t, 3, 1)
	rejectedAs(t, w, ErrUnconfirmed)

	// Each of these would prove the rows unbounded, if they could be repeated.
	mode := &Mode{Polynomial: []float64{2}, Pivots: []int{0}, Vector: []float64{1, 0}}
	for _, proof := range []Proof{{Mode: mode}, {Unroll: 1}, {Growth: &Growth{Steps: 20, Bits: 128}}} {
		w.Proof = proof
		rejected(t, w, "never updates")
		w.Proof.Stretch = 1
		rejectedAs(t, w, ErrUnconfirmed)
	}
}

func TestAnUnprovedStretchSaysWhy(t *testing.T) {
	rejected(t, twinsOnOneThread(t, 3, 1), "not proved to outgrow a turn")

	long := twinsOnOneThread(t, 3, 0.5)
	long.Proof.Stretch = 1000
	const tooLittleWork = 1e5
	prooftest.Must(newChecker(work.NewMeter(t.Context(), tooLittleWork), long))(t) // so it is the stretch that runs out
	if finding, err := long.verify(t.Context(), tooLittleWork, newGuesser); !errors.Is(err, ErrTooCostly) {
		t.Errorf("with too little work: got %+v, %v", finding, err)
	}
}

// Each of these would prove a claim that the argument does not cover, but for one guard.
func TestAForgedStretchFails(t *testing.T) {
	altered := func(change func(*reference.Spec)) *Witness {
		w := twinsOnOneThread(t, 3, 0.5)
		alter(t, w, change)
		return w
	}
	edited := func(w *Witness, edit func(*Witness)) *Witness {
		edit(w)
		return w
	}
	withTurn := func(w *Witness) {
		w.Schedule = &reference.Recorded{Ages: make([][]int, 2), Idle: [][]int{{1}, {0}}}
	}
	gaps := func(s *reference.Spec) { s.Gaps = []int{1, 1} }
	same := func(*reference.Spec) {}
	// Its reads go back in time only where the second pass begins.
	seam := func(order reference.Order) *Witness {
		return edited(altered(func(s *reference.Spec) { s.OwnDelays = []int{2} }), func(w *Witness) {
			w.Schedule = &reference.Recorded{Links: [][2]int{{0, 0}}, Ages: [][]int{{2}, {0}}, Idle: [][]int{{1}, {1}}, Order: order}
			w.Proof.Stretch = 4
		})
	}
	accepted(t, altered(same), "")
	accepted(t, seam(reference.AnyOrder), "")
	if !hintHolds(t, edited(altered(same), withTurn), Proof{Stretch: 1}) {
		t.Fatal("the true hint fails where the turn is listed")
	}
	// With these gaps the agents must alternate, and then x₀ + x₁ only changes sign.
	if hintHolds(t, edited(altered(gaps), withTurn), Proof{Stretch: 1}) {
		t.Error("a stretch was repeated past the gaps")
	}
	if hintHolds(t, edited(altered(same), withTurn), Proof{Stretch: -1}) {
		t.Error("a stretch of −1 steps holds")
	}
	for name, w := range map[string]*Witness{
		"gaps":               altered(gaps),
		"a bound":            altered(func(s *reference.Spec) { s.Sets = []reference.Set{prooftest.Interval(-9, math.Inf(1)), nil} }),
		"momentum":           altered(func(s *reference.Spec) { s.Momentum = []float64{0.9} }),
		"a random draw":      altered(func(s *reference.Spec) { s.Draw = reference.RandomDraw }),
		"reads out of order": seam(reference.FIFO),
		"too many threads":   edited(altered(same), func(w *Witness) { w.Schedule.Idle = nil }),
		"no agent at work":   edited(altered(same), func(w *Witness) { w.Schedule.Idle = [][]int{{0, 1}} }),
		"no end":             edited(altered(same), func(w *Witness) { w.Proof.Stretch = math.MaxInt }),
		"a cycle":            edited(twinsOnOneThread(t, 2, 1), func(w *Witness) { w.Claim = Cycle }),
		"a slow run":         edited(twinsOnOneThread(t, 0.01, 1), func(w *Witness) { w.Claim, w.Rate = Slow, 0.9 }),
		"jitter": edited(altered(func(s *reference.Spec) { s.OwnDelays, s.Jitter = []int{1}, new(0) }), func(w *Witness) {
			w.Schedule = prooftest.Must(reference.Record(w.Problem, reference.Fresh(), 1))(t)
		}),
	} {
		if finding, err := w.Verify(t.Context()); err == nil {
			t.Errorf("%s: got %+v", name, finding)
		}
	}
}

func TestASavedStretchStillVerifies(t *testing.T) {
	data := prooftest.Must(os.ReadFile("testdata/witness-2-stretch.json"))(t)
	w := prooftest.Must(ParseWitness("stretch", data))(t)
	accepted(t, w, "two parts that alternate")
	if again := prooftest.Must(w.Marshal())(t); string(again) != string(data) {
		t.Errorf("it is written back as\n%s", again)
	}
}
