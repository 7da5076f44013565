package proofs_test

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// computedClaims tie what Coq computes to the definitions of the theorems.
const computedClaims = `(iterates_are_the_run : forall q w stepsizes momentum lambda start lipschitz x,
  Stalemate.Extensions.momentum_run (real_problem q lipschitz) w (fun i => Q2R (nth i stepsizes 0%Q))
    (fun i => Q2R (nth i momentum 0%Q)) (real_l1 q lipschitz lambda) x ->
  x O = to_real start ->
  forall m t i k, (t <= m)%nat -> (i < length (blocks q))%nat -> (k < size q i)%nat ->
    x t i k = to_real (nth t (iterates q w stepsizes momentum lambda start m) []) i k),
(computed_load_is_thread_load : forall q lipschitz w P i,
  Q2R (Qthread_load q lipschitz w P i) = Stalemate.Extensions.thread_load (real_problem q (to_real lipschitz)) w P i)`

// A coqRun is a run on a quadratic in a box, which both Coq and Replay compute.
type coqRun struct {
	name            string
	q               [][]float64
	r, lower, upper []float64
	gamma, start    []float64
	blocks, gaps    []int
	delay, steps    int
	additions       reference.Spec      // uneven delays, and what the paper lacks
	recorded        *reference.Recorded // nil for a random schedule
	problem         *reference.Problem
}

func coqRuns(t *testing.T) []*coqRun {
	t.Helper()
	none := math.Inf(1)
	uneven, err := reference.DenseMatrix([][]float64{{0, 3, 1, 2}, {0, 0, 2, 1}, {4, 1, 0, 2}, {1, 3, 0, 0}})
	if err != nil {
		t.Fatal(err)
	}
	runs := []*coqRun{{
		name: "stale_reads",
		q:    [][]float64{{2, 1, -1}, {1, 3, 0.5}, {-1, 0.5, 2}}, r: []float64{1, 0, -2},
		lower: []float64{-none, -none, -none}, upper: []float64{none, none, none},
		gamma: []float64{0.25, 0.125, 0.75}, start: []float64{1, -2, 3},
		blocks: []int{1, 1, 1}, gaps: []int{0, 0, 0},
		delay: 3, steps: 12,
	}, {
		name: "saddle_in_a_box", // the problem of Example.v
		q:    [][]float64{{1, 0, 0.375}, {0, 1, 0.5}, {0.375, 0.5, -1}}, r: []float64{0, 0, 0},
		lower: []float64{-1, -1, -1}, upper: []float64{1, 1, 1},
		gamma: []float64{0.5, 0.25}, start: []float64{1, 1, 0.5},
		blocks: []int{2, 1}, gaps: []int{0, 1},
		delay: 2, steps: 20,
	}, {
		name: "repeated_rows_and_one_sided_bounds",
		q: [][]float64{
			{2, 1, 0, -1, 0.5}, {1, -1, 2, 0, 1}, {0, 2, 3, 1, -1}, {-1, 0, 1, 2, 0}, {0.5, 1, -1, 0, 1},
		},
		r:     []float64{0.1, -1, 2, 0, -3},
		lower: []float64{0, -2, -none, -1, -none}, upper: []float64{none, 2, 0.5, 1, none},
		gamma: []float64{0.5, 0.375, 1.5}, start: []float64{1, 0.25, -1, 1, 0},
		blocks: []int{1, 2, 2}, gaps: []int{1, 2, 1},
		delay: 2, steps: 10,
		recorded: &reference.Recorded{
			Links: [][2]int{{0, 1}, {1, 0}, {1, 2}, {2, 0}},
			Ages:  [][]int{{2, 0, 1, 2}, {0, 2, 2, 1}, {1, 1, 0, 2}},
			Idle:  [][]int{{}, {0, 2}, {1}},
		},
	}, {
		name: "l1_own_delays_and_threads",
		q:    [][]float64{{2, 1, -1.5, 0.25}, {1, 3, 0.5, 2}, {-1.5, 0.5, 2, 1}, {0.25, 2, 1, 0.75}}, r: []float64{1, 0, -2, 0.5},
		lower: []float64{-none, -1, 0.25, -none}, upper: []float64{none, 1, 2, 1},
		gamma: []float64{0.25, 0.125, 0.75, 0.5}, start: []float64{1, -1, 2, 0.5},
		blocks: []int{1, 1, 1, 1}, steps: 16,
		additions: reference.Spec{L1: []float64{0.5, 1, 0.25, 2}, OwnDelays: []int{2, 0, 1, 3}, Threads: 2, Delays: uneven},
	}, {
		name: "momentum_with_all_the_others",
		q:    [][]float64{{2, 1, -1.5}, {1, 3, 0.5}, {-1.5, 0.5, 2}}, r: []float64{1, 0, -2},
		lower: []float64{-none, -0.25, 0.25}, upper: []float64{none, 1, 1.5},
		gamma: []float64{0.25, 0.125, 0.5}, start: []float64{1, 1, 0.5},
		blocks: []int{1, 1, 1}, delay: 2, steps: 14,
		additions: reference.Spec{
			Momentum: []float64{0.5, 0.875, 0.25}, L1: []float64{0.5, 0.25, 0.25}, OwnDelays: []int{1, 0, 2}, Threads: 2,
		},
	}}
	for _, run := range runs {
		run.problem = run.newProblem(t, true)
		if run.recorded == nil {
			if run.recorded, err = reference.Record(run.problem, reference.Random(1), run.steps); err != nil {
				t.Fatal(err)
			}
		}
	}
	return runs
}

