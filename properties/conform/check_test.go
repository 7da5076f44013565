package conform

import (
	"errors"
	"strings"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/faults"
)

func mustFail(t *testing.T, solver properties.Solver, options Options) *Failure {
	t.Helper()
	_, err := Check(t.Context(), solver, options)
	failure, is := errors.AsType[*Failure](err)
	if !is {
		t.Fatalf("got %v, want a failure", err)
	}
	return failure
}

func TestReferencePasses(t *testing.T) {
	for _, options := range []Options{{}, {Seed: 1, Extended: true, Cases: 160}} {
		passed, err := Check(t.Context(), properties.Reference, options)
		if err != nil || passed.Cases < 160 || passed.Adversarial < 3 {
			t.Errorf("%+v: passed %+v, with error %v", options, passed, err)
		}
	}
}

func TestEachPlantedFaultIsCaughtSmallAndNamed(t *testing.T) {
	for _, fault := range faults.Solvers() {
		t.Run(fault.Name, func(t *testing.T) {
			for _, options := range []Options{{}, {Seed: 1, Single: true}, {Seed: 2, Extended: true}} {
				f := mustFail(t, fault.Solve, options)
				if agents := f.Case.Problem.Agents(); agents > 3 || f.Case.Steps > 10 || f.Difference.Step != f.Case.Steps {
					t.Errorf("%+v: %d agents and %d steps: %v", options, agents, f.Case.Steps, f)
				}
				if !strings.Contains(f.Cause, fault.Cause) {
					t.Errorf("%+v: the cause is %q", options, f.Cause)
				}
				data, err := f.Case.Marshal()
				if err != nil {
					t.Fatal(err)
				}
				saved, err := ParseCase("case.json", data)
				if err != nil {
					t.Fatal(err)
				}
				again, is := errors.AsType[*Failure](Compare(t.Context(), fault.Solve, saved, options))
				if !is || again.Difference.Seen != f.Difference.Seen || Compare(t.Context(), properties.Reference, saved, options) != nil {
					t.Errorf("%+v: the saved case does not repeat the failure:\n%s", options, data)
				}
			}
		})
	}
}
