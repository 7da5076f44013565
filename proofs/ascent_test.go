package proofs

import (
	"cmp"
	"math"
	"math/big"
	"testing"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func boxedAscent(t testing.TB) *Witness {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 1.25), nil), Delay: 3, Sets: boxes(3, -1, 1)}
	return witness(t, Ascent, spec, 0.3, []float64{0.25, 0.25, 0.25}, reference.Stalest(), 5)
}

func TestAscentAndItsAlterations(t *testing.T) {
	accepted(t, boxedAscent(t), "exact arithmetic")
	rejectsAlterations(t, func() *Witness { return boxedAscent(t) }, []alteration{
		{"smaller stepsizes", func(w *Witness) { scaleBy(w.Stepsizes, 0.3) }, "f does not rise"},
		{"a zero stepsize", func(w *Witness) { w.Stepsizes[0] = 0 }, "positive"},
		{"fewer rows", func(w *Witness) { w.Schedule.Ages = w.Schedule.Ages[:1] }, "f does not rise"},
		{"fresh reads", func(w *Witness) { w.Schedule = &reference.Recorded{Ages: make([][]int, 5)} }, "f does not rise"},
		{"an age past the delay", func(w *Witness) { w.Schedule.Ages[4][2] = 4 }, "step 4, link [1, 0]"},
		{"a stationary start", func(w *Witness) { clear(w.Start) }, "has changed by 0"},
		{"an infeasible start", func(w *Witness) { w.Start[0] = math.Nextafter(1, 2) }, "infeasible"},
		{"weaker coupling", func(w *Witness) {
			alter(t, w, func(s *reference.Spec) { s.Objective = prooftest.Quadratic(t, prooftest.Clique(3, 0.1), nil) })
		}, "f does not rise"},
		{"no box", func(w *Witness) { alter(t, w, func(s *reference.Spec) { s.Sets = nil }) }, "unbounded below"},
	})
}

func TestAscentIsDecidedToTheLastBit(t *testing.T) {
	for phrase, set := range map[string]reference.Set{"exact arithmetic": reference.Space{}, "rigorous enclosures": reference.Ball{Radius: 9}} {
		// One step multiplies x by 1 − γ, and f is too small for float64.
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: []reference.Set{set}}
		w := witness(t, Ascent, spec, math.Nextafter(2, 3), []float64{1e-200}, reference.Fresh(), 1)
		accepted(t, w, phrase)
		w.Stepsizes[0] = 2
		rejected(t, w, "rise")
		w.Stepsizes[0] = math.Nextafter(2, 1)
		rejected(t, w, "f does not rise")
	}
}

// bothMethodsFind checks the rise of each drawn witness, which is known to within that share of itself.
func bothMethodsFind(t *testing.T, trials int, share float64, draw func(seed int) (*Witness, float64)) {
	rises := 0
	for seed := range trials {
		w, want := draw(seed)
		for _, lap := range []Lap{{Method: hint.Exact}, {Method: hint.Enclosure, Bits: 96}} {
			finding, err := checkHint(t, w, Proof{Lap: &lap})
			got := cmp.Or(finding, &Finding{}).Rise
			if (err == nil) != (want > 0) || err == nil && (got > want*(1+share) || got < want*(1-share-0x1p-51)) {
				t.Errorf("seed %d: got %v, %v; want %v", seed, got, err, want)
			}
		}
		if want > 0 {
			rises++
		}
	}
	if rises < trials/5 || rises > trials*4/5 {
		t.Errorf("%d of %d runs rise, so one verdict is hardly tested", rises, trials)
	}
}

func TestBothMethodsAgreeWithRationals(t *testing.T) {
	bothMethodsFind(t, 40, 0, func(seed int) (*Witness, float64) {
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), 2, prooftest.Simplices, 14)
		xs := ratRun(t, run, len(schedule.Ages))
		want, _ := new(big.Rat).Sub(ratValue(run.Problem, xs[len(xs)-1]), ratValue(run.Problem, xs[0])).Float64()
		return &Witness{Claim: Ascent, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}, want
	})
}

func TestAscentOnBallsAgreesWithTheReference(t *testing.T) {
	for seed := range 60 {
		run, schedule := prooftest.Run(t, prooftest.Rand(seed), 3, prooftest.Balls, 20)
		f := run.Problem.Objective()
		want := f.Value(prooftest.Must(run.Observe(t.Context(), len(schedule.Ages), nil))(t)) - f.Value(run.Start)
		finding, err := (&Witness{Claim: Ascent, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}).Verify(t.Context())
		if math.Abs(want) > 1e-9 && (err == nil) != (want > 0) || err == nil && math.Abs(finding.Rise-want) > 1e-9*(1+want) {
			t.Errorf("seed %d: got %+v, %v; want %v", seed, finding, err, want)
		}
	}
}

func TestAVeryLongAscentUsesEnclosures(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.3), nil)}
	accepted(t, witness(t, Ascent, spec, 1.539, []float64{1, 0.1}, reference.Fresh(), 20_000), "rigorous enclosures")
}

func TestAscentSaysWhenAssumption2IsUndecided(t *testing.T) {
	w := witness(t, Ascent, undecidedSpec(t), 3, []float64{0.5, 0, 0}, reference.Fresh(), 2)
	accepted(t, w, "(Assumption 2) was not decided")
}
