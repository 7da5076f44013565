package shadow

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

var curved = []reference.Loss{reference.Logistic, reference.Cauchy}

func TestDecayAndLogKeepTheirBounds(t *testing.T) {
	random := prooftest.Rand(1)
	for k := range 600 {
		x := []float64{1, 8, 60}[k%3] * random.Float64()
		if miss := of(-x).exp().from(decay(x)); miss > 0x1p-49 {
			t.Errorf("decay(%v) is off by %v", x, miss)
		}
		if y := math.Exp(x * x / 6); of(y).log().from(log(y)) > 0x1p-50*(1+log(y)) {
			t.Errorf("log(%v) is off by %v", y, of(y).log().from(log(y)))
		}
	}
}

func TestLossesKeepTheirBounds(t *testing.T) {
	const h = 0x1p-40
	for _, name := range curved {
		loss, steepest, sharpest := losses[name], 0.0, 0.0
		for _, u := range append(prooftest.Normals(prooftest.Rand(1), 60), -40, 40, 0, math.Sqrt2, 1.31695789692) {
			slope, curvature := loss.derivatives(u, 1)
			below, at, above := preciseSlope(name, of(u).minus(of(h)), 1), preciseSlope(name, of(u), 1), preciseSlope(name, of(u).plus(of(h)), 1)
			if value := loss.value(u, 1); at.from(slope) > lossError || above.minus(below).over(of(2*h)).from(curvature) > lossError ||
				preciseLoss(name, of(u), 1).from(value) > lossError*(1+value) {
				t.Errorf("%s is off at %v", name, u)
			}
			steepest, sharpest = max(steepest, at.from(0)), max(sharpest, above.plus(below).minus(at).minus(at).from(0)/h/h)
		}
		if facts := name.Facts(); steepest > facts.GreatestSlope || steepest < 0.999*facts.GreatestSlope || sharpest > facts.GreatestThird || sharpest < 0.999*facts.GreatestThird {
			t.Errorf("%s has a slope of up to %v, and a third derivative of up to %v", name, steepest, sharpest)
		}
	}
}

// enclose uses a dense inverse, times a factor.
func enclose(t *testing.T, l *Lap, factor float64) (Enclosure, error) {
	b := mat.NewDense(len(l.Nodes), len(l.Nodes), nil)
	for i, node := range l.Nodes {
		b.Set(i, i, 1)
		for _, term := range node.Row {
			b.Set(i, term.Node, b.At(i, term.Node)-term.Slope)
		}
	}
	_ = b.Inverse(b) // a poor one is refused
	b.Scale(factor, b)
	return l.enclose(work.NewMeter(t.Context(), 1e9), func(i int, row []float64) error {
		copy(row, b.RawRowView(i))
		return nil
	})
}

func systemOf(t *testing.T, run reference.Run, rows int, ending Ending) (*System, error) {
	return New(work.NewMeter(t.Context(), 1e9), prooftest.Rule(t, run.Problem, run.Stepsizes), run.Schedule, rows, ending)
}

func followed(t *testing.T, run reference.Run, steps int, ending Ending) *Lap {
	return prooftest.Must(prooftest.Must(systemOf(t, run, steps, ending))(t).Follow(work.NewMeter(t.Context(), 1e9), run.Start, steps))(t)
}

// followedWithPast is an open lap whose variables have, for two seeds in five, random weights on their own past.
func followedWithPast(t *testing.T, run reference.Run, steps, seed int) *Lap {
	meter, rule := work.NewMeter(t.Context(), 1e9), prooftest.RandomRule(t, prooftest.Rand(seed), run, max(0, seed%5-2))
	return prooftest.Must(prooftest.Must(New(meter, rule, run.Schedule, steps, Open))(t).Follow(meter, run.Start, steps))(t)
}

func drawn(t *testing.T, seed int) (reference.Run, int) {
	random := prooftest.Rand(seed)
	run, schedule := prooftest.Run(t, random, 2, prooftest.Balls, 1)
	if seed%3 == 0 {
		run, schedule = prooftest.Extended(t, random, 2, prooftest.Boxes, 1)
	}
	return prooftest.WithLoss(t, random, run, curved[seed%2], 12), len(schedule.Ages)
}

