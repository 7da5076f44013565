package properties_test

import (
	"testing"

	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/claimtest"
	"example.com/stalemate/properties/generate"
)

// These are the paper's three main claims. To copy one into your own module, put
// your own values in place of the flags: a Scale of 0 and a nil Problem are drawn at random,
// and with no Additions the problems are the paper's own.

// The descent inequality holds at any stepsizes:
//
//	f(x(t)) − f(x(0)) ≤ −Σ_i C_i Σ_{k<t} ‖x_i(k+1) − x_i(k)‖².
func TestDescentInequality(t *testing.T) {
	cases := generate.Cases(generate.Options{Scale: *scale, Problem: problem, Additions: additions})
	tally := claimtest.New(t, properties.Descent, properties.Subject{})
	rapid.Check(t, func(t *rapid.T) {
		tally.Check(t, cases.Draw(t, "case"))
	})
}

// Under the bound every C_i is positive, so the squares of the steps have a finite sum.
func TestSquareSummability(t *testing.T) {
	cases := generate.Cases(generate.Options{Scale: *scale, Problem: problem, Additions: additions})
	tally := claimtest.New(t, properties.SquareSummability, properties.Subject{})
	rapid.Check(t, func(t *rapid.T) {
		tally.Check(t, cases.Draw(t, "case"))
	})
}

// Under the bound, x(t) converges to a stationary point.
func TestConvergence(t *testing.T) {
	cases := generate.Cases(generate.Options{Scale: *scale, Problem: problem, Additions: additions})
	tally := claimtest.New(t, properties.Convergence, properties.Subject{})
	rapid.Check(t, func(t *rapid.T) {
		tally.Check(t, cases.Draw(t, "case"))
	})
}
