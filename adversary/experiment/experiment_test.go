package experiment

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/reference"
)

func TestInstancesAreAsThePaperDescribes(t *testing.T) {
	drawn := map[int]bool{}
	for index := range 20 {
		in, err := newInstance(3, index)
		if err != nil {
			t.Fatal(err)
		}
		f := in.even.Objective().(*reference.Quadratic)
		var eigen mat.EigenSym
		eigen.Factorize(mat.NewSymDense(20, slices.Concat(f.Q().Dense()...)), false)
		values := eigen.Values(nil)
		if norm := floats.Norm(values, math.Inf(1)); values[0] >= 0 || values[19] <= 0 || math.Abs(norm-100) > 1e-10 {
			t.Errorf("instance %d is not indefinite with L = 100: %v", index, values)
		}
		if residual := in.even.Residual(slices.Repeat([]float64{-100}, 20)); residual > 1e-9 {
			t.Errorf("instance %d: the residual at the saddle is %v", index, residual)
		}
		far := slices.Repeat([]float64{1e6, -1e6}, 10)
		if in.even.Project(far); !slices.Equal(far, slices.Repeat([]float64{1e4, -1e4}, 10)) {
			t.Errorf("instance %d has the corner %v", index, far)
		}
		for _, link := range in.even.Links() {
			drawn[link.Delay] = true
		}
		for _, link := range in.straggling.Links() {
			if slow := link.Reader == 0 || link.Source == 0; slow && link.Delay != 20 || !slow && link.Delay > 2 {
				t.Errorf("instance %d, with a straggler, has the link %+v", index, link)
			}
		}
	}
	if len(drawn) != 21 || !drawn[0] || !drawn[20] {
		t.Errorf("the delays are %v, want 0 to 20", drawn)
	}
}

// Agent 1 stands still until agent 0's single move reaches it, 9 steps later.
func TestAPauseIsNotAStop(t *testing.T) {
	q, _ := reference.DenseMatrix([][]float64{{0, -1}, {-1, 0}})
	f, _ := reference.NewQuadratic(q, []float64{-1, 0})
	unit := reference.Box{Lower: []float64{0}, Upper: []float64{1}}
	p, err := reference.NewProblem(reference.Spec{Objective: f, Sets: []reference.Set{unit, unit}, Delay: 9})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		stepsize, stop float64
		settle         int
	}{
		{1, 11, 11},
		{0x1p-10, 10 + 1024, 10 + 1004}, // f = −1 − x₁ is within 1% of −2 from x₁ = 0.98
		{0x1p-14, math.Inf(1), 9737},    // cut off at x₁ = 9990/16384
	} {
		got, err := measure(t.Context(), p, []float64{1, c.stepsize}, reference.Stalest())
		if err != nil || got.stop != c.stop || got.settle != c.settle {
			t.Errorf("stepsize %v: stops at %v and settles at %d (%v), want %v and %d", c.stepsize, got.stop, got.settle, err, c.stop, c.settle)
		}
	}
}

func TestSettlingMeansStayingNear(t *testing.T) {
	if got := settleStep([]float64{0, -100, -90, -99.5, -100}, 0.01); got != 3 {
		t.Errorf("got step %d, want 3", got)
	}
}

func TestSummaryKeepsLossesAndPicksTheMedian(t *testing.T) {
	var trials []*trial
	for k, global := range []outcome{
		{settle: 900, stop: math.Inf(1), lastCost: -100},
		{settle: 50, stop: 500, lastCost: -102},
		{settle: 200, stop: 501, lastCost: -100.5},
		{settle: 400, stop: 600, lastCost: -98},
	} {
		global.stepsizes, global.costs = []float64{1, 2}, []Point{{Step: k}}
		runs := [rules]outcome{{stepsizes: []float64{3}, settle: 100, lastCost: -100}, global, global}
		trials = append(trials, &trial{runs, runs, runs})
	}
	result := summarise(trials)
	want := Runs{
		LeastStepsize: Spread{1, 1, 1}, GreatestStepsize: Spread{2, 2, 2},
		Stop: Spread{550.5, 500, math.Inf(1)}, StopsInWindow: 1, StopsInHorizon: 3,
		Settle: Spread{300, 50, 900}, Speedup: Spread{3, 0.5, 9},
		Sooner: []int{1}, Lower: 1, Higher: 1, Costs: []Point{{Step: 2}},
	}
	if diff := cmp.Diff(want, result.Infrequent.Stated); diff != "" || result.Typical != 2 {
		t.Errorf("the typical instance is %d, want 2\n%s", result.Typical, diff)
	}
}

func TestAStoppedRunIsAShorterRunOnAnyNumberOfCores(t *testing.T) {
	whole, err := Run(t.Context(), Options{Instances: 1})
	if err != nil {
		t.Fatal(err)
	}
	settles := func(c Comparison) []float64 {
		return []float64{c.Local.Settle.Median, c.Stated.Settle.Median, c.Printed.Settle.Median}
	}
	delays := floats.SubTo(make([]float64, rules), settles(whole.Slowest), settles(whole.Infrequent))
	if slices.Min(delays) < 0 || slices.Max(delays) == 0 {
		t.Errorf("the adversary adds %v steps to the three runs", delays)
	}

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	part, err := Run(ctx, Options{Progress: func(float64) { cancel() }})
	whole.Stopped = true
	if diff := cmp.Diff(whole, part); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if _, err := Run(ctx, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("with nothing finished, got %v", err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, options := range []Options{{Instances: -1}, {Instances: maxInstances + 1}, {Effort: -1}, {Effort: math.NaN()}} {
		if _, err := Run(t.Context(), options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