func TestTheTrueRunIsInTheEnclosure(t *testing.T) {
	tightest := 0.0
	for seed := range 60 {
		run, steps := drawn(t, seed)
		lap := followedWithPast(t, run, steps, seed)
		e := prooftest.Must(enclose(t, lap, 1))(t)
		first, last := preciseRun(lap.system, run.Start)
		for k, x := range slices.Concat(e.First(), e.Last()) {
			tightest = max(tightest, slices.Concat(first, last)[k].from(x)/e.Radius/lap.system.scales[k%len(first)])
		}
		low, high := e.Change()
		if change := preciseCost(run.Problem, last).minus(preciseCost(run.Problem, first)); change.from((low+high)/2) > (high-low)/2 || high-low > 1e-7 {
			t.Errorf("seed %d: the cost changes by %v, not from %v to %v", seed, change, low, high)
		}
	}
	if tightest > 1 || tightest < 1e-4 {
		t.Errorf("the greatest error is %v of its bound", tightest)
	}
}

func TestALapHonoursWeightsOnTheOwnPast(t *testing.T) {
	const steps = 12
	for seed := range 100 {
		run, _ := drawn(t, seed)
		lap := followedWithPast(t, run, steps, seed)
		if want := prooftest.Naive(t, lap.system.rule, run.Schedule, run.Start, steps); !floats.EqualApprox(lap.Last(), want, 1e-9) {
			t.Errorf("seed %d: the lap ends at %v, want %v", seed, lap.Last(), want)
		}
	}
}

func TestALapThatIsTiedToItsStartMustBeAMapOfXAlone(t *testing.T) {
	run := single(t, reference.Spec{OwnDelays: []int{2}}, 1, 0)
	remembering, late := prooftest.Rule(t, run.Problem, run.Stepsizes, 0.5), prooftest.Rule(t, run.Problem, run.Stepsizes)
	late.LeastAges = []int{1}
	for name, c := range map[string]struct {
		rule   *recurrence.Recurrence
		ending Ending
		want   error
	}{
		"a cycle with a past":     {rule: remembering, ending: Periodic, want: errNoMap},
		"a cone with a past":      {rule: remembering, ending: Growing, want: errNoMap},
		"a cone with a least age": {rule: late, ending: Growing, want: errNoMap},
		"a huge weight":           {rule: prooftest.Rule(t, run.Problem, run.Stepsizes, 0x1p201), ending: Open, want: errExtreme},
	} {
		if _, err := New(work.NewMeter(t.Context(), 1e9), c.rule, run.Schedule, 1, c.ending); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAGrowingLapNeedsBoxes(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0), nil), Sets: []reference.Set{nil, reference.Ball{Radius: 1}}}
	run := reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{3, 1}, Schedule: reference.Fresh()}
	if _, err := systemOf(t, run, 1, Growing); !errors.Is(err, quadratic.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// The rows must be the derivatives, to within what the nodes' bends allow.
func TestALapFollowsItsLinearisation(t *testing.T) {
	const h = 1e-5
	for seed := range 60 {
		run, steps := drawn(t, seed)
		lap := followedWithPast(t, run, steps, seed)
		start := slices.Clone(run.Start)
		for k, noise := range prooftest.Normals(prooftest.Rand(seed), len(start)) {
			start[k] += h * noise
		}
		other := prooftest.Must(lap.system.Follow(work.NewMeter(t.Context(), 1e9), start, steps))(t)
		if len(other.Nodes) != len(lap.Nodes) {
			continue // it has crossed the edge of a ball
		}
		delta := 0.0
		for i, node := range lap.Nodes {
			delta = max(delta, math.Abs(other.Nodes[i].Value-node.Value)/node.scale)
		}
		for i, node := range lap.Nodes[len(start):] {
			moved, miss := other.Nodes[len(start)+i], node.Value
			for _, term := range node.Row {
				miss += term.Slope * (other.Nodes[term.Node].Value - lap.Nodes[term.Node].Value)
			}
			if miss -= moved.Value; delta < lap.clear && math.Abs(miss) > node.bend*delta*delta/2+node.residual+moved.residual {
				t.Errorf("seed %d: node %d is %v from its linearisation, with δ = %v and a bend of %v", seed, i, miss, delta, node.bend)
			}
		}
	}
}

// single is one step of one agent from 0, where the gradient of its Cauchy loss is −½ in each variable.
func single(t *testing.T, spec reference.Spec, stepsize float64, start ...float64) reference.Run {
	targets := slices.Clone(start)
	for k := range targets {
		targets[k]++
	}
	spec.Objective = prooftest.Must(reference.NewRegression(reference.Cauchy, prooftest.Banded(t, len(start), 1), targets, 0))(t)
	spec.Blocks = []int{len(start)}
	return reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{stepsize}, Start: start, Schedule: reference.Fresh()}
}

