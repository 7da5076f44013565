package guess

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// remembering returns the guesser of a run from (1, ½, ⅓, …), with weights on its own past.
func remembering(t *testing.T, spec reference.Spec, stepsize float64, idle [][]int, past ...float64) *Guesser {
	p := prooftest.Must(reference.NewProblem(spec))(t)
	schedule := prooftest.Must(reference.Record(p, reference.Stalest(), max(len(idle), 1)))(t)
	schedule.Idle = idle
	run := reference.Run{Problem: p, Stepsizes: slices.Repeat([]float64{stepsize}, p.Agents()), Schedule: schedule}
	for k := range p.Dim() {
		run.Start = append(run.Start, 1/float64(k+1))
	}
	meter := work.NewMeter(t.Context(), work.Limit)
	g := prooftest.Must(New(meter, run, schedule, prooftest.Must(quadratic.New(meter, p.Objective()))(t)))(t)
	g.rule = prooftest.Rule(t, p, run.Stepsizes, past...)
	return g
}

// provedRate returns the growth a step of the mode that is proved, or 0.
func provedRate(t *testing.T, g *Guesser) (rate float64) {
	_, gradient, err := g.form.At(g.meter, g.start, exact.Power(0))
	if err != nil {
		t.Fatal(err)
	}
	_ = g.Divergence(func(h Hint, _ float64) error {
		if h.Mode == nil || h.Mode.Check(g.meter, g.plan, g.start, gradient, 1) != nil {
			return hint.ErrFails
		}
		rate = math.Pow(math.Abs(h.Mode.Polynomial[0]), 1/float64(len(h.Mode.Pivots)*g.plan.Period))
		return nil
	})
	return rate
}

// With a weight of 0.9 and a constant age of 3, the roots of z³(z − 1)(z − 0.9) + γz cross the circle at γ = 0.03478.
func TestAModeWithAnOwnPastIsProvedJustPastItsThreshold(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), OwnDelays: []int{3}}
	for stepsize, want := range map[float64]bool{0.03477: false, 0.03479: true} {
		if rate := provedRate(t, remembering(t, spec, stepsize, nil, 0.9)); (rate > 0) != want {
			t.Errorf("γ = %v: the proved rate is %v", stepsize, rate)
		}
	}
}

func TestAModeGrowsAsANaiveLoopDoesThroughRests(t *testing.T) {
	const steps = 3000
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 0.8), []float64{1, 0, 2}), Delay: 2, Gaps: []int{2, 2, 2}}
	g := remembering(t, spec, 0.5, [][]int{{0}, {0, 1}, {}}, 0.7, 0.1)
	size := func(steps int) float64 {
		return floats.Norm(prooftest.Naive(t, g.rule, g.schedule, g.run.Start, steps), 2)
	}
	// The mode turns, which leaves a factor of a few in each size.
	if got, want := math.Log(provedRate(t, g)), math.Log(size(steps)/size(steps/2))/(steps/2); math.Abs(got-want) > 4.0/steps || want < 0.02 {
		t.Errorf("the logarithm of the proved rate is %v, want %v", got, want)
	}
}

func TestATableIsFoundWithAnOwnPast(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(20, 0.8), nil), Delay: 3}
	g := remembering(t, spec, 0.02, nil, 0.5)
	err := g.Divergence(func(h Hint, _ float64) error {
		if h.Table == nil || !prooftest.Must(h.Table.Check(g.meter, g.plan, 1))(t) {
			return hint.ErrFails
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