func (c *coqRun) newProblem(t *testing.T, boxed bool) *reference.Problem {
	t.Helper()
	q, err := reference.DenseMatrix(c.q)
	if err != nil {
		t.Fatal(err)
	}
	f, err := reference.NewQuadratic(q, c.r)
	if err != nil {
		t.Fatal(err)
	}
	spec := c.additions
	spec.Objective, spec.Blocks, spec.Delay, spec.Gaps = f, c.blocks, c.delay, c.gaps
	if boxed {
		upper := inBlocks(c.upper, c.blocks)
		for i, lower := range inBlocks(c.lower, c.blocks) {
			spec.Sets = append(spec.Sets, reference.Box{Lower: lower, Upper: upper[i]})
		}
	}
	problem, err := reference.NewProblem(spec)
	if err != nil {
		t.Fatal(err)
	}
	return problem
}

// replay returns the coordinates of x(0), x(1), … as one list of fractions.
func (c *coqRun) replay(t *testing.T, p *reference.Problem, schedule *reference.Recorded) (fractions []string) {
	t.Helper()
	run := reference.Run{Problem: p, Stepsizes: c.gamma, Start: c.start, Schedule: schedule}
	iterates, err := proofs.Replay(t.Context(), run, c.steps)
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range slices.Concat(iterates...) {
		fractions = append(fractions, x.String())
	}
	return fractions
}

func printedFractions(printed string) (fractions []string) {
	for _, match := range regexp.MustCompile(`\(\s*(-?\d+),\s*(\d+)\)`).FindAllStringSubmatch(printed, -1) {
		fractions = append(fractions, match[1]+"/"+match[2])
	}
	return fractions
}

// compareLoads checks the constants C_i = 1 − β_i − load/2 at stepsize 1, where the constants
// L_ij are short enough for float64 to add exactly.
func (c *coqRun) compareLoads(t *testing.T, printed string) {
	t.Helper()
	constants, err := c.problem.DescentConstants(slices.Repeat([]float64{1}, len(c.blocks)))
	if err != nil {
		t.Fatal(err)
	}
	var loads []string
	for i, constant := range constants {
		load := 2 * (1 - c.problem.Momentum(i) - constant)
		loads = append(loads, new(big.Rat).SetFloat64(load).String())
	}
	if diff := cmp.Diff(loads, printedFractions(printed)); diff != "" {
		t.Errorf("the loads differ (-Go +Coq):\n%s", diff)
	}
}

