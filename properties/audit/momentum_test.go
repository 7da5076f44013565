package audit

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/reference"
)

func withMomentum(p *reference.Problem, momentum ...float64) *reference.Problem {
	spec := p.Spec()
	spec.Momentum = momentum
	return must(reference.NewProblem(spec))
}

// parabola is f(x) = ½x² from 1.
func parabola(momentum ...float64) *reference.Problem {
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1}})), nil))
	return must(reference.NewProblem(reference.Spec{Objective: f, Start: []float64{1}, Momentum: momentum}))
}

// solversHistory logs a solver's own values, under the versions of the run's schedule.
func solversHistory(t *testing.T, solver properties.Solver, c properties.Case) []byte {
	t.Helper()
	x := must(solver(t.Context(), c.Run, c.Steps))
	times := make([][]int, c.Problem.Agents())
	must(c.Observe(t.Context(), c.Steps, func(s reference.Step) bool {
		for i, idle := range s.Move.Idle {
			if !idle {
				times[i] = append(times[i], s.Time)
			}
		}
		return true
	}))
	return shuffledHistory(t, c.Run, c.Steps, func(agent, version int, value []float64) {
		from, _ := c.Problem.Block(agent)
		copy(value, x[times[agent][version-1]+1][from:])
	})
}

func TestRightUpdatesWithMomentumAndJitterAreValid(t *testing.T) {
	cases := generate.Cases(generate.Options{MaxAgents: 4, Additions: must(properties.ParseAdditions("all", "momentum", "jitter"))})
	for k := range 60 {
		c := cases.Example(k)
		history := shuffledHistory(t, c.Run, c.Steps, nil)
		r := mustAudit(t, c.Problem, c.Stepsizes, history)
		if !r.Valid() || r.Descent.Violation > 0 || r.surelyBeyond || r.failsOnOneThread() {
			t.Fatalf("case %d: %q\n%v", k, r.Findings(), c)
		}
		replay, _ := labelled(t, c.Problem, c.Stepsizes, history)
		if x := must(replay.Observe(t.Context(), r.Steps, nil)); !slices.Equal(x, r.X) {
			t.Fatalf("case %d: on the network that occurred the run ends at %v, want %v", k, x, r.X)
		}
	}
}

func TestAnotherMomentumIsNamed(t *testing.T) {
	spec := ring(4, 1, 3, 2).Spec()
	spec.Blocks, spec.Gaps, spec.Start = []int{2, 2}, nil, []float64{1, 0, 0.5, 0.5}
	spec.Sets = []reference.Set{reference.Ball{Radius: 1}, reference.Ball{Radius: 0.75}}
	balls := must(reference.NewProblem(spec))
	spec.Sets, spec.L1 = nil, []float64{0.5}
	for name, p := range map[string]*reference.Problem{"a ring": ring(4, 1, 3, 2), "balls": balls, "l1": must(reference.NewProblem(spec)), "a parabola": parabola()} {
		each := []float64{0.5, 0, 0.25, 0.875}[:p.Agents()]
		for _, c := range []struct{ declared, used []float64 }{
			{used: []float64{0.9}},
			{used: []float64{0.001}},
			{used: []float64{1.0 / 3}},
			{used: each},
			{declared: []float64{0.9}, used: []float64{0}},
			{declared: []float64{0.9}, used: []float64{0.95}},
		} {
			run := runOf(withMomentum(p, c.used...), 0.04, reference.Random(1))
			history := shuffledHistory(t, run, 24, nil)
			r := mustAudit(t, withMomentum(p, c.declared...), run.Stepsizes, history)
			near := func(got, want float64) bool { return got == want || want == 1.0/3 && math.Abs(got-want) < 1e-10 }
			if !slices.EqualFunc(r.LikelyMomentum, c.used, near) || r.Slip.Kind != OtherMomentum || !strings.HasSuffix(r.Slip.Explanation, "all are right.") {
				t.Errorf("%s, %+v: got %v and %+v", name, c, r.LikelyMomentum, r.Slip)
			} else if again := mustAudit(t, withMomentum(p, r.LikelyMomentum...), run.Stepsizes, history); !again.Valid() {
				t.Errorf("%s, %+v: with that momentum, %q", name, c, again.Findings())
			}
		}
	}
}

func TestMomentumIsSeenThroughRounding(t *testing.T) {
	p := ring(4, 1, 3, 2)
	run := runOf(withMomentum(p, 0.9), 0.09, reference.Random(1))
	for name, round := range map[string]func(float64) float64{
		"single precision": func(v float64) float64 { return float64(float32(v)) },
		"six decimals":     func(v float64) float64 { return math.Round(v*1e6) / 1e6 },
	} {
		history := shuffledHistory(t, run, 60, func(_, _ int, value []float64) { value[0] = round(value[0]) })
		r := mustAudit(t, p, run.Stepsizes, history)
		if fmt.Sprint(r.LikelyMomentum) != "[0.9]" || !strings.Contains(r.Findings()[0], "nearly right. If that is meant, set Spec.Momentum to [0.9].") {
			t.Errorf("%s: %q", name, r.Findings())
		}
		if r = mustAudit(t, run.Problem, run.Stepsizes, history); r.LikelyMomentum != nil || r.Slip.Tolerance == 0 {
			t.Errorf("%s, with the momentum declared: %q", name, r.Findings())
		}
	}
}

