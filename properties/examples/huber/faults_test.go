package huber

import (
	"errors"
	"flag"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/reference"
)

var fault = flag.String("fault", "", "plant a fault in TestHuber's objective: gradient or lipschitz")

// wrongGradient clips the slope at a δ that is not the one in f.
type wrongGradient struct{ fit }

func (f wrongGradient) Gradient(dst, x []float64, first int) {
	f.delta *= 1.01
	f.fit.Gradient(dst, x, first)
}

// smallLipschitz has constants that are ten times too small.
type smallLipschitz struct{ fit }

func (f smallLipschitz) Lipschitz(blocks []int) (*reference.Matrix, error) {
	right, err := f.fit.Lipschitz(blocks)
	if err != nil {
		return nil, err
	}
	var entries []reference.Entry
	for entry := range right.Entries() {
		entry.Value /= 10
		entries = append(entries, entry)
	}
	return reference.NewMatrix(f.Dim(), f.Dim(), entries)
}

func withFault(t *testing.T, name string) reference.Objective {
	t.Helper()
	objectives := map[string]reference.Objective{"": data, "gradient": wrongGradient{data}, "lipschitz": smallLipschitz{data}}
	if objectives[name] == nil {
		t.Fatalf("-fault is %q, but it must be gradient or lipschitz", name)
	}
	return objectives[name]
}

func TestBothFaultsAreCaught(t *testing.T) {
	const cases = 20
	for name, checks := range map[string][]properties.Check{
		"gradient":  {properties.Gradient},
		"lipschitz": {properties.Assumption3, properties.Descent, properties.Convergence},
	} {
		problem, err := reference.NewProblem(reference.Spec{Objective: withFault(t, name), Delay: 2})
		if err != nil {
			t.Fatal(err)
		}
		for k, check := range checks {
			caught := false
			for seed := 0; seed < cases && !caught; seed++ {
				c := generate.Cases(generate.Options{Problem: problem}).Example(seed)
				_, caught = errors.AsType[*properties.Violation](check(t.Context(), properties.Subject{}, c))
			}
			if !caught {
				t.Errorf("check %d misses the fault %q in %d cases", k, name, cases)
			}
		}
	}
}