func (c *coqRun) compare(t *testing.T, printed string) {
	t.Helper()
	computed := printedFractions(printed)
	if diff := cmp.Diff(c.replay(t, c.problem, c.recorded), computed); diff != "" {
		t.Errorf("the iterates differ (-Go +Coq):\n%s", diff)
	}

	// Agreement says nothing of a feature that leaves the run unchanged.
	matters := func(feature string, p *reference.Problem, without reference.Recorded) {
		if slices.Equal(c.replay(t, p, &without), computed) {
			t.Errorf("the run is the same without its %s", feature)
		}
	}
	fresh := reference.Recorded{Ages: make([][]int, len(c.recorded.Ages)), Idle: c.recorded.Idle}
	matters("stale reads", c.problem, fresh)
	termMatters := func(term string, remove func(*reference.Spec)) {
		spec := c.problem.Spec()
		remove(&spec)
		without, err := reference.NewProblem(spec)
		if err != nil {
			t.Fatal(err)
		}
		matters(term, without, *c.recorded)
	}
	if c.additions.Momentum != nil {
		termMatters("momentum", func(spec *reference.Spec) { spec.Momentum = nil })
	}
	if c.additions.L1 != nil {
		termMatters("l1 term", func(spec *reference.Spec) { spec.L1 = nil })
	} else if slices.Max(c.gaps) > 0 {
		matters("rests", c.problem, reference.Recorded{Links: c.recorded.Links, Ages: c.recorded.Ages})
	}
	if !math.IsInf(slices.Min(c.upper), 1) {
		matters("box", c.newProblem(t, false), *c.recorded)
	}
}

// runsScript has Coq write each run and its loads to files, as pairs of numerator and denominator.
func runsScript(runs []*coqRun) string {
	var script strings.Builder
	script.WriteString("Open Scope Z_scope.\nSet Printing Depth 100000.\nDefinition fractions := map (fun a => (Qnum a, Zpos (Qden a))).\n")
	for _, c := range runs {
		vector := func(v []float64) string { return coqTable(inBlocks(v, c.blocks), coqRational) }
		delays, lambda := make([][]int, len(c.blocks)), make([]float64, len(c.start))
		beta := make([]float64, len(c.blocks))
		for i := range delays {
			beta[i] = c.problem.Momentum(i)
			for j := range delays {
				delays[i] = append(delays[i], c.problem.Delay(i, j))
			}
		}
		copy(lambda, c.problem.L1())
		fmt.Fprintf(&script, "Definition %s_problem := {| blocks := %s%%nat; hessian := %s; linear := %s; lower := %s; upper := %s |}.\n",
			c.name, coqList(c.blocks, strconv.Itoa), coqTable(inBlocks(c.q, c.blocks), vector), vector(c.r),
			coqTable(inBlocks(c.lower, c.blocks), coqBound), coqTable(inBlocks(c.upper, c.blocks), coqBound))
		fmt.Fprintf(&script, "Definition %s_network := recorded %s%%nat %s%%nat %s%%nat.\n",
			c.name, coqTable(delays, strconv.Itoa), coqList(c.recorded.Ages, c.coqAges), coqTable(c.recorded.Idle, strconv.Itoa))
		fmt.Fprintf(&script, `Redirect "%[1]s" Eval vm_compute in
  fractions (concat (concat (iterates %[1]s_problem %[1]s_network %s %s %s %s %d%%nat))).
`, c.name, coqList(c.gamma, coqRational), coqList(beta, coqRational), vector(lambda), vector(c.start), c.steps)
		fmt.Fprintf(&script, `Redirect "%[1]s_loads" Eval vm_compute in
  fractions (tabulate %d%%nat (Qthread_load %[1]s_problem %[3]s %[1]s_network %[4]d%%nat)).
`, c.name, len(c.blocks), coqTable(c.problem.Lipschitz().Dense(), coqRational), c.problem.Threads())
	}
	return script.String()
}

// coqAges writes one row of ages as a matrix, by reader and source.
func (c *coqRun) coqAges(row []int) string {
	ages := make([][]int, len(c.blocks))
	for reader := range ages {
		ages[reader] = make([]int, len(c.blocks))
	}
	for k, link := range c.recorded.Links {
		ages[link[0]][link[1]] = row[k]
	}
	return coqTable(ages, strconv.Itoa)
}

func inBlocks[T any](items []T, sizes []int) (blocks [][]T) {
	for _, size := range sizes {
		blocks, items = append(blocks, items[:size]), items[size:]
	}
	return blocks
}

func coqList[T any](items []T, write func(T) string) string {
	written := make([]string, len(items))
	for i, item := range items {
		written[i] = write(item)
	}
	return "[" + strings.Join(written, "; ") + "]"
}

func coqTable[T any](rows [][]T, write func(T) string) string {
	return coqList(rows, func(row []T) string { return coqList(row, write) })
}

func coqRational(x float64) string {
	exact := new(big.Rat).SetFloat64(x)
	return fmt.Sprintf("(Qmake (%s) %s)", exact.Num(), exact.Denom())
}

func coqBound(x float64) string {
	if math.IsInf(x, 0) {
		return "None"
	}
	return "Some " + coqRational(x)
}
