package fuzz

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/reference"
)

// FuzzDescent fails an undecided case too, so that none is skipped.
func FuzzDescent(f *testing.F) {
	f.Fuzz(func(t *testing.T, data []byte) { report(t, checkDescent(t, properties.Subject{}, *scaleFlag, data)) })
}

// checkDescent runs a tape with stepsizes under the bound, and again with them up to 9 times as large.
// With a scale, it asks of those stepsizes what the rule promises: that f never passes its first value.
func checkDescent(t *testing.T, s properties.Subject, scale float64, b tape) error {
	factor := 1 + float64(1+b.next())/32
	c := b.scaledCase(scale)
	checks := []properties.Check{properties.Descent, properties.Lyapunov, properties.NoAscent, properties.Summability}
	if scale >= 1 {
		// NoAscent takes only stepsizes that are under the subject's rule by more than rounding.
		const room = 1 + 1e-9
		s.Rule = func(p *reference.Problem) []float64 { return p.LocalRule(scale * room) }
		checks = []properties.Check{properties.Descent, properties.Lyapunov, properties.NoAscent}
	}
	for _, check := range checks {
		if err := checkAndShrink(t.Context(), check, s, c); err != nil {
			return err
		}
	}
	if scale != 0 {
		return nil
	}
	floats.Scale(factor, c.Stepsizes)
	if err := checkAndShrink(t.Context(), properties.Descent, s, c); err != nil {
		return err
	}
	return checkAndShrink(t.Context(), properties.Lyapunov, s, c)
}

func TestDescentTargetCanFail(t *testing.T) {
	withoutDelays := properties.Subject{Constants: func(p *reference.Problem, stepsizes []float64) ([]float64, error) {
		constants := make([]float64, p.Agents())
		for i, stepsize := range p.AgentStepsizes(stepsizes) {
			_, row := p.Lipschitz().Row(i)
			constants[i] = 1/stepsize - floats.Sum(row)/2
		}
		return constants, nil
	}}
	for _, b := range randomTapes(200, 300) {
		if err := checkDescent(t, withoutDelays, 0, b); err != nil {
			if _, is := errors.AsType[*properties.Failure](err); !is {
				t.Fatal(err)
			}
			return
		}
	}
	t.Error("constants that ignore the delays were not caught")
}

func TestDescentTargetSeesTheAdditions(t *testing.T) {
	for _, b := range randomTapes(60, 300) {
		if len(b) > 0 {
			b[min(1, len(b)-1)] |= 4
		}
		if err := checkDescent(t, properties.Subject{}, 0, b); err != nil {
			t.Fatal(err)
		}
	}
}
