package properties_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/reference"
)

const (
	budgetFall = 1e-6
	// A problem whose budget is longer, or whose delays are, would take too long to attack.
	longestBudget, longestRateDelay = 4000, 8
	rateEffort                      = 0.01
)

// TestRates holds each proved rate against the adversary. No witness is slower than the
// certificate allows, and no run is above the bound from which its budgets come.
func TestRates(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	every := properties.AllAdditions()
	every.Momentum, every.Jitter = true, true
	wanted := casesToPass(16)
	kinds, witnesses, forgeriesCaught := map[proofs.Kind]int{}, 0, 0
	for draw, passed := int(*seed)<<20, 0; passed < wanted; draw++ {
		p := generate.Problems(generate.Options{MaxAgents: 4, Basic: draw%2 == 0, Additions: every}).Example(draw)
		stepsizes := p.LocalRule([]float64{0.3, 0.95, 1.4}[draw%3])
		for i := range stepsizes {
			stepsizes[i] *= 1 - p.Momentum(i)
		}
		if !hasShortBudget(t.Context(), p, stepsizes) {
			continue
		}
		r, err := rate.Find(t.Context(), p, stepsizes, rate.Options{Effort: rateEffort})
		if err != nil { // a slower witness is a contradiction
			t.Fatalf("draw %d: %v", draw, err)
		}
		if r.Guarantee == nil || r.Minimiser == nil {
			t.Fatalf("draw %d: no rate, with %q", draw, r.Notes)
		}
		forged := *r.Guarantee
		forged.Rate = forged.Rate * forged.Rate * forged.Rate
		caught := false
		for name, run := range slowRuns(t, r, draw) {
			if err := keepsBound(t.Context(), run, r.Guarantee, r.Minimiser); err != nil {
				t.Errorf("draw %d, under %s, passes its %s certificate: %v", draw, name, r.Certificate.Kind, err)
			}
			caught = caught || keepsBound(t.Context(), run, &forged, r.Minimiser) != nil
		}
		passed++
		kinds[r.Certificate.Kind]++
		if r.Witness != nil {
			witnesses++
		}
		if caught {
			forgeriesCaught++
		}
	}
	t.Logf("certificates %v, %d witnesses; a rate three times as fast was caught %d times", kinds, witnesses, forgeriesCaught)
	if !given("rapid.checks") && (len(kinds) < 3 || witnesses == 0 || forgeriesCaught == 0) {
		t.Error("the cases are too weak")
	}
}

func hasShortBudget(ctx context.Context, p *reference.Problem, stepsizes []float64) bool {
	if p.LongestDelay() > longestRateDelay {
		return false
	}
	proved, err := certify.ProveRate(ctx, p, stepsizes, certify.Options{Effort: rateEffort})
	budget, ok := proved.Guarantee.Budget(budgetFall)
	return err == nil && ok && budget <= longestBudget
}

// slowRuns returns the slowest runs that each search finds, and some plain ones.
func slowRuns(t *testing.T, r rate.Result, draw int) map[string]reference.Run {
	p, stepsizes := r.Certificate.Problem, r.Certificate.Stepsizes
	budget, _ := r.Guarantee.Budget(budgetFall)
	climbed := must(adversary.Slowest(t.Context(), p, stepsizes, budget, adversary.Options{Effort: rateEffort / 10}))
	runs := map[string]reference.Run{}
	for name, w := range map[string]*proofs.Witness{"the witness": r.Witness, "the evidence": r.Evidence, "the slowest climb": climbed.Run} {
		if w != nil {
			runs[name] = w.Run()
		}
	}
	for name, schedule := range map[string]reference.Schedule{"the stalest reads": reference.Stalest(), "a drawn schedule": generate.Schedules(p).Example(draw)} {
		runs[name] = reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: schedule}
	}
	return runs
}

// keepsBound follows a run to its budget. Any feasible point may stand for the minimiser:
// a cost above the least only makes the bound easier to keep.
func keepsBound(ctx context.Context, run reference.Run, g *proofs.Guarantee, minimiser []float64) (err error) {
	// Such a share of the cost's terms is far above their rounding, and that of the steps.
	const clearOfRounding = 1e-10
	p := run.Problem
	least := p.Cost(minimiser)
	first := p.Cost(run.Start) - least
	floor := clearOfRounding * (math.Abs(least) + termSize(p, minimiser) + termSize(p, run.Start))
	budget, _ := g.Budget(budgetFall)
	share, time := g.Overshoot, 0
	_, fault := run.Observe(ctx, budget, func(step reference.Step) bool {
		share *= g.Rate * g.Rate
		time++
		if excess := p.Cost(step.After) - least; share < 1 && excess > max(share*first, floor) {
			err = fmt.Errorf("at step %d the excess is %v, and the bound %v", time, excess, share*first)
		}
		return err == nil
	})
	if fault != nil {
		return fault
	}
	return err
}

// termSize bounds the second-order terms of the cost at x, which may cancel.
func termSize(p *reference.Problem, x []float64) (size float64) {
	for i, bound := range p.LocalRule(1) {
		from, to := p.Block(i)
		length := floats.Norm(x[from:to], 2)
		size += 2 / bound * length * length
	}
	return size
}