// On a parabola each step is a fixed multiple of the last, sooner or later, so some β explains nearly every wrong update.
func TestOtherFaultsAreNotTakenForMomentum(t *testing.T) {
	for _, p := range []*reference.Problem{parabola(), parabola(0.5), ring(3, 1, 2, 1), withMomentum(ring(3, 1, 2, 1), 0.5)} {
		c := properties.Case{Run: runOf(p, 0.02, reference.Random(1)), Steps: 120 / p.Agents() / p.Agents()}
		for _, fault := range slices.Concat(faults.Solvers(), faults.Momentum()) {
			if fault.Name == "momentum ignored" || fault.Name == "momentum times the stepsize" {
				continue // these are another momentum
			}
			r := mustAudit(t, p, c.Stepsizes, solversHistory(t, fault.Solve, c))
			if r.LikelyMomentum != nil {
				t.Errorf("%s, on %d agents with β = %v: %q", fault.Name, p.Agents(), p.Momentum(0), r.Findings())
			}
			named := map[string]string{"dampening": "dampening", "Nesterov's look-ahead": "Nesterov's method"}[fault.Name]
			if named != "" && p.Momentum(0) > 0 && !strings.Contains(r.Faults[0].Cause, named) {
				t.Errorf("%s: %q", fault.Name, r.Findings())
			}
		}
	}
}

func TestMomentumCarriesOneWrongValueIntoTwoUpdates(t *testing.T) {
	run := runOf(parabola(0.9), 0.05, reference.Fresh())
	history := shuffledHistory(t, run, 20, func(_, version int, value []float64) {
		if version == 5 {
			value[0]++
		}
	})
	if r := mustAudit(t, run.Problem, run.Stepsizes, history); r.Faulty != 1 || r.Consequences != 2 {
		t.Errorf("%d faults and %d consequences", r.Faulty, r.Consequences)
	}
	spec := run.Problem.Spec()
	spec.Start = []float64{2}
	r := mustAudit(t, must(reference.NewProblem(spec)), run.Stepsizes, shuffledHistory(t, run, 20, nil))
	if r.Faulty != 2 || !strings.Contains(r.Faults[1].Cause, "check that the problem's start") {
		t.Errorf("another start: %+v", r.Faults)
	}
}

func TestAKilledRunWithMomentum(t *testing.T) {
	run := runOf(withMomentum(ring(3, 1, 2, 0), 0.5), 0.4, reference.Stalest())
	lines := slices.Collect(bytes.Lines(shuffledHistory(t, run, 40, nil)))
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return bytes.HasPrefix(line, []byte(`{"agent": 0, "version": 35,`)) })
	r := mustAudit(t, run.Problem, run.Stepsizes, append(slices.Concat(lines...), `{"agent": 0, "vers`...))
	// Two of its agent's updates need the lost version, and one of each neighbour's.
	if !r.Valid() || r.Unchecked != 4 {
		t.Errorf("%d unchecked: %q", r.Unchecked, r.Findings())
	}
}

// On a parabola, heavy-ball steps are stable up to 2(1 + β), and f swings for long on its way down.
func TestTheReplayOnOneThreadHasMomentum(t *testing.T) {
	for _, c := range []struct {
		momentum, stepsize float64
		fails              bool
	}{{0.9, 3.7, false}, {0.9, 3.9, true}, {0.99, 0.01, false}, {0.99, 1, false}, {0.999, 0.001, false}} {
		p := parabola(c.momentum)
		run := reference.Run{Problem: p, Stepsizes: []float64{c.stepsize}, Start: p.Start(), Schedule: reference.Fresh()}
		r := mustAudit(t, p, run.Stepsizes, shuffledHistory(t, run, 200, nil))
		if r.failsOnOneThread() != c.fails || !c.fails && r.swings {
			t.Errorf("%+v: on one thread %q, with the findings %q", c, r.OneThread, r.Findings())
		}
	}
}

// These stepsizes diverge if the agents take turns, and converge if they move together from fresh reads.
func TestStalenessIsNotClearedByAnOrderThatTheRunDidNotHave(t *testing.T) {
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})), nil))
	for threads, want := range map[int]Trend{1: Diverged, 2: Converged} {
		p := must(reference.NewProblem(reference.Spec{Objective: f, Start: []float64{8, -3}, Momentum: []float64{0.9}, Threads: threads, Delay: 3 * (threads - 1)}))
		run := reference.Run{Problem: p, Stepsizes: []float64{0.3, 0.3}, Start: p.Start(), Schedule: reference.Stalest()}
		if r := mustAudit(t, p, run.Stepsizes, shuffledHistory(t, run, 400, nil)); r.Outcome.Trend != Diverged || r.OneThread != want {
			t.Errorf("on %d threads: %q", threads, r.Findings())
		}
	}
}

func TestAdviceHasTheMomentumAndCapsHaveNoJitter(t *testing.T) {
	spec := parabola(0.9).Spec()
	spec.OwnDelays = []int{3}
	p := must(reference.NewProblem(spec))
	const threshold = 0.03478 // of that constant age
	run := reference.Run{Problem: p, Stepsizes: []float64{0.1}, Start: p.Start(), Schedule: reference.Stalest()}
	r := mustAudit(t, p, run.Stepsizes, shuffledHistory(t, run, 300, nil))
	advice := must(r.Advise(t.Context(), certify.Options{Effort: 0.01}))
	if r.Outcome.Trend != Diverged || r.OneThread == Diverged || advice.AsRun != nil || advice.OneThread == nil {
		t.Fatalf("%q, with the advice %+v", r.Findings(), advice)
	}
	for name, c := range map[string]*proofs.Certificate{"the safe rate": advice.SafeRate, "the cap": advice.Caps[0].Certificate} {
		constant := c.Problem.LeastAge(0, 0) == 3
		if c.Problem.Momentum(0) != 0.9 || c.Stepsizes[0] > threshold || c.Stepsizes[0] < threshold/2 || constant != (c == advice.SafeRate) {
			t.Errorf("%s is %v, on %+v", name, c.Stepsizes, c.Problem.Spec())
		}
	}
}
