package proofs

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func TestAscentsWithTheAdditionsAgreeWithTheReference(t *testing.T) {
	bothMethodsFind(t, 100, 1e-9, func(seed int) (*Witness, float64) {
		run, schedule := prooftest.Extended(t, prooftest.Rand(seed), 3, prooftest.Kind(seed%2), 6)
		p, end := run.Problem, prooftest.Must(run.Observe(t.Context(), len(schedule.Ages), nil))(t)
		return &Witness{Claim: Ascent, Problem: p, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}, p.Cost(end) - p.Cost(run.Start)
	})
}

func TestDivergenceWithTheAdditions(t *testing.T) {
	for seed := range 24 {
		run, schedule := prooftest.Extended(t, prooftest.Rand(seed), 3, prooftest.Free, 300)
		w := &Witness{Claim: Divergence, Problem: run.Problem, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}
		scaleBy(w.Start, 1e6)
		if finding := accepted(t, w, "are unbounded"); finding.ListedRun && w.Problem.L1() != nil {
			t.Errorf("seed %d: with l1, only a start far enough out is proved to diverge", seed)
		}
		scaleBy(w.Stepsizes, 0.99/300)
		rejected(t, w, noGrowthSeen)
	}
}

func TestAConstantOwnAgeBreaksAtTheThresholdOfLevinAndMay(t *testing.T) {
	for _, age := range []int{1, 3, 8} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), OwnDelays: []int{age}}
		threshold := 2 * math.Sin(math.Pi/float64(4*age+2))
		accepted(t, witness(t, Divergence, spec, 1.002*threshold, []float64{1}, reference.Stalest(), 1), provedUnbounded)
		rejected(t, witness(t, Divergence, spec, 0.998*threshold, []float64{1}, reference.Stalest(), 1), noGrowthSeen)
	}
}

// crew has the first agents work for many steps, and then the others for one.
func crew(t testing.TB, threads int) *Witness {
	const n, shift = 48, 200
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(n, 0.072), nil), Threads: threads}
	w := witness(t, Divergence, spec, 1, prooftest.Normals(prooftest.Rand(1), n), reference.Fresh(), 1)
	w.Schedule = &reference.Recorded{}
	for row := range shift + (n-1)/threads {
		var idle []int
		for i := range n {
			if i/threads != max(0, row+1-shift) {
				idle = append(idle, i)
			}
		}
		w.Schedule.Ages, w.Schedule.Idle = append(w.Schedule.Ages, nil), append(w.Schedule.Idle, idle)
	}
	return w
}

func TestThreadsBreakOnlyPastTheirKnownLimit(t *testing.T) {
	accepted(t, crew(t, 16), provedUnbounded)
	safe := crew(t, 14)
	rejected(t, safe, noGrowthSeen)
	// All 48 at once would diverge, but no proof may count that run.
	if hintHolds(t, safe, Proof{Fresh: &Fresh{Direction: slices.Repeat([]float64{1}, 48)}}) {
		t.Error("more agents than threads were updated at once")
	}
	tooMany := crew(t, 16)
	tooMany.Schedule.Idle[0] = tooMany.Schedule.Idle[0][1:]
	rejected(t, tooMany, "not admissible")
}

// One thread and gaps of 2 allow three agents only to take turns, and then an own age of 1 changes nothing.
func TestAnAscentMustBeginAnAdmissibleSchedule(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 0), nil), OwnDelays: []int{1}, Threads: 1, Gaps: []int{2, 2, 2}}
	w := witness(t, Ascent, spec, 1.5, []float64{1, 0, 0}, reference.Fresh(), 1)
	w.Schedule = &reference.Recorded{Links: [][2]int{{0, 0}}, Ages: [][]int{{0}, {1}}, Idle: [][]int{{1, 2}, {1, 2}}}
	rejected(t, w, "falls due after the last row")
	alter(t, w, func(s *reference.Spec) { s.Gaps = nil })
	accepted(t, w, "is above its starting value")
}

func TestAThresholdHoldsACycleOrANearStart(t *testing.T) {
	single := func(claim Claim, stepsize, start float64) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), L1: []float64{1}}
		return witness(t, claim, spec, stepsize, []float64{start}, reference.Fresh(), 1)
	}
	// A step takes x to −(3|x| − 4)·sign x, so 2 is on a cycle, and parts the starts that settle from those that run off.
	accepted(t, single(Cycle, 4, 2), "every 2 steps")
	accepted(t, single(Divergence, 4, 2.001), "a large enough multiple of the listed start")
	rejected(t, single(Divergence, 4, 1.999), noGrowthSeen)
	accepted(t, single(Ascent, 4, math.Nextafter(2, 3)), "f with its l1 term is above")
	rejected(t, single(Ascent, 4, 2), "does not rise")

	w := boxCycle(t, 6, 4)
	alter(t, w, func(s *reference.Spec) { s.L1 = []float64{0.8} })
	exactAndEnclosedCyclesAgree(t, settled(t, w))
}

func TestAnEnclosedChangeAllowsForTheL1Term(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{0}}, nil), L1: []float64{3}}
	low, high, err := prepare(t, witness(t, Ascent, spec, 1, []float64{0}, reference.Fresh(), 1)).encloseChange(newMeter(t), 1, 4)
	if err != nil || low.Float() != -2*3.0/16 || high.Float() != 2*3.0/16 {
		t.Errorf("got %v to %v, %v", low.Float(), high.Float(), err)
	}
}

func TestWithAThresholdGrowthAloneProvesNothing(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil)}
	w := witness(t, Divergence, spec, 3, []float64{1}, reference.Fresh(), 1)
	growth := Proof{Growth: &Growth{Steps: 20, Bits: 128}}
	if !hintHolds(t, w, growth) {
		t.Fatal("the run does not grow with no threshold")
	}
	alter(t, w, func(s *reference.Spec) { s.L1 = []float64{1} }) // it stops the run at once
	if hintHolds(t, w, growth) {
		t.Error("the growth of the linear run was taken for that of the listed one")
	}
}
