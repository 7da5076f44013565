package generate_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/reference"
)

func TestMain(m *testing.M) {
	if os.Getenv("RAPID_SEED") == "" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ExampleCases() {
	c := generate.Cases(generate.Options{MaxAgents: 3}).Example(1)
	fmt.Println(c.Problem.Agents() <= 3, c.Problem.CheckSchedule(c.Schedule, c.Steps))
	// Output: true <nil>
}

func TestCasesMeetTheAssumptions(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		additions := rapid.SampledFrom([]properties.Additions{{}, properties.AllAdditions(), must(properties.ParseAdditions("all", "momentum", "jitter"))}).Draw(rt, "additions")
		c := generate.Cases(generate.Options{Additions: additions}).Draw(rt, "case")
		if err := c.Problem.CheckRepeated(c.Schedule.(*reference.Recorded)); err != nil {
			rt.Fatal(err, "\n", c)
		}
		if slices.Min(must(c.Problem.DescentConstants(c.Stepsizes))) <= 0 {
			rt.Fatal("a stepsize is past the bound\n", c)
		}
		if err := proofs.BoundedBelow(t.Context(), c.Problem); err != nil {
			rt.Fatal(err, "\n", c)
		}
	})
}

// kinds measures a case afresh, and knows nothing of how it was drawn.
func kinds(t *testing.T, c properties.Case) map[string]bool {
	p, spec, schedule := c.Problem, c.Problem.Spec(), c.Schedule.(*reference.Recorded)
	n, scales := p.Agents(), must(p.Scales(c.Stepsizes))
	is := map[string]bool{
		fmt.Sprint(n, " agents"): true,
		"uneven blocks":          slices.Min(spec.Blocks) < slices.Max(spec.Blocks),
		"dense":                  n > 3 && len(p.Links()) == n*(n-1),
		"sparse":                 n > 3 && len(p.Links()) <= n*(n-1)/2,
		"a large block":          slices.Max(spec.Blocks) > 4,
		"ages past 64":           slices.Max(append(slices.Concat(schedule.Ages...), 0)) > 64 && c.Steps > 65,
		"unconstrained":          !p.Constrained(),
		"badly scaled":           slices.Max(p.LocalRule(1)) > 1e3*slices.Min(p.LocalRule(1)),
		"rests":                  schedule.Idle != nil,
		"tiny steps":             slices.Max(scales) < 1e-6,
		"just under the bound":   slices.Max(scales) > 0.998 && slices.Max(scales) < 1,
		"past the bound":         slices.Max(scales) > 1.01,
		"uneven shares":          slices.Max(scales) > 2*slices.Min(scales),
	}
	for i, set := range spec.Sets {
		is[fmt.Sprintf("%T", set)] = true
		var own, others []int
		for _, link := range p.Links() {
			if link.Source == i {
				own = append(own, link.Delay)
			} else {
				others = append(others, link.Delay)
			}
		}
		is["straggler"] = is["straggler"] || (len(own) > 1 && slices.Min(own) >= 2*max(slices.Max(others), 1))
	}
	for k, link := range p.Links() {
		is["one-way delay"] = is["one-way delay"] || (link.Delay > 0 && p.Delay(link.Source, link.Reader) == 0)
		is["reads out of order"] = is["reads out of order"] || (len(schedule.Ages) > 1 && schedule.Ages[1][k] > schedule.Ages[0][k]+1)
	}
	switch f := p.Objective().(type) {
	case *reference.Regression:
		is[string(f.Loss())] = true
	case *reference.Quadratic:
		is[curvature(f.Q())] = true
		is["many binary digits"] = float64(float32(f.Q().At(0, 0))) != f.Q().At(0, 0)
	}
	x := must(c.Trajectory(t.Context(), 8))
	is["moves"], is["still moves at step 8"] = !slices.Equal(x[0], x[8]), !slices.Equal(x[7], x[8])
	free := slices.Clone(spec.Sets)
	clear(free)
	spec.Sets = free
	c.Problem = must(reference.NewProblem(spec))
	is["meets a constraint"] = !slices.Equal(x[8], must(c.Trajectory(t.Context(), 8))[8])
	return is
}

