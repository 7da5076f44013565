package certify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// oneWayChain draws a line of agents that read their left neighbours late and their
// right ones at once, in units that differ by up to 10^spread. A disturbance can
// grow enormously on its way along such a line, and still die.
func oneWayChain(n int, spread float64, random *rand.Rand) *reference.Problem {
	var q, delays []reference.Entry
	previous, delay := 0.0, float64(1+random.IntN(4))
	for k := range n {
		unit := math.Pow(10, spread*random.Float64())
		q = append(q, reference.Entry{Row: k, Column: k, Value: unit * unit})
		if coupling := (0.3 + 0.19*random.Float64()) * unit * previous; k > 0 {
			q = append(q, reference.Entry{Row: k, Column: k - 1, Value: coupling}, reference.Entry{Row: k - 1, Column: k, Value: coupling})
			delays = append(delays, reference.Entry{Row: k, Column: k - 1, Value: delay})
		}
		previous = unit
	}
	return fixture.Must(reference.NewProblem(reference.Spec{
		Objective: fixture.Must(reference.NewQuadratic(fixture.Must(reference.NewMatrix(n, n, q)), nil)),
		Delays:    fixture.Must(reference.NewMatrix(n, n, delays)),
	}))
}

// The checks of a divergence differ on the two sides of 32 variables.
func TestNoProblemIsBothSafeAndBroken(t *testing.T) {
	for _, n := range []int{32, 33, 48} {
		random := rand.New(rand.NewPCG(uint64(n), 0))
		for name, p := range map[string]*reference.Problem{
			"chain":        oneWayChain(n, 0, random),
			"scaled chain": oneWayChain(n, 100, random),
			"band":         fixture.Banded(n),
		} {
			t.Run(fmt.Sprintf("%s of %d", name, p.Dim()), func(t *testing.T) {
				attack := func(scale float64) *proofs.Finding {
					return fixture.Must(adversary.Search(t.Context(), p, p.LocalRule(scale), quickAttack)).Finding
				}
				convergence, descent := largestSafe(t, p, certify.Options{Effort: 0.05})
				if found := attack(convergence.Scale); found.BreaksConvergence() {
					t.Errorf("%s proves convergence at %v, against %+v", convergence.Certificate.Kind, convergence.Scale, found)
				}
				if found := attack(descent.Scale); found.BreaksDescent() {
					t.Errorf("%s proves descent at %v, against %+v", descent.Certificate.Kind, descent.Scale, found)
				}
				if !attack(4 * convergence.Scale).BreaksDescent() {
					t.Errorf("the attack is too weak to break %v", 4*convergence.Scale)
				}
			})
		}
	}
}
