package huber

import (
	"testing"

	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/claimtest"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/reference"
)

// data has one outlier, in its last target.
var data = fit{
	samples: [][]float64{{1, 2, 0}, {2, -1, 1}, {0, 1, 3}, {1, 1, 1}, {-2, 0, 1}, {1, -1, 2}},
	targets: []float64{3.1, 1.9, 4.2, 2.8, -0.9, 30},
	delta:   1,
}

func TestHuber(t *testing.T) {
	problem, err := reference.NewProblem(reference.Spec{Objective: withFault(t, *fault), Delay: 2})
	if err != nil {
		t.Fatal(err)
	}
	cases := generate.Cases(generate.Options{Problem: problem})
	test := func(check properties.Check) func(*testing.T) {
		return func(t *testing.T) {
			tally := claimtest.New(t, check, properties.Subject{})
			rapid.Check(t, func(t *rapid.T) {
				tally.Check(t, cases.Draw(t, "case"))
			})
		}
	}
	// The paper's claims mean nothing unless the objective's methods agree with one another.
	if !t.Run("Lipschitz", test(properties.Assumption3)) || !t.Run("Gradient", test(properties.Gradient)) {
		return
	}
	t.Run("DescentInequality", test(properties.Descent))
	t.Run("SquareSummability", test(properties.SquareSummability))
	t.Run("Convergence", test(properties.Convergence))
}