func TestAStepMustClearEveryKink(t *testing.T) {
	set := func(s reference.Set, l1 ...float64) reference.Spec {
		return reference.Spec{Sets: []reference.Set{s}, L1: l1}
	}
	for name, c := range map[string]struct {
		spec     reference.Spec
		start    []float64
		stepsize float64 // at which the step lands on a kink
	}{
		"an upper bound":               {set(prooftest.Interval(-1, 1)), []float64{0}, 2},
		"a bound past a threshold":     {set(prooftest.Interval(-1, 1), 0.25), []float64{0}, 4},
		"a negative upper bound":       {set(prooftest.Interval(-9, -1), 0.5), []float64{-2}, 1},
		"a positive lower bound":       {set(prooftest.Interval(1, 9), 1), []float64{2}, 2},
		"the low side of a threshold":  {set(reference.Space{}, 0.5), []float64{-1}, 1},
		"the high side of a threshold": {set(reference.Space{}, 1), []float64{1}, 2},
		"a ball":                       {set(reference.Ball{Radius: 1}), []float64{0, 0, 0, 0}, 1},
	} {
		for offset, want := range map[float64]error{-1e-11: nil, -1e-14: ErrKink, 0: ErrKink, 1e-14: ErrKink, 1e-11: nil} {
			if _, err := enclose(t, followed(t, single(t, c.spec, c.stepsize*(1+offset), c.start...), 1, Open), 1); !errors.Is(err, want) {
				t.Errorf("%s, missed by %v: got %v", name, offset, err)
			}
		}
	}
	// Both variables gain the same, so the second stays as near the edge of the simplex as it began.
	for edge, want := range map[float64]error{1e-11: nil, 1e-14: ErrKink, 0: ErrKink} {
		if _, err := enclose(t, followed(t, single(t, set(reference.Simplex{Total: 1}), 1, 1-edge, edge), 1, Open), 1); !errors.Is(err, want) {
			t.Errorf("a simplex, missed by %v: got %v", edge, err)
		}
	}
}

func TestEncloseNeedsAContraction(t *testing.T) {
	plain := func(node Node) *Lap {
		node.scale = 1
		return &Lap{Nodes: []Node{node}, clear: 1}
	}
	for name, c := range map[string]struct {
		lap    *Lap
		factor float64
		want   error
	}{
		"a fair inverse":      {plain(Node{}), 0.51, nil},
		"a poor inverse":      {plain(Node{}), 0.49, ErrNoRun},
		"a slope just known":  {plain(Node{rowError: 0.49}), 1, nil},
		"a slope not known":   {plain(Node{rowError: 0.51}), 1, ErrNoRun},
		"a slight bend":       {plain(Node{residual: 0.01, bend: 24}), 1, nil},
		"a sharp bend":        {plain(Node{residual: 0.01, bend: 26}), 1, ErrNoRun},
		"clear of a kink":     {plain(Node{residual: 0.49}), 1, nil},
		"over a kink":         {plain(Node{residual: 0.51}), 1, ErrKink},
		"nearly singular":     {plain(Node{Row: []Term{{0, 1 - 1e-13}}}), 1, nil},
		"as good as singular": {plain(Node{Row: []Term{{0, 1 - 5e-15}}}), 1, ErrNoRun},
		"not a number":        {plain(Node{residual: math.NaN()}), 1, ErrNoRun},
	} {
		if _, err := enclose(t, c.lap, c.factor); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAGrowingLapMustGrow(t *testing.T) {
	for stepsize, want := range map[float64]bool{2 + 1e-12: true, 2 + 1e-15: false, 2: false, 1.9: false} {
		p := prooftest.Must(reference.NewProblem(reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, []float64{5})}))(t)
		run := reference.Run{Problem: p, Stepsizes: []float64{stepsize}, Start: []float64{1}, Schedule: reference.Fresh()}
		if _, err := enclose(t, followed(t, run, 2, Growing), 1); (err == nil) != want {
			t.Errorf("γ = %v: got %v", stepsize, err)
		}
	}
}

func TestATieFarOutIsAllowedOnlyBetweenConstants(t *testing.T) {
	// Variable 0 flips and grows. Variable 1 is on a half-line, and stays at 0 with nothing to push it.
	lap := func(second reference.Set) *Lap {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, nil), Sets: []reference.Set{reference.Space{}, second, prooftest.Interval(0, 0)}}
		run := reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{3, 0.5, 0.5}, Start: []float64{1, 0, 0}, Schedule: reference.Fresh()}
		return followed(t, run, 2, Growing)
	}
	if _, err := enclose(t, lap(prooftest.Interval(0, math.Inf(1))), 1); !errors.Is(err, ErrKink) {
		t.Errorf("a variable was called constant because it is constant: %v", err)
	}
	if e, err := enclose(t, lap(prooftest.Interval(2, 2)), 1); err != nil || e.Growth != 4 {
		t.Errorf("a fixed variable: got %v", err)
	}
}
