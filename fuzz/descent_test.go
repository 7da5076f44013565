package fuzz

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/reference"
)

func FuzzDescent(f *testing.F) {
	f.Fuzz(func(t *testing.T, data []byte) {
		err := checkDescent(t, properties.Subject{}, data)
		if failure, is := errors.AsType[*properties.Failure](err); is {
			if err := failure.Save("testdata/failures"); err != nil {
				t.Error(err)
			}
		}
		if err != nil {
			t.Fatal(err) // an undecided case fails too, so that none is skipped
		}
	})
}

// checkDescent runs a tape with stepsizes under the bound, and again with them up to 9 times as large.
func checkDescent(t *testing.T, s properties.Subject, b tape) error {
	factor := 1 + float64(1+b.next())/32
	c := properties.Case{Run: b.run()}
	c.Steps = max(len(c.Schedule.(*reference.Recorded).Ages), 16)
	for _, check := range []properties.Check{properties.Descent, properties.Lyapunov, properties.NoAscent, properties.Summability} {
		if err := properties.Shrink(t.Context(), check, s, c); err != nil {
			return err
		}
	}
	floats.Scale(factor, c.Stepsizes)
	if err := properties.Shrink(t.Context(), properties.Descent, s, c); err != nil {
		return err
	}
	return properties.Shrink(t.Context(), properties.Lyapunov, s, c)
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
		if err := checkDescent(t, withoutDelays, b); err != nil {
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
		if err := checkDescent(t, properties.Subject{}, b); err != nil {
			t.Fatal(err)
		}
	}
}
