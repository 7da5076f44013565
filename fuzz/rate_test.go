package fuzz

import (
	"context"
	"fmt"
	"math"
	"testing"

	"example.com/stalemate/adversary/rate"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func provesRate(kind proofs.Kind) bool {
	return kind == proofs.ShapedRate || kind == proofs.ContractionRate || kind == proofs.DescentRate
}

// withDecay returns the certificate for the rate e^−decay. A shaped one gets a little more
// mass at infinity than its other masses need.
func withDecay(c proofs.Certificate, decay float64) proofs.Certificate {
	const surplus = 1.0 / 64 // of the decay
	c.Proof.Rate = math.Exp(-decay)
	if c.Kind != proofs.ShapedRate {
		return c
	}
	needed := 0.0
	for _, term := range c.Proof.Terms {
		needed += term.Mass * math.Expm1(2*decay*float64(term.Lag))
	}
	c.Proof.MassAtInfinity = max(needed, 0) + surplus*decay
	return c
}

// attackRate returns an error if some run is proved slower than the rate. The two proofs share no argument.
func attackRate(ctx context.Context, c *proofs.Certificate, claimed float64) error {
	result, err := rate.Find(ctx, c.Problem, c.Stepsizes, rate.Options{Effort: attackEffort})
	if err != nil {
		return fmt.Errorf("the search for a slow run fails: %w", err)
	}
	if found := result.Finding; found != nil && (found.BreaksConvergence() || found.Rate >= claimed) {
		return fmt.Errorf("yet a run is slower: %s\n%s", found.Statement, must(result.Witness.Marshal()))
	}
	return nil
}

// With the stalest reads, this pair has the rate that solves ρ = 1 − γ + ½γρ⁻².
func TestTheAttackCatchesAFalseRate(t *testing.T) {
	const truth = 0.9
	pair := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1, -0.5}, {-0.5, 1}})), nil))
	stepsize := (1 - truth) / (1 - 0.5/(truth*truth))
	forged := &proofs.Certificate{
		Problem:   must(reference.NewProblem(reference.Spec{Objective: pair, Delay: 2})),
		Stepsizes: []float64{stepsize, stepsize},
	}
	for power, fails := range map[float64]bool{0.98: false, 1.02: true} {
		claimed := &proofs.Guarantee{Convergence: true, Rate: math.Pow(truth, power)}
		if err := attack(t.Context(), forged, claimed); (err != nil) != fails {
			t.Errorf("at %v times the true decay: got %v", power, err)
		}
	}
}
