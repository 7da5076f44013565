package replay

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// Seeds from firstExtended on draw l1, own delays, threads, means and a stepsize for each variable.
const firstExtended = 60

func draw(t *testing.T, seed int, kind prooftest.Kind, scale float64) (*work.Meter, reference.Run, *Plan) {
	return drawWithPast(t, seed, kind, scale, 0)
}

// drawWithPast also gives each variable random weights on so many of its earlier steps.
func drawWithPast(t *testing.T, seed int, kind prooftest.Kind, scale float64, past int) (*work.Meter, reference.Run, *Plan) {
	meter, random := work.NewMeter(t.Context(), 1e10), prooftest.Rand(seed)
	generate := prooftest.Run
	if seed >= firstExtended {
		generate, kind = prooftest.Extended, min(kind, prooftest.Boxes)
	}
	run, schedule := generate(t, random, 3, kind, scale)
	form := prooftest.Must(quadratic.New(meter, run.Problem.Objective()))(t)
	return meter, run, prooftest.Must(NewPlan(meter, prooftest.RandomRule(t, random, run, past), form, schedule, 1000))(t)
}

func advance(t *testing.T, run *Run, until int) []exact.Number {
	if err := run.Advance(until); err != nil {
		t.Fatal(err)
	}
	return run.X
}

func TestRunsFollowTheReference(t *testing.T) {
	const steps = 20
	for seed := range 140 {
		kind := prooftest.Kind(seed % 4)
		meter, run, plan := draw(t, seed, kind, 1.5)
		want := prooftest.Must(run.Observe(t.Context(), steps, nil))(t)
		rounded := prooftest.Must(plan.Begin(meter, exact.Floats(run.Start), Options{Rounded: true, Places: 80}))(t)
		for k, x := range advance(t, rounded, steps) {
			if math.Abs(x.Float()-want[k]) > 1e-10 {
				t.Fatalf("seed %d: x[%d] is %v, want %v", seed, k, x.Float(), want[k])
			}
		}
	}
}

// The schedules have rests, so the last update is often not the last step.
func TestRunsHonourWeightsOnTheOwnPast(t *testing.T) {
	const steps = 20
	for seed := range 140 {
		kind := prooftest.Kind(seed % 4)
		meter, run, plan := drawWithPast(t, seed, kind, 1.5, 1+seed%3)
		want := prooftest.Naive(t, plan.Recurrence, run.Schedule, run.Start, steps)
		for _, options := range []Options{{Rounded: true, Places: 80}, {Rounded: plan.Curved, Places: 80}} {
			replayed := prooftest.Must(plan.Begin(meter, exact.Floats(run.Start), options))(t)
			for k, x := range advance(t, replayed, steps) {
				if got := x.Over(replayed.Denominator); math.Abs(got-want[k]) > 1e-10*(1+math.Abs(got)) {
					t.Fatalf("seed %d: x[%d] is %v, want %v", seed, k, got, want[k])
				}
			}
		}
	}
}

func TestAWeightOnThePastIsNeverRounded(t *testing.T) {
	const tiny = 0x1p-70 // 1 + tiny is 1 in float64
	meter, plan := scalar(t, 0.5, 1, 0, tiny)
	// From 1 the steps are −½, and then −¼ − ½·tiny.
	got := advance(t, prooftest.Must(plan.Begin(meter, exact.Floats([]float64{1}), Options{}))(t), 2)[0]
	if miss := got.Sub(exact.Float(0.25)).Add(exact.Float(tiny / 2)); miss.Sign() != 0 {
		t.Errorf("x(2) is off by %v", miss.Float())
	}
}

func TestErrorBitsBoundTheErrorOfACoarseRun(t *testing.T) {
	const steps, coarse = 60, 12
	tightest := 0.0
	for seed := range 120 {
		kind := prooftest.Kind(seed % 4)
		meter, run, plan := drawWithPast(t, seed, kind, []float64{0.5, 8, 400}[seed%3], max(0, seed%5-2))
		fine := Options{Rounded: kind == prooftest.Balls, Places: 2000}
		truth := prooftest.Must(plan.Begin(meter, exact.Floats(run.Start), fine))(t)
		rough := prooftest.Must(plan.Begin(meter, exact.Floats(run.Start), Options{Rounded: true, Places: coarse}))(t)
		for _, time := range []int{0, 1, 7, steps} {
			bound := exact.Power(prooftest.Must(plan.ErrorBits(meter, time))(t) - coarse)
			want := advance(t, truth, time)
			for k, x := range advance(t, rough, time) {
				miss, allowed := x.Mul(truth.Denominator).Sub(want[k]).Abs(), bound.Mul(truth.Denominator)
				if miss.Cmp(allowed) > 0 {
					t.Fatalf("seed %d, time %d: the error is %v times its bound", seed, time, miss.Over(allowed))
				}
				if time == steps {
					tightest = max(tightest, miss.Over(allowed))
				}
			}
		}
	}
	if tightest < 0.01 {
		t.Errorf("no error came within 100 times of its bound (%v), so a wrong bound would pass", tightest)
	}
}

