package reference_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/reference"
)

func TestAlgorithm1ByHand(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(2, 2, 1), Delay: 2, Gaps: []int{0, 1}})
	run := reference.Run{Problem: p, Stepsizes: []float64{0.25, 0.5}, Start: []float64{8, 16}, Schedule: &reference.Recorded{
		Links: [][2]int{{0, 1}}, Ages: [][]int{{2}, {1}}, Idle: [][]int{{}, {1}},
	}}
	// Agent 0 reads x_1 at times 0 (clipped), 0, 0 and 2. Agent 1 reads fresh, and rests at odd steps.
	want := [][]float64{{8, 16}, {0, -4}, {-4, -4}, {-6, 2}, {-2, 2}}
	if diff := cmp.Diff(want, must(run.Trajectory(t.Context(), 4))); diff != "" {
		t.Error(diff)
	}
}

func TestSolveAgreesWithADirectSolution(t *testing.T) {
	const samples, n, ridge = 30, 6, 2
	rows, b := gaussian(1, samples, n), gaussian(2, 1, samples)[0]
	a := mat.NewDense(samples, n, slices.Concat(rows...))
	var hessian mat.Dense
	hessian.Mul(a.T(), a)
	for k := range n {
		hessian.Set(k, k, hessian.At(k, k)+ridge)
	}
	var pull, want mat.VecDense
	pull.MulVec(a.T(), mat.NewVecDense(samples, b))
	if err := want.SolveVec(&hessian, &pull); err != nil {
		t.Fatal(err)
	}
	pull.ScaleVec(-1, &pull)
	objectives := map[string]reference.Objective{
		"quadratic":     must(reference.NewQuadratic(matrix(fill(n, n, hessian.At)...), pull.RawVector().Data)),
		"least squares": must(reference.NewRegression(reference.LeastSquares, matrix(rows...), b, ridge)),
	}
	for kind, objective := range objectives {
		for _, blocks := range [][]int{{1, 1, 1, 1, 1, 1}, {3, 1, 2}, {6}} {
			p := problem(reference.Spec{Objective: objective, Blocks: blocks, Delay: 3, Gaps: slices.Repeat([]int{2}, len(blocks))})
			for name, schedule := range everySchedule() {
				run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.95), Start: p.Start(), Schedule: schedule}
				const tolerance = 1e-10
				got := must(run.Solve(t.Context(), tolerance, 10_000))
				// f is ridge-strongly convex, so the residual bounds the error.
				if !got.Converged || floats.Distance(got.X, want.RawVector().Data, 2) > tolerance/ridge {
					t.Errorf("%s, blocks %v, %s: got %+v, want %v", kind, blocks, name, got, want.RawVector().Data)
				}
			}
		}
	}
}

// The minimiser of ½‖x − c‖² is the projection of c.
func TestSolveUnderConstraints(t *testing.T) {
	p := problem(reference.Spec{
		Objective: must(reference.NewQuadratic(clique(6, 1, 0).Q(), []float64{-5, 0.5, -6, -8, -1, -0.5})),
		Blocks:    []int{2, 2, 2},
		Sets: []reference.Set{
			reference.Box{Lower: []float64{-1, -1}, Upper: []float64{1, 1}}, reference.Ball{Radius: 5}, reference.Simplex{Total: 1},
		},
	})
	run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.3), Start: p.Start(), Schedule: reference.Fresh()}
	got, want := must(run.Solve(t.Context(), 1e-12, 1000)), []float64{1, -0.5, 3, 4, 0.75, 0.25}
	if !got.Converged || floats.Distance(got.X, want, 2) > 2e-12 {
		t.Errorf("got %+v, want %v", got, want)
	}
}

func TestResidualKeepsASmallGradientAtALargeX(t *testing.T) {
	slope := must(reference.NewQuadratic(clique(2, 0, 0).Q(), []float64{3, -4}))
	p := problem(reference.Spec{Objective: slope, Sets: []reference.Set{
		reference.Box{Lower: []float64{0}, Upper: []float64{math.Inf(1)}}, nil,
	}})
	for x, want := range map[float64]float64{1e20: 5, 0: 4} {
		if got := p.Residual([]float64{x, x}); got != want {
			t.Errorf("at %v the residual is %v, want %v", x, got, want)
		}
	}
}

