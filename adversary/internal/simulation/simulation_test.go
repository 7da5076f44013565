package simulation

import (
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

// Agents that take turns step at right angles, so a steady descent covers little distance.
func TestAgentsThatTakeTurnsAreNotTakenToCycle(t *testing.T) {
	const agents = 80
	loss := fixture.Regression(reference.Logistic, 4*agents, agents, 2, 0.001, rand.New(rand.NewPCG(1, 1)))
	p := fixture.Must(reference.NewProblem(reference.Spec{Objective: loss.Mean(), Threads: 1, Delay: 1}))
	for scale, fails := range map[float64]bool{0.01: false, 1000: true} {
		run := reference.Run{Problem: p, Stepsizes: p.ThreadRule(scale), Start: slices.Repeat([]float64{1}, agents), Schedule: reference.Stalest()}
		pace, _, err := watchSteps(t.Context(), run, fewestSpans*wholeSpan(p))
		if err != nil || (pace >= keptPace) != fails {
			t.Errorf("at scale %v the pace is %v (%v)", scale, pace, err)
		}
	}
}

// A certificate proves this problem safe at a shared stepsize of 4.167.
func TestAFewThreadsOnManyFeaturesPassWhereTheyAreSafe(t *testing.T) {
	p := fixture.Case(t, "sparse-logistic")
	ray, task, err := search.NewRay(p, slices.Repeat([]float64{1}, p.Agents()), search.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for stepsize, fails := range map[float64]bool{2.26: false, 4.167: false, 200: true} {
		r := newRunner(t.Context(), task, ray, reference.Stalest())
		if r.tooCostly() || r.keepsMoving(stepsize/ray.Scale(1)) != fails {
			t.Errorf("at the stepsize %v, want failure %v (%v)", stepsize, fails, r.err)
		}
	}
}

func TestARunTooShortToJudgeByIsNotMade(t *testing.T) {
	const agents = 300
	q := fixture.Gram(agents, 2, rand.New(rand.NewPCG(1, 1)))
	p := fixture.Quadratic(q, nil, reference.Spec{Threads: 1, Delay: 1, L1: []float64{0.001}})
	ray, task, err := search.NewRay(p, nil, search.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if convergence, _, err := FirstFailures(t.Context(), task, ray, reference.Stalest()); err == nil {
		t.Errorf("it was seen to fail at %v", convergence)
	}
}
