package adversary_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func TestSlowestIsSlowerThanThePlainSchedules(t *testing.T) {
	t.Parallel()
	const steps = 150
	random := rand.New(rand.NewPCG(1, 2))
	p := fixture.Quadratic(fixture.Gram(5, 8, random), nil,
		reference.Spec{Delay: 3, Gaps: []int{1, 0, 2, 0, 1}, Start: []float64{1, -2, 1, 3, -1}})
	stepsizes := p.LocalRule(0.95)
	for _, order := range []reference.Order{reference.AnyOrder, reference.FIFO} {
		slowest, err := adversary.Slowest(t.Context(), p, stepsizes, steps, adversary.Options{Effort: 0.2, Order: order})
		if err != nil {
			t.Fatal(err)
		}
		worst := p.Objective().Value(fixture.Must(slowest.Run.Run().Observe(t.Context(), steps, nil)))
		for _, schedule := range []reference.Schedule{reference.Fresh(), reference.Stalest(), reference.Sawtooth(), reference.Random(1)} {
			run := reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: schedule}
			if cost := p.Objective().Value(fixture.Must(run.Observe(t.Context(), steps, nil))); worst < 1.5*cost {
				t.Errorf("order %q: the slowest run ends at %g, and a plain one at %g", order, worst, cost)
			}
		}
	}
	if _, err := adversary.Slowest(t.Context(), p, stepsizes, 0, quick); err == nil {
		t.Error("a run of no steps was accepted")
	}
}

// The slowest schedule has the greatest ages, and its rate solves ρ = 1 − γ + ½γρ⁻⁴.
func TestTheSlowestRunHasTheKnownFactor(t *testing.T) {
	const rho = 0.95
	stepsize := (1 - rho) / (1 - 0.5*math.Pow(rho, -4))
	p := fixture.Quadratic([][]float64{{1, -0.5}, {-0.5, 1}}, nil, reference.Spec{Delay: 4, Start: []float64{1, 2}})
	for _, steps := range []int{100, 2000} { // the longer run ends in rounding
		slowest := fixture.Must(adversary.Slowest(t.Context(), p, []float64{stepsize, stepsize}, steps, adversary.Options{Effort: 0.01}))
		if math.Abs(slowest.Factor-rho) > 1e-3 {
			t.Errorf("over %d steps, the factor is %v", steps, slowest.Factor)
		}
	}
}

// understated reports constants L_ij that are too small.
type understated struct{ *reference.Quadratic }

func (f understated) Lipschitz([]int) (*reference.Matrix, error) {
	l := f.Q().Dense()
	for _, row := range l {
		for j := range row {
			row[j] *= 0.7
		}
	}
	return reference.DenseMatrix(l)
}

func TestTightestLeavesLittleSlack(t *testing.T) {
	t.Parallel()
	p := clique(4, reference.Spec{Delay: 2})
	stepsizes := p.LocalRule(0.3)
	tightest, err := adversary.Tightest(t.Context(), p, stepsizes, quick)
	if err != nil {
		t.Fatal(err)
	}
	// The slack again, from the reference solver.
	constants, f := fixture.Must(p.DescentConstants(stepsizes)), p.Objective()
	var promised, reserve float64
	end := fixture.Must(tightest.Run.Run().Observe(t.Context(), len(tightest.Run.Schedule.Ages), func(step reference.Step) bool {
		for i, c := range constants {
			moved := step.After[i] - step.Before[i]
			squared := moved * moved
			promised, reserve = promised+c*squared, reserve+(1/stepsizes[i]-c)*squared
		}
		return true
	}))
	slack := (f.Value(tightest.Run.Start) - f.Value(end) - promised) / reserve
	if math.Abs(slack-tightest.Slack) > 1e-5 || slack < 0 || slack > 0.2 {
		t.Errorf("the slack is %v, and was reported as %v", slack, tightest.Slack)
	}

	quadratic, _ := f.(*reference.Quadratic)
	wrong := must(reference.NewProblem(reference.Spec{Objective: understated{quadratic}, Delay: 2}))
	tightest, err = adversary.Tightest(t.Context(), wrong, stepsizes, quick)
	if err != nil || !(tightest.Slack < 0) {
		t.Errorf("with L too small the slack is %v (%v)", tightest.Slack, err)
	}
}

func TestSimulationLooksSaferThanItIs(t *testing.T) {
	t.Parallel()
	p := clique(3, reference.Spec{Delay: 1})
	random := fixture.Must(adversary.Simulate(t.Context(), p, reference.Random(1), 1))
	stalest := fixture.Must(adversary.Simulate(t.Context(), p, reference.Stalest(), 1))
	// With the stalest reads, equal coordinates follow y⁺ = (1 − 1.125γ)y − 2γ·y(t−1), which is stable while 2γ < 1.
	if exact := 0.5 / p.LocalRule(1)[0]; math.Abs(stalest.Convergence/exact-1) > 0.01 {
		t.Errorf("the stalest reads fail at %v, want %v", stalest.Convergence, exact)
	}
	if random.Convergence < 2.5 || random.Descent > random.Convergence || random.Descent <= 1 {
		t.Errorf("random reads fail at %+v", random)
	}
	boxed := clique(3, reference.Spec{Delay: 1, Sets: boxes(3, -1, 1)})
	if got := fixture.Must(adversary.Simulate(t.Context(), boxed, reference.Stalest(), 1)); math.Abs(got.Convergence/stalest.Convergence-1) > 0.02 {
		t.Errorf("in a box round the minimiser they fail at %v, and at %v without it", got.Convergence, stalest.Convergence)
	}
}
