package proofs

import (
	"math/big"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// These tests show, in exact arithmetic, the slips of docs/errata.md that can be
// shown on numbers.

func wantRat(t *testing.T, name string, got *big.Rat, numerator, denominator int64) {
	t.Helper()
	if want := big.NewRat(numerator, denominator); got.Cmp(want) != 0 {
		t.Errorf("%s is %s, want %s", name, got.RatString(), want.RatString())
	}
}

// coveredPair is a problem with Q = [1 1; 1 2], whose stepsizes ¼ Theorem 1 covers.
func coveredPair(t *testing.T, spec reference.Spec) reference.Run {
	t.Helper()
	spec.Objective = prooftest.Quadratic(t, [][]float64{{1, 1}, {1, 2}}, nil)
	p := prooftest.Must(reference.NewProblem(spec))(t)
	run := reference.Run{Problem: p, Stepsizes: []float64{0.25, 0.25}, Start: p.Start()}
	if scales := prooftest.Must(p.Scales(run.Stepsizes))(t); slices.Max(scales) >= 1 { // small integers over 8, so exact
		t.Fatalf("the scales are %v", scales)
	}
	return run
}

func TestErratumTheWindowSumsAreNotEqual(t *testing.T) {
	run := coveredPair(t, reference.Spec{Delay: 1, Start: []float64{1, 1}})
	run.Schedule = reference.Stalest()
	x := prooftest.Must(Replay(t.Context(), run, 2))(t)
	squaredStep := func(t int) *big.Rat {
		step := new(big.Rat).Sub(x[t+1][0], x[t][0])
		return step.Mul(step, step)
	}
	left, right, bound := new(big.Rat), new(big.Rat), new(big.Rat)
	for now := range 2 {
		for k := max(now-1, 0); k < now; k++ {
			left.Add(left, squaredStep(k))
			right.Add(right, squaredStep(now))
		}
		bound.Add(bound, squaredStep(now))
	}
	wantRat(t, "the left side", left, 16, 64)
	wantRat(t, "the right side", right, 9, 64)
	wantRat(t, "the bound", bound, 25, 64)
}

func TestErratumEachStepLiesInAtMostDWindows(t *testing.T) {
	const steps = 7
	for delay := range 4 {
		most, windows := 0, make([]int, steps)
		var try func(now int) // every choice of ages from now on
		try = func(now int) {
			if most = max(most, slices.Max(windows)); now == steps {
				return
			}
			before := slices.Clone(windows)
			try(now + 1)
			for k := now - 1; k >= max(now-delay, 0); k-- {
				windows[k]++
				try(now + 1)
			}
			copy(windows, before)
		}
		if try(0); most != delay {
			t.Errorf("with D = %d, a step lies in up to %d windows", delay, most)
		}
	}
}

// firstStep is Algorithm 1's first step from copies that may differ or be infeasible.
func firstStep(run reference.Run, copies ...[]*big.Rat) []*big.Rat {
	x := make([]*big.Rat, len(copies))
	for i, held := range copies {
		x[i] = addProduct(new(big.Rat).Set(held[i]), rat(-run.Stepsizes[i]), ratSlope(run.Problem, held, i))
		ratProject(run.Problem.Set(i), x[i:i+1])
	}
	return x
}

// From x(0) = 0, where f is 0, the descent inequality says that f cannot rise.
func TestErratumTheFirstCopiesMustBeEqualAndFeasible(t *testing.T) {
	zero, one := rat(0), rat(1)
	origin := []*big.Rat{zero, zero}
	run := coveredPair(t, reference.Spec{Delay: 1})
	wantRat(t, "f after equal copies", ratValue(run.Problem, firstStep(run, origin, origin)), 0, 1)
	wantRat(t, "f after unequal copies", ratValue(run.Problem, firstStep(run, []*big.Rat{zero, one}, []*big.Rat{one, zero})), 5, 32)

	run = coveredPair(t, reference.Spec{Delay: 1, Sets: boxes(2, 1, 2)})
	wantRat(t, "f after an infeasible start", ratValue(run.Problem, firstStep(run, origin, origin)), 5, 2)
}

// lopsided gives valid bounds of which one is loose.
type lopsided struct{ reference.Objective }

func (lopsided) Lipschitz([]int) (*reference.Matrix, error) {
	return reference.DenseMatrix([][]float64{{1, 3}, {1, 2}})
}

func TestErratumValidBoundsNeedNotBeSymmetric(t *testing.T) {
	f := coveredPair(t, reference.Spec{}).Problem.Objective()
	least := prooftest.Must(f.Lipschitz([]int{1, 1}))(t)
	given := prooftest.Must(lopsided{f}.Lipschitz(nil))(t)
	for e := range least.Entries() {
		if given.At(e.Row, e.Column) < e.Value {
			t.Fatalf("L[%d][%d] is no bound", e.Row, e.Column)
		}
	}
	// The appendix turns Σ_i Σ_j L_ji ‖s_i‖² into Σ_i Σ_j L_ij ‖s_i‖². Take s = (0, 1).
	ones := []*big.Rat{rat(1), rat(1)}
	wantRat(t, "the sum before", ratRow(given.Transpose(), 1, ones, 0), 5, 1)
	wantRat(t, "the sum after", ratRow(given, 1, ones, 0), 3, 1)

	repaired := prooftest.Must(reference.NewProblem(reference.Spec{Objective: lopsided{f}}))(t).Lipschitz()
	if repaired.At(0, 1) != 3 || repaired.At(1, 0) != 3 {
		t.Errorf("the repaired bounds are %v", repaired.Dense())
	}
}

func TestErratumThePrintedGlobalStepsizeIsTwiceTheRule(t *testing.T) {
	// 4.4721² < 20 < 4.4722², and the stepsize falls as the root grows.
	below, above := big.NewRat(44721, 10_000), big.NewRat(44722, 10_000)
	if new(big.Rat).Mul(below, below).Cmp(rat(20)) >= 0 || new(big.Rat).Mul(above, above).Cmp(rat(20)) <= 0 {
		t.Fatal("√20 is not enclosed")
	}
	for _, c := range []struct {
		factor float64 // of √N·B
		want   string
	}{{2, "0.0001056"}, {1, "0.0002101"}} {
		for _, root := range []*big.Rat{below, above} {
			stepsize := new(big.Rat).Quo(big.NewRat(95*2, 100*100), addProduct(rat(1), rat(c.factor*20), root))
			if got := stepsize.FloatString(7); got != c.want {
				t.Errorf("0.95·2/(L(1 + %v√N·B)) is %s, want %s", c.factor, got, c.want)
			}
		}
	}
}

// Agent 0 updates at even steps from a current copy, and is handed x_1(0) at odd ones.
func TestErratumARestingAgentsCopyNeedNotConverge(t *testing.T) {
	const steps = 100
	run := coveredPair(t, reference.Spec{Gaps: []int{1, 0}, Start: []float64{0, 1}})
	schedule := &reference.Recorded{Links: [][2]int{{0, 1}}}
	for now := 0; now < steps; now += 2 {
		schedule.Ages, schedule.Idle = append(schedule.Ages, []int{0}, []int{now + 1}), append(schedule.Idle, nil, []int{0})
	}
	if err := run.Problem.CheckSchedule(schedule, steps); err != nil {
		t.Fatalf("Assumptions 4 and 5 fail: %v", err)
	}
	run.Schedule = schedule
	x := prooftest.Must(Replay(t.Context(), run, steps))(t)
	for now := 1; now < steps; now += 2 {
		held := x[now-schedule.Ages[now][0]][1]
		if miss := new(big.Rat).Sub(held, x[now][1]); miss.Cmp(rat(0.5)) < 0 {
			t.Errorf("at step %d the copy is off by only %s", now, miss.FloatString(6))
		}
	}
}

// Each row and column has at most two terms that are not zero, so its infinite sum is a finite one.
func TestErratumInfiniteSumsWithSignsCannotBeSwapped(t *testing.T) {
	term := func(i, j int) int { return map[int]int{0: 1, 1: -1}[j-i] }
	byRows, byColumns := 0, 0
	for outer := range 50 {
		for inner := range outer + 2 {
			byRows, byColumns = byRows+term(outer, inner), byColumns+term(inner, outer)
		}
		if byRows != 0 || byColumns != 1 {
			t.Fatalf("%d rows sum to %d and as many columns to %d", outer+1, byRows, byColumns)
		}
	}
}
