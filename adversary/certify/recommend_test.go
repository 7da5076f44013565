package certify_test

import (
	"context"
	"math"
	"reflect"
	"slices"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// chain is a line of springs that is held at both ends.
func chain(n int, spec reference.Spec) *reference.Problem {
	q := make([][]float64, n)
	for k := range q {
		q[k] = make([]float64, n)
		if q[k][k] = 2; k > 0 {
			q[k][k-1], q[k-1][k] = -1, -1
		}
	}
	return fixture.Quadratic(q, slices.Repeat([]float64{1}, n), spec)
}

// medianRatio compares stepsizes with the local rule at 0.95.
func medianRatio(c *proofs.Certificate) float64 {
	scales := fixture.Must(c.Problem.Scales(c.Stepsizes))
	slices.Sort(scales)
	return scales[(len(scales)-1)/2] / 0.95
}

func TestRecommendedSpeedsCanBeReproduced(t *testing.T) {
	p := chain(5, reference.Spec{Delay: 3})
	r := fixture.Must(certify.Recommend(t.Context(), p, certify.Options{Seed: 3}))
	schedules := []reference.Schedule{reference.Random(3), reference.Stalest(), reference.Sawtooth(), reference.Fresh()}
	for k, schedule := range schedules {
		speed := r.Speeds[k]
		for reported, stepsizes := range map[int][]float64{speed.Steps: r.Certificate.Stepsizes, speed.LocalSteps: p.LocalRule(0.95)} {
			run := reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: schedule}
			solved := fixture.Must(run.Solve(t.Context(), r.Tolerance*p.Residual(p.Start()), r.Horizon))
			if ratio := float64(reported) / float64(solved.Steps); ratio < 1 || ratio > 1.02 {
				t.Errorf("%s: reported %d steps, but it takes %d", speed.Schedule, reported, solved.Steps)
			}
		}
		if speed.Steps >= speed.LocalSteps {
			t.Errorf("no gain: %+v", speed)
		}
	}
}

// With no delays the best stepsize is 2/(λmin + λmax) = 1, and the local rule's is 1.27.
func TestRecommendPrefersFastToLarge(t *testing.T) {
	r := fixture.Must(certify.Recommend(t.Context(), pair(reference.Spec{}), certify.Options{}))
	if got := r.Certificate.Stepsizes[0]; math.Abs(got-1) > 0.15 || r.Speeds[0].LocalSteps < 3*r.Speeds[0].Steps {
		t.Errorf("got %v, with %+v", got, r.Speeds)
	}
}

func TestRecommendLeavesTheRayOfTheLocalRule(t *testing.T) {
	p := fixture.Quadratic([][]float64{{11250, 100, 100}, {100, 1.125, 1}, {100, 1, 1.125}}, nil, reference.Spec{Delay: 2})
	r := fixture.Must(certify.Recommend(t.Context(), p, certify.Options{Effort: 0.5}))
	if ratio := medianRatio(r.Certificate); ratio < 20 {
		t.Errorf("the soft agents get %v times the local rule's stepsize, by %s", ratio, r.Certificate.Kind)
	}
}

func TestSlowProblemsAreJudgedByTheirTail(t *testing.T) {
	r := fixture.Must(certify.Recommend(t.Context(), chain(60, reference.Spec{Delay: 4, Gaps: slices.Repeat([]int{1}, 60)}), certify.Options{Effort: 0.1}))
	if r.Certificate.Kind != proofs.Contraction || medianRatio(r.Certificate) < 4.5 || r.TailGain < 1.5 || r.Tolerance <= 1e-6 {
		t.Errorf("got %s at %v times the rule, with %+v", r.Certificate.Kind, medianRatio(r.Certificate), r)
	}
}

func TestRecommendKeepsWhatWasProvedWhenStopped(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := fixture.Must(certify.Recommend(ctx, chain(5, reference.Spec{Delay: 3}), certify.Options{Progress: func(done float64) {
		if done > 0.25 {
			cancel()
		}
	}}))
	if !r.Stopped || r.Speeds != nil || r.Certificate.Kind != proofs.Contraction {
		t.Errorf("got %+v", r)
	}
}

func TestRecommendUsesTheShapedCertificateBeyondQuadratics(t *testing.T) {
	spec := gram(6).Spec()
	spec.Sets, spec.Start = slices.Repeat([]reference.Set{reference.Box{Lower: []float64{-1}, Upper: []float64{1}}}, 6), slices.Repeat([]float64{1}, 6)
	for name, p := range map[string]*reference.Problem{"logistic": regression(reference.Logistic), "box": fixture.Must(reference.NewProblem(spec))} {
		r := fixture.Must(certify.Recommend(t.Context(), p, certify.Options{Effort: 0.4}))
		if random := r.Speeds[0]; r.Certificate.Kind != proofs.Shaped || medianRatio(r.Certificate) < 1.3 || float64(random.LocalSteps) < 1.2*float64(random.Steps) {
			t.Errorf("%s: got %s at %v times the rule, with %+v", name, r.Certificate.Kind, medianRatio(r.Certificate), r.Speeds)
		}
	}
}

func TestRunsThatAreTooCostlyAreNotTimed(t *testing.T) {
	r := fixture.Must(certify.Recommend(t.Context(), clique(200, 0.05, reference.Spec{Delay: 2, Threads: 2}), certify.Options{}))
	if r.Speeds != nil || medianRatio(r.Certificate) < 20 || !mentions(r.Notes, "too costly to time") {
		t.Errorf("got %v times the rule, with %+v and %q", medianRatio(r.Certificate), r.Speeds, r.Notes)
	}
}

func TestLimitsNameTheSlowLink(t *testing.T) {
	delays := fixture.Must(reference.NewMatrix(5, 5, []reference.Entry{{Row: 3, Column: 2, Value: 30}}))
	agents, links, err := certify.Limits(chain(5, reference.Spec{Delays: delays}), []float64{0.1, 0.1, 0.1, 0.2, 0.1})
	if err != nil || agents[0].Agents[0] != 3 || agents[1].Agents[0] != 2 || !slices.Equal(links[0].Agents, []int{2, 3}) || links[0].Share < 0.9 {
		t.Fatalf("got %v, %v, %v", agents, links, err)
	}
	total := 0.0
	for _, agent := range agents {
		total += agent.Share
	}
	if math.Abs(total-1) > 1e-14 {
		t.Errorf("the agents' shares add up to %v", total)
	}
}

func TestTopLimitsBeginTheWholeList(t *testing.T) {
	p, stepsizes := clique(30, 0.05, reference.Spec{Delay: 2}), make([]float64, 30)
	for i := range stepsizes {
		stepsizes[i] = float64(1 + i*7%11) // with ties
	}
	agents, links, err := certify.Limits(p, stepsizes)
	if err != nil || len(links) != 30*29/2 {
		t.Fatalf("got %d links, %v", len(links), err)
	}
	topAgents, topLinks, err := certify.TopLimits(p, stepsizes, 5)
	if err != nil || !reflect.DeepEqual(topAgents, agents[:5]) || !reflect.DeepEqual(topLinks, links[:5]) {
		t.Errorf("got %v, %v, %v, want %v, %v", topAgents, topLinks, err, agents[:5], links[:5])
	}
}