func TestEscapesClaimsNoMoreThanTheRunDoes(t *testing.T) {
	const limit = 60 // a multiple of every period
	for seed := range 30 {
		meter, run, plan := draw(t, seed, prooftest.Free, []float64{0.9, 12, 25}[seed%3])
		start, form := exact.Floats(run.Start), plan.Form
		margins := prooftest.Must(cholesky.Margins(meter, form.Q, form.Rounding))(t)
		_, exactGradient, err := form.At(meter, start, exact.Power(0))
		if err != nil {
			t.Fatal(err)
		}
		truth := prooftest.Must(plan.Begin(meter, start, Options{}))(t)
		gradient, direction, furthest := make([]float64, len(start)), make([]float64, len(start)), 0.0
		var moved []exact.Number
		for time := range limit + 1 {
			moved = slices.Clone(advance(t, truth, time))
			for k := range moved {
				moved[k] = moved[k].Sub(start[k])
			}
			image := prooftest.Must(form.Product(meter, moved))(t)
			furthest = max(furthest, math.Sqrt(exact.Dot(moved, image).Float()))
			for k := range image {
				gradient[k], direction[k] = exactGradient[k].Float(), image[k].Float()
			}
		}
		if steps := prooftest.Must(plan.Escapes(meter, direction, gradient, margins, furthest*(1+1e-12), limit))(t); steps != 0 {
			t.Errorf("seed %d: claimed a distance that the run does not reach, by step %d", seed, steps)
		}

		// The backward pass recovers p(T)·y(T), from below.
		a := plan.newAdjoint(direction, margins)
		want := math.Abs(exact.Dot(exact.Floats(a.ring[:len(start)]), moved).Float())
		for time := limit - 1; time >= 0; time-- {
			a.step(time % plan.Period)
		}
		if signal, noise := a.weigh(gradient); signal > want+noise*furthest || signal < want*(1-1e-6) {
			t.Errorf("seed %d: the signal is %v with noise %v, want %v", seed, signal, noise, want)
		}
	}
}

func TestEscapesIsNotFooledByRounding(t *testing.T) {
	// (1, −1, 0) is exactly a stable mode, and the backward pass grows by 2^300 along another.
	objective := prooftest.Quadratic(t, [][]float64{{1, 0.7, 0.3}, {0.7, 1, 0.3}, {0.3, 0.3, 1}}, nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: objective}))(t)
	meter := work.NewMeter(t.Context(), 1e9)
	form := prooftest.Must(quadratic.New(meter, objective))(t)
	plan := prooftest.Must(NewPlan(meter, prooftest.Rule(t, p, []float64{1.6, 1.6, 1.6}), form, &reference.Recorded{Ages: [][]int{{}}}, 1))(t)
	for seed := range 50 {
		direction := prooftest.Normals(prooftest.Rand(seed), 3)
		if steps := prooftest.Must(plan.Escapes(meter, direction, []float64{1 - 0.7, 0.7 - 1, 0}, []float64{0.2, 0.2, 0.2}, 2, 300))(t); steps != 0 {
			t.Fatalf("seed %d: a converging run escapes by step %d", seed, steps)
		}
	}
}

func TestKinks(t *testing.T) {
	for name, c := range map[string]struct {
		set  reference.Set
		y, x []float64
		want bool
	}{
		"inside a box":        {prooftest.Interval(0, 1), []float64{0.5}, []float64{0.5}, true},
		"just past a bound":   {prooftest.Interval(0, 1), []float64{1.05}, []float64{1}, false},
		"a fixed variable":    {prooftest.Interval(1, 1), []float64{1}, []float64{1}, true},
		"inside a face":       {reference.Simplex{Total: 1}, []float64{2, 2, 0}, []float64{0.5, 0.5, 0}, true},
		"nearly in a support": {reference.Simplex{Total: 1}, []float64{2, 2, 1.45}, []float64{0.5, 0.5, 0}, false},
		"outside a ball":      {reference.Ball{Radius: 1}, []float64{2, 0}, []float64{1, 0}, true},
		"just inside a ball":  {reference.Ball{Radius: 1}, []float64{0.95, 0}, []float64{0.95, 0}, false},
		"just outside a ball": {reference.Ball{Radius: 1}, []float64{1.05, 0}, []float64{1, 0}, false},
		"in a tiny ball":      {reference.Ball{Radius: 0.01}, []float64{0, 0}, []float64{0, 0}, false},
	} {
		p := prooftest.Must(reference.NewProblem(reference.Spec{
			Objective: prooftest.Quadratic(t, prooftest.Clique(len(c.y), 0), nil), Blocks: []int{len(c.y)}, Sets: []reference.Set{c.set},
		}))(t)
		if got := prooftest.Must((&Plan{Affine: &recurrence.Affine{Recurrence: prooftest.Rule(t, p, []float64{1})}}).setOf(0))(t).clears(exact.Floats(c.y), exact.Floats(c.x), exact.Float(0.1)); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// Rounding in the backward pass is weighed by how far each variable can reach at a given energy.
func TestEscapesAllowsForItsOwnRounding(t *testing.T) {
	objective := prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil)
	p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: objective}))(t)
	meter := work.NewMeter(t.Context(), 1e9)
	form := prooftest.Must(quadratic.New(meter, objective))(t)
	plan := prooftest.Must(NewPlan(meter, prooftest.Rule(t, p, []float64{2, 2}), form, &reference.Recorded{Ages: [][]int{{}}}, 1))(t)
	for margin, want := range map[float64]bool{1e-24: true, 1e-28: false} {
		if steps := prooftest.Must(plan.Escapes(meter, []float64{1, 0}, []float64{1, 1}, []float64{0.5, margin}, 32, 80))(t); (steps > 0) != want {
			t.Errorf("with a margin of %v: got step %d", margin, steps)
		}
	}
}