func TestResidualKeepsASmallGradientOnALargeBallOrSimplex(t *testing.T) {
	const far = 0x1p70
	for name, c := range map[string]struct {
		set  reference.Set
		x, g []float64
		want float64
	}{
		"inside a ball":             {reference.Ball{Radius: 4 * far}, []float64{far, far}, []float64{3, -4}, 5},
		"a far ball":                {reference.Ball{Center: []float64{far, far}, Radius: 2}, []float64{far, far}, []float64{3, -4}, 2},
		"a ball, large gradient":    {reference.Ball{Radius: 1}, []float64{1, 0}, []float64{far, 0}, 2},
		"inside a simplex":          {reference.Simplex{Total: 2 * far}, []float64{far, far}, []float64{3, 1}, math.Sqrt2},
		"a vertex, downhill":        {reference.Simplex{Total: far}, []float64{far, 0}, []float64{3, 1}, math.Sqrt2},
		"a vertex, uphill":          {reference.Simplex{Total: far}, []float64{far, 0}, []float64{1, 3}, 0},
		"a simplex, large gradient": {reference.Simplex{Total: 1}, []float64{1, 0}, []float64{2 * far, far}, math.Sqrt2},
	} {
		slope := must(reference.NewQuadratic(clique(2, 0, 0).Q(), c.g))
		p := problem(reference.Spec{Objective: slope, Blocks: []int{2}, Sets: []reference.Set{c.set}})
		if got := p.Residual(c.x); !(math.Abs(got-c.want) <= 0x1p-50*c.want) {
			t.Errorf("%s: the residual is %v, want %v", name, got, c.want)
		}
	}
}

func TestResidualFollowsItsDefinition(t *testing.T) {
	for _, set := range []reference.Set{reference.Ball{Center: []float64{1, 0, 0, -1}, Radius: 2}, reference.Simplex{Total: 3}} {
		for _, row := range gaussian(8, 200, 8) {
			x, g := row[:4], row[4:]
			set.Project(x)
			y := floats.SubTo(make([]float64, 4), x, g)
			set.Project(y)
			slope := must(reference.NewQuadratic(clique(4, 0, 0).Q(), g))
			p := problem(reference.Spec{Objective: slope, Blocks: []int{4}, Sets: []reference.Set{set}})
			if got, want := p.Residual(x), floats.Distance(x, y, 2); !(math.Abs(got-want) <= 0x1p-45) {
				t.Fatalf("%+v at %v: the residual is %v, want %v", set, x, got, want)
			}
		}
	}
}

func TestARunThatEndsEarlyKeepsItsLastIterate(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(1, 1, 0)})
	run := reference.Run{Problem: p, Stepsizes: []float64{3}, Start: []float64{1}, Schedule: reference.Fresh()}
	got, err := run.Solve(t.Context(), 0, 5000)
	if !errors.Is(err, reference.ErrOverflow) || got.Converged || got.Steps != 1023 || got.X[0] != -0x1p1023 {
		t.Errorf("doubling for ever gave %+v, %v", got, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	x, err := run.Observe(ctx, 5000, func(reference.Step) bool { cancel(); return true })
	if !errors.Is(err, context.Canceled) || x[0] != -2 {
		t.Errorf("cancelling after a step gave %v, %v", x, err)
	}
}

func TestBadRuns(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(2, 2, 1)})
	for want, spoil := range map[string]func(*reference.Run){
		"the problem is missing":   func(r *reference.Run) { r.Problem = nil },
		"the schedule is missing":  func(r *reference.Run) { r.Schedule = nil },
		"1 stepsizes for 2 agents": func(r *reference.Run) { r.Stepsizes = []float64{1} },
		"stepsizes[1] is 0":        func(r *reference.Run) { r.Stepsizes[1] = 0 },
		"stepsizes[0] is NaN":      func(r *reference.Run) { r.Stepsizes[0] = math.NaN() },
		"start has 0 entries":      func(r *reference.Run) { r.Start = nil },
		"start[0] is +Inf":         func(r *reference.Run) { r.Start[0] = math.Inf(1) },
	} {
		run := reference.Run{Problem: p, Stepsizes: []float64{1, 1}, Start: []float64{1, 1}, Schedule: reference.Fresh()}
		spoil(&run)
		_, err := run.Solve(t.Context(), 0, 1)
		wantError(t, err, want)
	}
}

func TestMemoryIsLinearInAgentsAndFlatInSteps(t *testing.T) {
	allocated := func(agents, steps int) float64 {
		var entries []reference.Entry
		for i := range agents {
			j := (i + 1) % agents
			entries = append(entries, reference.Entry{Row: i, Column: i, Value: 3},
				reference.Entry{Row: i, Column: j, Value: 1}, reference.Entry{Row: j, Column: i, Value: 1})
		}
		ring := must(reference.NewQuadratic(must(reference.NewMatrix(agents, agents, entries)), nil))
		p := problem(reference.Spec{Objective: ring, Delay: 4})
		run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.5), Start: p.Start(), Schedule: reference.Random(1)}
		return bytesAllocated(func() { must(run.Observe(t.Context(), steps, nil)) })
	}
	base := allocated(1000, 10)
	if ratio := allocated(1000, 1000) / base; ratio > 1.2 {
		t.Errorf("100 times the steps allocated %.1f times as much", ratio)
	}
	if ratio := allocated(10_000, 10) / base; ratio > 12 {
		t.Errorf("10 times the agents allocated %.1f times as much", ratio)
	}
}
