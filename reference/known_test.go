package reference_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// growth returns how much larger x is at the end of a run than at its start.
func growth(t *testing.T, run reference.Run, steps int) float64 {
	t.Helper()
	return floats.Norm(must(run.Observe(t.Context(), steps, nil)), 2) / floats.Norm(run.Start, 2)
}

func TestTwoAgentsConvergeForAllDelaysExactlyBelowTheThreshold(t *testing.T) {
	for _, c := range []float64{0.5, -0.5, 0.9} {
		threshold := 2 / (1 + math.Abs(c))
		for _, delay := range []int{0, 1, 4, 7} {
			p := problem(reference.Spec{Objective: clique(2, 1, c), Delay: delay})
			run := func(stepsize float64, schedule reference.Schedule) float64 {
				return growth(t, reference.Run{
					Problem: p, Stepsizes: []float64{stepsize, stepsize}, Start: []float64{1, 0.25}, Schedule: schedule,
				}, 4000)
			}
			for name, schedule := range everySchedule() {
				if g := run(0.99*threshold, schedule); g > 1e-3 {
					t.Errorf("c = %v, delay %d, %s: below the threshold x changed %g-fold", c, delay, name, g)
				}
			}
			if g := run(1.01*threshold, reference.Fresh()); g < 1e3 {
				t.Errorf("c = %v, delay %d: above the threshold x changed only %g-fold", c, delay, g)
			}
		}
	}
}

// With no delays and Q ≥ 0, ΓQ·1 = 2α·1, so the constant of Theorem 1 cannot be raised.
func TestLocalRuleHasEigenvalueTwiceTheScale(t *testing.T) {
	p := problem(reference.Spec{Objective: quadratic([]float64{5, 1, 2}, []float64{1, 3, 0}, []float64{2, 0, 9})})
	for _, scale := range []float64{0.25, 0.99, 1, 1.01} {
		run := reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: []float64{1, 1, 1}, Schedule: reference.Fresh()}
		for step, x := range must(run.Trajectory(t.Context(), 20)) {
			if want := math.Pow(1-2*scale, float64(step)); !floats.EqualApprox(x, []float64{want, want, want}, 1e-13) {
				t.Fatalf("scale %v: x(%d) = %v, want %v in every place", scale, step, x, want)
			}
		}
	}
}

// Levin and May: y(t+1) = y(t) − a·y(t−D) is stable exactly when 0 < a < 2 sin(π/(4D+2)).
func TestLevinAndMay(t *testing.T) {
	const agents = 3
	for _, delay := range []int{0, 1, 2, 5, 10} {
		p := problem(reference.Spec{Objective: clique(agents, 0, 1), Delay: delay})
		for _, factor := range []float64{0.98, 1.02} {
			a := factor * 2 * math.Sin(math.Pi/float64(4*delay+2))
			run := reference.Run{
				Problem: p, Stepsizes: slices.Repeat([]float64{a / (agents - 1)}, agents),
				Start: []float64{1, 1, 1}, Schedule: reference.Stalest(),
			}
			y := []float64{1}
			for step, x := range must(run.Trajectory(t.Context(), 1000*(delay+1))) {
				if x[0] != y[step] {
					t.Fatalf("delay %d: x(%d) = %v, but the recurrence gives %v", delay, step, x[0], y[step])
				}
				y = append(y, y[step]-float64(a*y[max(0, step-delay)]))
			}
			last := floats.Norm(y[len(y)-4*delay-2:], math.Inf(1))
			if factor < 1 && last > 1e-3 || factor > 1 && last < 1e3 {
				t.Errorf("delay %d, %v times the threshold: y ends at size %g", delay, factor, last)
			}
		}
	}
}

// descent returns f(x(m)) − f(x(0)) and, for each agent, Σ_t ‖s_i(t)‖².
func descent(t *testing.T, run reference.Run, steps int) (change float64, squares []float64) {
	t.Helper()
	p := run.Problem
	squares = make([]float64, p.Agents())
	x := must(run.Observe(t.Context(), steps, func(step reference.Step) bool {
		for i := range squares {
			from, to := p.Block(i)
			length := floats.Distance(step.After[from:to], step.Before[from:to], 2)
			squares[i] += length * length
		}
		return true
	}))
	return p.Objective().Value(x) - p.Objective().Value(run.Start), squares
}

// The slack is compared with the delay terms of C_i, not with 1/γ_i, which
// would hide an error in them.
func TestDescentInequalityIsNearlyTight(t *testing.T) {
	p := problem(reference.Spec{
		Objective: clique(3, 1.125, 1),
		Delays:    matrix([]float64{0, 1, 6}, []float64{4, 0, 0}, []float64{2, 3, 0}),
	})
	run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.01), Start: []float64{1, 1, 1}, Schedule: reference.Stalest()}
	change, squares := descent(t, run, 2000)
	bound := -floats.Dot(must(p.DescentConstants(run.Stepsizes)), squares)
	withoutDelayTerms := 0.0
	for i, stepsize := range run.Stepsizes {
		withoutDelayTerms -= squares[i] / stepsize
	}
	if slack := (bound - change) / (bound - withoutDelayTerms); slack < 0 || slack > 0.05 {
		t.Errorf("the slack is %.3g of the delay terms, want 0 to 0.05", slack)
	}
}

func TestDescentInequalityHoldsPastTheBound(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(4, 0.5, 1), Blocks: []int{2, 1, 1}, Delay: 2, Gaps: []int{0, 1, 2},
		Sets: []reference.Set{reference.Ball{Radius: 3}, reference.Box{Lower: []float64{-1}, Upper: []float64{2}}, nil}})
	for name, schedule := range everySchedule() {
		for _, scale := range []float64{0.5, 2, 10} {
			run := reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: []float64{1, -2, 1, 3}, Schedule: schedule}
			change, squares := descent(t, run, 50)
			if bound := -floats.Dot(must(p.DescentConstants(run.Stepsizes)), squares); change > bound {
				t.Errorf("%s at scale %v: f changed by %v, more than %v", name, scale, change, bound)
			}
		}
	}
}

func TestRules(t *testing.T) {
	// Agent 2 has no coupling and no curvature. The other loads are 2 + 1·(1+3+2) = 8 and 10 + 6 = 16.
	p := problem(reference.Spec{
		Objective: quadratic([]float64{2, -1, 0}, []float64{-1, 10, 0}, []float64{0, 0, 0}),
		Delays:    matrix([]float64{0, 3, 0}, []float64{2, 0, 0}, []float64{0, 0, 0}),
	})
	paper := problem(reference.Spec{Objective: clique(20, 1, 1), Delay: 20})
	for name, c := range map[string]struct{ got, want []float64 }{
		"LocalRule":        {p.LocalRule(0.5), []float64{0.125, 0.0625, 0.5}},
		"Scales":           {must(p.Scales([]float64{1, 1, 1})), []float64{4, 8, 0}},
		"DescentConstants": {must(p.DescentConstants([]float64{0.125, 0.25, 1})), []float64{4, -4, 1}},
		"GlobalRule":       {[]float64{math.Round(1e7 * paper.GlobalRule(0.95, 100)[19])}, []float64{1056}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("%s gave %v, want %v", name, c.got, c.want)
		}
	}
}