func curvature(q *reference.Matrix) string {
	n, _ := q.Dims()
	balanced := mat.NewSymDense(n, nil)
	for e := range q.Entries() {
		if size := math.Sqrt(math.Abs(q.At(e.Row, e.Row) * q.At(e.Column, e.Column))); size > 0 {
			balanced.SetSym(e.Row, e.Column, e.Value/size)
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(balanced, false)
	switch least := eigen.Values(nil)[0]; {
	case least < -1e-9:
		return "indefinite"
	case least < 1e-12:
		return "singular"
	}
	return "strongly convex"
}

func TestCasesCoverEveryKind(t *testing.T) {
	const total = 1000
	counts := map[string]int{}
	for k := range total {
		for kind, is := range kinds(t, generate.Cases(generate.Options{PastBound: true}).Example(k)) {
			if is {
				counts[kind]++
			}
		}
	}
	t.Log(counts)
	want := map[string]int{"moves": total * 9 / 10, "still moves at step 8": total * 2 / 3, "meets a constraint": total / 5}
	for n := 1; n <= 12; n++ {
		want[fmt.Sprint(n, " agents")] = total / 100
	}
	for _, kind := range []string{
		"uneven blocks", "dense", "sparse", "badly scaled", "strongly convex", "singular", "indefinite",
		"least-squares", "logistic", "cauchy", "unconstrained", "reference.Box", "reference.Ball", "reference.Simplex",
		"one-way delay", "straggler", "rests", "reads out of order",
		"a large block", "ages past 64", "many binary digits",
		"tiny steps", "just under the bound", "past the bound", "uneven shares",
	} {
		want[kind] = total / 50
	}
	for kind, least := range want {
		if counts[kind] < least {
			t.Errorf("%s: %d of %d cases, want at least %d", kind, counts[kind], total, least)
		}
	}
}

func additionsOf(c properties.Case) properties.Additions {
	spec := c.Problem.Spec()
	f, isRegression := spec.Objective.(*reference.Regression)
	return properties.Additions{
		L1: spec.L1 != nil, OwnDelays: spec.OwnDelays != nil, Threads: spec.Threads != 0,
		Mean: isRegression && f.Weight() != 1, VariableStepsizes: len(c.Stepsizes) != c.Problem.Agents(),
		Momentum: spec.Momentum != nil, Jitter: c.Problem.LeastAges() != nil,
	}
}

var singleAdditions = []properties.Additions{{L1: true}, {OwnDelays: true}, {Threads: true}, {Mean: true}, {VariableStepsizes: true}}

func TestAdditionsComeAloneAndTogether(t *testing.T) {
	const total = 600
	counts := map[properties.Additions]int{}
	for k := range total {
		counts[additionsOf(generate.Cases(generate.Options{Additions: properties.AllAdditions()}).Example(k))]++
	}
	for _, want := range append(singleAdditions, properties.AllAdditions()) {
		if counts[want] < total/50 {
			t.Errorf("%d of %d cases have just %+v", counts[want], total, want)
		}
	}
}

func TestNoAdditionComesUnasked(t *testing.T) {
	for _, asked := range append(singleAdditions, properties.Additions{}, properties.Additions{Momentum: true}, properties.Additions{Jitter: true}) {
		for k := range 150 {
			if got := additionsOf(generate.Cases(generate.Options{Additions: asked}).Example(k)); got != asked && got != (properties.Additions{}) {
				t.Fatalf("case %d has %+v, when %+v was asked for", k, got, asked)
			}
		}
	}
}

func TestBasicCases(t *testing.T) {
	for k := range 200 {
		p := generate.Cases(generate.Options{Basic: true, MaxAgents: 1 + k%4}).Example(k).Problem
		_, basic := p.Objective().(*reference.Quadratic)
		for _, set := range p.Spec().Sets {
			box, isBox := set.(reference.Box)
			basic = basic && isBox == p.Constrained() && (!isBox || !math.IsInf(box.Upper[0]-box.Lower[0], 0))
		}
		if !basic || p.Dim() != p.Agents() || p.Agents() > 1+k%4 {
			t.Fatalf("case %d is %+v", k, p.Spec())
		}
	}
}

// At a scale where random ages converge, the adversary's must include some that do not.
func TestAdversarialCasesAreWorse(t *testing.T) {
	q := must(reference.DenseMatrix([][]float64{{1.125, 1, 1}, {1, 1.125, 1}, {1, 1, 1.125}}))
	p := must(reference.NewProblem(reference.Spec{Objective: must(reference.NewQuadratic(q, nil)), Delay: 1}))
	c := properties.Case{Steps: 40, Run: reference.Run{
		Problem: p, Stepsizes: p.LocalRule(1.7), Start: []float64{1, -1, 2}, Schedule: reference.Random(1),
	}}
	growth := func(c properties.Case) float64 {
		return p.Objective().Value(must(c.Observe(t.Context(), 500, nil))) / p.Objective().Value(c.Start)
	}
	worst := 0.0
	for _, hard := range must(generate.Adversarial(t.Context(), c, 1)) {
		worst = max(worst, growth(hard))
	}
	if growth(c) > 1e-3 || worst < 1e3 {
		t.Errorf("f changes by the factor %g at random, and by at most %g under the adversary", growth(c), worst)
	}
}
