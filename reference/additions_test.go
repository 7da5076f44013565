package reference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

func TestAStaleOwnBlockEntersTheGradientOnly(t *testing.T) {
	for _, spec := range []reference.Spec{{OwnDelays: []int{2}}, {Delays: matrix([]float64{2})}} {
		spec.Objective = clique(1, 1, 0)
		p := problem(problem(spec).Spec())
		run := reference.Run{Problem: p, Stepsizes: []float64{0.5}, Start: []float64{8}, Schedule: reference.Stalest()}
		if diff := cmp.Diff([][]float64{{8}, {4}, {0}, {-4}, {-6}, {-6}}, must(run.Trajectory(t.Context(), 5))); diff != "" {
			t.Error(diff)
		}
		if got := p.LocalRule(1)[0]; got != 0.4 {
			t.Errorf("the local rule gives %v, want 2/5", got)
		}
		for age, want := range map[int]string{2: "", 3: "link [0, 0]"} {
			wantError(t, p.CheckRepeated(&reference.Recorded{Links: [][2]int{{0, 0}}, Ages: [][]int{{age}}}), want)
		}
	}
}

func TestTheSoftThresholdUsesEachVariablesStepsize(t *testing.T) {
	p := problem(reference.Spec{
		Objective: must(reference.NewQuadratic(clique(4, 1, 0).Q(), []float64{-8, 8, -1, -8})),
		Blocks:    []int{4}, L1: []float64{2, 4, 2, 2},
		Sets: []reference.Set{reference.Box{Lower: []float64{-9, -9, -9, -9}, Upper: []float64{9, 9, 9, 1}}},
	})
	run := reference.Run{Problem: p, Stepsizes: []float64{0.5, 0.25, 1, 1}, Start: p.Start(), Schedule: reference.Fresh()}
	if got := must(run.Observe(t.Context(), 1, nil)); !slices.Equal(got, []float64{3, -1, 0, 1}) {
		t.Errorf("one step gave %v", got)
	}
	if got := p.Residual([]float64{3, -1, 0.5, 0}); math.Abs(got*got-19.25) > 0x1p-44 {
		t.Errorf("the residual is %v, want the norm of (3, 3, ½, 1)", got)
	}
	// Each variable is apart from the others, with curvature 1, so the residual is the error.
	got := must(run.Solve(t.Context(), 1e-12, 1000))
	if !got.Converged || floats.Distance(got.X, []float64{6, -4, 0, 1}, 2) > 1e-12 || math.Abs(got.Value+31.5) > 0x1p-44 {
		t.Errorf("got %+v", got)
	}
}

func TestMeanWeighsTheLossAndNotTheRidge(t *testing.T) {
	sum := must(reference.NewRegression(reference.LeastSquares, matrix([]float64{1}, []float64{3}), []float64{0, 0}, 3))
	if mean, x := sum.Mean(), []float64{2}; sum.Value(x) != 26 || mean.Value(x) != 16 || mean.Mean().Weight() != 0.5 {
		t.Errorf("the sum gives %v and the mean %v", sum.Value(x), mean.Value(x))
	}
}

func TestJacobiRule(t *testing.T) {
	logistic := must(reference.NewRegression(reference.Logistic, matrix([]float64{4, 0}, []float64{0, 2}), []float64{1, 1}, 1.5)).Mean()
	for f, want := range map[reference.Objective][]float64{quadratic([]float64{4, 1}, []float64{1, 8}): {1.75, 0.875}, logistic: {2, 3.5}} {
		if got := must(problem(reference.Spec{Objective: f, Blocks: []int{2}}).JacobiRule(7)); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for want, spec := range map[string]reference.Spec{
		"variable 0 is 0":    {Objective: clique(2, 0, 1)},
		"works with boxes":   {Objective: clique(2, 1, 0), Blocks: []int{2}, Sets: []reference.Set{reference.Simplex{Total: 1}}},
		"built-in objective": {Objective: givenConstants{clique(1, 1, 0), matrix([]float64{1})}},
	} {
		_, err := problem(spec).JacobiRule(1)
		wantError(t, err, want)
	}
}

func TestTheThreadLimit(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(3, 2, 1), Threads: 2})
	for want, idle := range map[string][][]int{
		"": append(slices.Repeat([][]int{{0}}, 99), []int{1, 2}),
		"step 1: agent 2 updates as well as 2 others": {{0}, {}},
		"agent 0 never updates":                       {{0}, {0, 1}},
	} {
		wantError(t, p.CheckRepeated(&reference.Recorded{Ages: make([][]int, len(idle)), Idle: idle}), want)
	}
}

func TestSchedulesKeepThreadsAndGapsTogether(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	specs := []reference.Spec{
		{Objective: clique(6, 2, 1), Threads: 2, Gaps: []int{2, 2, 2, 2, 2, 2}},
		{Objective: clique(5, 2, 1), Threads: 1, Gaps: []int{15, 1, 7, 15, 3}},
		{Objective: clique(5, 2, 1), Threads: 2},
	}
	for range 40 {
		gaps, needed := make([]int, 2+random.IntN(12)), 0.0
		for i := range gaps {
			gaps[i] = random.IntN(40)
			needed += 1 / float64(gaps[i]+1)
		}
		specs = append(specs, reference.Spec{Objective: clique(len(gaps), 2, 1), Gaps: gaps, Threads: int(2*needed) + 1})
	}
	for _, spec := range specs {
		spec.Delay = 2
		p := problem(spec)
		for name, schedule := range everySchedule() {
			updates := make([]int, p.Agents())
			for _, idle := range must(reference.Record(p, schedule, 100)).Idle {
				if p.Threads() < p.Agents() && len(idle) != p.Agents()-p.Threads() {
					t.Fatalf("%s, %+v: %d agents rest", name, spec, len(idle))
				}
				for _, i := range idle {
					updates[i]--
				}
			}
			if slices.Contains(updates, -100) {
				t.Errorf("%s, %+v: an agent never updates", name, spec)
			}
		}
	}
}

func TestThreadRuleFollowsItsFormula(t *testing.T) {
	const n, longest = 6, 4
	random := rand.New(rand.NewPCG(2, 2))
	for threads := 1; threads <= n+1; threads++ {
		half := fill(n, n, func(_, _ int) float64 { return float64(random.IntN(9)) })
		l := fill(n, n, func(i, j int) float64 { return half[min(i, j)][max(i, j)] })
		delays := fill(n, n, func(_, _ int) float64 { return float64(random.IntN(longest + 1)) })
		p := problem(reference.Spec{Objective: quadratic(l...), Delays: matrix(delays...), Threads: threads})
		ones := slices.Repeat([]float64{1}, n)
		constants, scales := must(p.DescentConstants(ones)), must(p.ThreadScales(ones))
		for i, got := range p.ThreadRule(1) {
			top := func(count int, member func(j int) bool) float64 {
				members := make([]float64, n+1)
				for j := range n {
					if member(j) {
						members[j] = l[i][j]
					}
				}
				slices.Sort(members)
				return floats.Sum(members[n+1-count:])
			}
			load := l[i][i] + top(threads-1, func(j int) bool { return j != i })
			for k := 1.0; k <= longest; k++ {
				load += top(threads, func(j int) bool { return delays[i][j] >= k }) + top(threads, func(j int) bool { return delays[j][i] >= k })
			}
			if got != 2/load || constants[i] != 1-load/2 || scales[i] != load/2 {
				t.Errorf("%d threads, agent %d: γ = %v, C = %v and the scale is %v, but the load is %v", threads, i, got, constants[i], scales[i], load)
			}
		}
	}
}
