package audit

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// A snapshot is the shared memory of a solver at one moment.
type snapshot struct {
	x        []float64
	versions []int
}

// interleave plays threads that each log the versions at one moment, and write some
// updates later. The function seen picks the x that goes into the gradient.
func interleave(t *testing.T, p *reference.Problem, start []float64, threads int, seen func(logged, now snapshot) []float64) *Report {
	t.Helper()
	const rate = 0.02
	random := rand.New(rand.NewPCG(1, 1))
	recorder := NewRecorder(p, rate)
	now := snapshot{x: slices.Clone(start), versions: make([]int, p.Agents())}
	take := func() snapshot { return snapshot{x: slices.Clone(now.x), versions: slices.Clone(now.versions)} }
	logged := slices.Repeat([]snapshot{take()}, threads)
	for turn := range 300 {
		thread, i := turn%threads, random.IntN(p.Agents())
		from, to := p.Block(i)
		gradient := make([]float64, to-from)
		p.Objective().Gradient(gradient, seen(logged[thread], now), from)
		for k, slope := range gradient {
			now.x[from+k] -= rate * slope
		}
		p.Set(i).Project(now.x[from:to])
		now.versions[i]++
		recorder.Record(i, now.versions[i], logged[thread].versions, now.x[from:to]...)
		logged[thread] = take()
	}
	return must(recorder.Check(t.Context(), Options{}))
}

func asLogged(logged, _ snapshot) []float64 { return logged.x }

// blaming counts the faults whose cause has some words.
func blaming(r *Report, words string) (n int) {
	for _, f := range r.Faults {
		if strings.Contains(f.Cause, words) {
			n++
		}
	}
	return n
}

func TestSharedAndTornReadsAreNamedAndNotTheStart(t *testing.T) {
	spec := clique(8, 0.3).Spec()
	spec.Blocks, spec.Sets, spec.Gaps = []int{4, 4}, nil, nil
	live := func(_, now snapshot) []float64 { return now.x }
	halfWritten := func(logged, now snapshot) []float64 { return slices.Concat(now.x[:2], logged.x[2:]) }
	for name, c := range map[string]struct {
		problem *reference.Problem
		threads int
		seen    func(logged, now snapshot) []float64
		cause   string
	}{
		"one block is newer":    {problem: ring(6, 1, 0, 0), threads: 2, seen: live, cause: "in place of its version"},
		"many blocks are newer": {problem: clique(8, 0.3), threads: 4, seen: live, cause: "other versions of 1 more block"},
		"a block is torn":       {problem: must(reference.NewProblem(spec)), threads: 2, seen: halfWritten, cause: "a torn read of agent 0's block"},
	} {
		if r := interleave(t, c.problem, c.problem.Start(), c.threads, asLogged); !r.Valid() {
			t.Fatalf("%s, with no race: %+v", name, r.Faults[0])
		}
		r := interleave(t, c.problem, c.problem.Start(), c.threads, c.seen)
		if r.Slip == nil || r.Slip.Kind != MixedReads || blaming(r, c.cause) == 0 || blaming(r, "start") > 0 {
			t.Errorf("%s: %+v, %+v", name, r.Slip, r.Faults[:3])
		}
	}
}

func TestTheStartIsBlamedOnlyIfItExplainsTheFaults(t *testing.T) {
	p := clique(8, 0.3)
	other := p.Start()
	other[3]++
	if r := interleave(t, p, other, 3, asLogged); r.Valid() || blaming(r, "the problem's start") != r.Faulty || r.Slip != nil {
		t.Errorf("another start: %+v, %+v", r.Slip, r.Faults)
	}
	// One first update is wrong, but others used the same start and are right.
	turn := 0
	once := func(logged, _ snapshot) []float64 {
		turn++
		if turn == 2 {
			return other
		}
		return logged.x
	}
	if r := interleave(t, p, p.Start(), 3, once); r.Faulty != 1 || r.Faults[0].Version != 1 || blaming(r, "a read that is torn") != 1 {
		t.Errorf("one bad read: %+v", r.Faults)
	}
}

// In a tight box many gradients lead to the same bound, so other reads fit by chance.
func TestAWrongGradientIsNotTakenForARace(t *testing.T) {
	shifted := func(logged, _ snapshot) []float64 {
		x := slices.Clone(logged.x)
		for k := range x {
			x[k] += 0.7
		}
		return x
	}
	spec := clique(8, 0.3).Spec()
	spec.Start = nil
	spec.Sets = slices.Repeat([]reference.Set{reference.Box{Lower: []float64{-0.05}, Upper: []float64{1}}}, 8)
	for _, p := range []*reference.Problem{clique(8, 0.3), must(reference.NewProblem(spec))} {
		r := interleave(t, p, p.Start(), 3, shifted)
		if r.Slip != nil || !strings.Contains(r.Faults[0].Cause, "the solver's gradient") || blaming(r, "start") > 0 {
			t.Errorf("%+v, %+v", r.Slip, r.Faults[:3])
		}
	}
}

// As a run converges, its errors pass through the size of the tolerance, where other reads fit by chance.
func TestAWrongStepsizeIsNotTakenForARace(t *testing.T) {
	for seed := range uint64(10) {
		m := newSharedMemory(clique(3, 0.3), 0.6)
		m.recorder = NewRecorder(m.p, 0.3)
		m.rounds(100, 1, rand.New(rand.NewPCG(seed, 1)))
		r := must(m.recorder.Check(t.Context(), Options{Tolerance: 1e-4}))
		if r.Slip != nil || !strings.Contains(r.Faults[0].Cause, "a stepsize of 0.6") {
			t.Errorf("seed %d: %+v, %+v", seed, r.Slip, r.Faults[0])
		}
	}
}
