package replay

import (
	"errors"
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

func TestThePeriodMatrixIsWithinItsBound(t *testing.T) {
	tightest := 0.0
	for seed := 40; seed < 80; seed++ {
		meter, _, plan := drawWithPast(t, seed, prooftest.Free, []float64{1, 20, 1e4}[seed%3], max(0, seed%4-1))
		plan = plan.Homogeneous()
		cells := plan.LiveCells()
		m := prooftest.Must(plan.PeriodMap(meter, cells))(t)
		phi, within, err := m.Matrix()
		if err != nil {
			t.Fatal(err)
		}
		misses := make([]float64, len(cells))
		for j := range cells {
			axis := make([]exact.Number, len(cells))
			axis[j] = exact.Power(0)
			for i, entry := range prooftest.Must(m.Times(axis))(t) {
				misses[i] += math.Abs(entry.Sub(exact.Float(phi.At(i, j))).Float())
			}
		}
		tightest = max(tightest, slices.Max(misses)/within)

		// Cells that are not live change nothing.
		state := prooftest.Normals(prooftest.Rand(seed), plan.States())
		trimmed := make([]float64, len(state))
		for _, cell := range cells {
			trimmed[cell] = state[cell]
		}
		whole, part := plan.Linear(state), plan.Linear(trimmed)
		for range plan.Period + plan.Depth {
			whole.Step()
			part.Step()
			if !slices.Equal(whole.X, part.X) {
				t.Fatalf("seed %d: a cell that is read is not live", seed)
			}
		}
	}
	if tightest > 1 || tightest < 0.01 {
		t.Errorf("the greatest error is %v of its bound", tightest)
	}
}

// scalar multiplies x by 1 − γ at each of its rows, or takes γ times an own value of that age.
func scalar(t *testing.T, stepsize float64, rows, age int, past ...float64) (*work.Meter, *Plan) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), OwnDelays: []int{age}}
	meter, p := work.NewMeter(t.Context(), 1e9), prooftest.Must(reference.NewProblem(spec))(t)
	schedule := prooftest.Must(reference.Record(p, reference.Stalest(), rows))(t)
	form := prooftest.Must(quadratic.New(meter, spec.Objective))(t)
	return meter, prooftest.Must(NewPlan(meter, prooftest.Rule(t, p, []float64{stepsize}, past...), form, schedule, 100))(t)
}

func TestTheErrorOfAFloatPass(t *testing.T) {
	const roundings = 9 * 0x1p-52
	within := func(stepsize float64, rows, age int, past ...float64) float64 {
		meter, plan := scalar(t, stepsize, rows, age, past...)
		_, within, _ := prooftest.Must(plan.PeriodMap(meter, plan.LiveCells()))(t).Matrix()
		return within
	}
	// Each step rounds by (|1 − γ| + 2) times the size, and the next one triples that.
	prooftest.Bound(t, "two fresh steps", within(4, 2, 0), 2*3*5*roundings+9*0x1p-52)
	prooftest.Bound(t, "a stale step", within(4, 1, 1), 7*roundings+5*0x1p-52)
	// The weights are −3, ½ and −½, and Φ has the rows (−2.5, −½) and (1, 0).
	prooftest.Bound(t, "a step with its own past", within(4, 1, 0, 0.5), 11*0x1p-52*(4+2)+3*0x1p-52)
	// The sizes are 1, 2, 3 and 5, and each error adds to the two before it.
	prooftest.Bound(t, "three stale steps", within(1, 3, 1), (4+(4+7)+11)*roundings+0x1p-52)
	// Here the error of float64 columns would pass 2⁻³⁰, so only their last rounding is left.
	prooftest.Bound(t, "a pass in big numbers", within(3, 15, 0), 0x1p15*0x1p-52)
	prooftest.Bound(t, "a pass just short of that", within(3, 13, 0), 0x1p13*(13*2*roundings+0x1p-52))
	prooftest.Bound(t, "an extreme stepsize", within(0x1p-201, 1, 0), 0x1p-52)
}

