package properties_test

import (
	"errors"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

// opaque hides an objective's formula, and so makes it the user's own.
type opaque struct{ reference.Objective }

// stating is an objective of the user's own that states its accuracy.
type stating struct {
	reference.Objective
	accuracy float64
}

func (f stating) Accuracy() float64 { return f.accuracy }

// single rounds its answers to float32.
type single struct{ reference.Objective }

func (f single) Value(x []float64) float64 { return float64(float32(f.Objective.Value(x))) }

func (f single) Gradient(dst, x []float64, first int) {
	f.Objective.Gradient(dst, x, first)
	for k := range dst {
		dst[k] = float64(float32(dst[k]))
	}
}

func withObjective(c properties.Case, objective reference.Objective) properties.Case {
	spec := c.Problem.Spec()
	spec.Objective = objective
	c.Problem = must(reference.NewProblem(spec))
	return c
}

// formulaFree lists the checks that need no more of an objective than its methods.
func formulaFree() []suite.Property {
	return suite.Named("Assumption1", "Projection", "Gradient", "Assumption3", "Lemma1", "Lemma2", "Lemma3",
		"Appendix", "Descent", "Lyapunov", "NoAscent", "Summability", "Twin", "Theorem1", "Theorem2")
}

func TestOwnObjectivesAreDecidedWithNoFalseAlarm(t *testing.T) {
	t.Parallel()
	const cases = 40
	for _, property := range formulaFree() {
		passed := 0
		for k := range cases {
			c := generate.Cases(generate.Options{MaxAgents: 3, Additions: properties.AllAdditions()}).Example(k)
			err := property.Check(t.Context(), properties.Subject{}, withObjective(c, opaque{c.Problem.Objective()}))
			if err == nil {
				passed++
			} else if !errors.Is(err, properties.ErrUndecided) {
				t.Errorf("%s on case %d: %v", property.Name, k, err)
			}
		}
		if passed < cases*3/4 {
			t.Errorf("%s decides only %d cases of %d", property.Name, passed, cases)
		}
	}
}

// At the best fit to noisy data, a gradient is zero although its terms are large.
func TestDefaultAccuracyAllowsForTermsThatCancel(t *testing.T) {
	data := must(reference.DenseMatrix([][]float64{{0.1, 0.7}, {0.1, 0.7}, {0.3, -0.2}, {0.3, -0.2}}))
	fit := must(reference.NewRegression(reference.LeastSquares, data, []float64{1e7, -1e7, 3e7, -3e7}, 0))
	c := withObjective(pairCase(0.5), opaque{fit})
	for _, property := range suite.Named("Gradient", "Assumption3", "Lemma3", "Descent") {
		if err := property.Check(t.Context(), properties.Subject{}, c); err != nil {
			t.Errorf("%s: %v", property.Name, err)
		}
	}
}

func TestChecksDecideWithinTheStatedAccuracy(t *testing.T) {
	c := pairCase(0.5)
	c.Start = []float64{0.3, 1.7}
	rough := single{c.Problem.Objective()}
	wantViolation(t, properties.Gradient(t.Context(), properties.Subject{}, withObjective(c, rough)), "the gradient")

	honest := withObjective(c, stating{Objective: rough, accuracy: 1e-7})
	for _, property := range formulaFree() {
		if err := property.Check(t.Context(), properties.Subject{}, honest); err != nil {
			t.Errorf("%s: %v", property.Name, err)
		}
	}
	overstepping := synchronous(func(_ int, step float64) float64 { return 1.01 * step })
	wantViolation(t, properties.Lemma3(t.Context(), overstepping, honest), "Lemma 3")
}