func TestErrorBitsOfAScalar(t *testing.T) {
	for _, c := range []struct {
		stepsize         float64
		age, steps, want int
	}{
		{1, 0, 0, 2},
		{1, 1, 6, 7},       // 3, 9, 15, 27, 45, 75, 123
		{1, 0, 9, 2},       // 3
		{3, 0, 2, 5},       // 2·(2·3 + 3) + 3 = 21
		{1, 1, 2, 4},       // (3 + 3 + 3) + 3 + 3 = 15
		{3, 0, 1000, 1003}, // 6·2^1000 − 3
	} {
		meter, plan := scalar(t, c.stepsize, 1, c.age)
		if got := prooftest.Must(plan.ErrorBits(meter, c.steps))(t); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestErrorBitsCountTheOwnPast(t *testing.T) {
	meter, plan := scalar(t, 1, 1, 0, 1)
	if got := prooftest.Must(plan.ErrorBits(meter, 6))(t); got != 7 { // 3, 9, 15, 27, 45, 75, 123
		t.Errorf("got %d", got)
	}
}

func TestTheBackwardPassRefusesAnOwnPast(t *testing.T) {
	for _, past := range [][]float64{nil, {0.5}} {
		meter, plan := scalar(t, 3, 1, 0, past...)
		if steps := prooftest.Must(plan.Escapes(meter, []float64{1}, []float64{1}, []float64{1}, 32, 80))(t); (steps > 0) != (past == nil) {
			t.Errorf("with the weights %v: got step %d", past, steps)
		}
	}
}

func TestTheAllowancesOfTheBackwardPass(t *testing.T) {
	const stepsize, margin, gradient, ulp = 3, 0.25, 5, 0x1p-52 // a margin of ¼ lets y reach 2
	meter, plan := scalar(t, stepsize, 1, 0)
	a := plan.newAdjoint([]float64{7}, []float64{margin})
	a.step(0)
	a.step(0) // p is ½, and then −1
	signal, noise := a.weigh([]float64{gradient})
	prooftest.Bound(t, "the noise", noise, 1.5*2*(1+stepsize)*9*ulp)
	if lost := (0.5*stepsize*gradient - signal) / ulp; math.Abs(lost-11*1.5*stepsize*gradient) > 4 {
		t.Errorf("the signal allows for %v ulps", lost)
	}
	prooftest.Edge(t, "the distance", 0.5*stepsize*gradient, true, func(distance float64) bool {
		return prooftest.Must(plan.Escapes(meter, []float64{7}, []float64{gradient}, []float64{margin}, distance, 2))(t) == 1
	})
	prooftest.Edge(t, "an extreme margin", 0x1p-400, false, func(margin float64) bool { return plan.newAdjoint([]float64{1}, []float64{margin}) != nil })
}

func TestTheGoalOfTheBackwardPassCountsEveryVariable(t *testing.T) {
	_, _, plan := draw(t, 0, prooftest.Free, 1)
	ones := slices.Repeat([]float64{1}, plan.n)
	prooftest.Bound(t, "the goal", plan.newAdjoint(ones, ones).goal, math.Sqrt(float64(plan.n)))
	a := plan.newAdjoint(append(make([]float64, plan.n-1), 1), ones)
	a.step(0)
	prooftest.Bound(t, "the mass of a zero", a.mass[0], 0x1p-200)
}

func TestAPassChangesTheStateByItsSteps(t *testing.T) {
	meter, plan := scalar(t, 0.25, 1, 0)
	plan.Form.R[0] = exact.Float(-1)
	// The step is −½, which is measured in the next power of two.
	m := prooftest.Must(plan.PeriodMap(meter, plan.LiveCells()))(t)
	if d := prooftest.Must(m.Change(exact.Floats([]float64{3}), exact.Floats([]float64{2})))(t); d[0].Float() != -0.5 {
		t.Errorf("got %v", d[0].Float())
	}
}

func TestErrorsThatPassFloat64AreRefused(t *testing.T) {
	meter, plan := scalar(t, math.MaxFloat64, 1, 0)
	if _, err := plan.ErrorBits(meter, 1); !errors.Is(err, work.ErrTooCostly) {
		t.Errorf("got %v", err)
	}
}

func TestAJointSetMixesTheErrorsOfItsBlock(t *testing.T) {
	radii := []float64{3, 4}
	if mixRadii(simplex{}, radii); !slices.Equal(radii, []float64{5, 5}) {
		t.Errorf("got %v", radii)
	}
}
