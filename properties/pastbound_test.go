package properties_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/reference"
)

// limitChecks are the checks that can fail past the bound, by the claim that they name.
var limitChecks = map[string]properties.Check{
	"square summability": properties.SquareSummability,
	"convergence":        properties.Convergence,
}

// threeCase is the tutorial's problem at scale 2.15, where fresh reads converge and late ones diverge.
func threeCase(schedule reference.Schedule, set reference.Set) properties.Case {
	q := must(reference.DenseMatrix([][]float64{{7, 6, 6}, {6, 7, 6}, {6, 6, 7}}))
	p := must(reference.NewProblem(reference.Spec{
		Objective: must(reference.NewQuadratic(q, nil)), Delay: 1, Sets: []reference.Set{set, set, set},
	}))
	run := reference.Run{Problem: p, Stepsizes: []float64{0.1, 0.1, 0.1}, Start: []float64{0.3, 0.1, 0.2}, Schedule: schedule}
	return properties.Case{Run: run, Steps: 2}
}

var unitInterval = reference.Box{Lower: []float64{-1}, Upper: []float64{1}}

func wantFailure(t *testing.T, err error) *properties.Failure {
	t.Helper()
	failure, is := errors.AsType[*properties.Failure](err)
	if !is {
		t.Fatalf("want a failure, got %v", err)
	}
	return failure
}

// wantProved saves a failure, and verifies the file as the command does.
func wantProved(t *testing.T, failure *properties.Failure, claim proofs.Claim) {
	t.Helper()
	if err := failure.Save(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	checked := proofs.VerifyFile(t.Context(), failure.Path, must(os.ReadFile(failure.Path)))
	if checked.Outcome != proofs.Valid || checked.Finding.Claim != claim {
		t.Errorf("want a valid %s, but the file is %s (%v): %v", claim, checked.Outcome, checked.Reason, failure)
	}
	if !strings.Contains(failure.Error(), "adversary verify") {
		t.Errorf("the report does not say how to verify the file: %v", failure)
	}
}

func TestPastTheBoundAFailureIsProved(t *testing.T) {
	for name, check := range limitChecks {
		if err := check(t.Context(), properties.Subject{}, threeCase(reference.Fresh(), nil)); err != nil {
			t.Errorf("%s with fresh reads: %v", name, err)
		}
		for claim, set := range map[proofs.Claim]reference.Set{proofs.Divergence: nil, proofs.Cycle: unitInterval} {
			c := threeCase(reference.Sawtooth(), set)
			failure := wantFailure(t, properties.ShrinkRun(t.Context(), check, properties.Subject{}, c))
			wantViolation(t, failure, name)
			wantProved(t, failure, claim)
			if failure.Case.Problem != c.Problem || !slices.Equal(failure.Case.Stepsizes, c.Stepsizes) {
				t.Errorf("the problem or the stepsizes were changed: %v", failure)
			}
		}
	}
}

// One agent diverges at this scale with no delay at all, but that is another failure.
func TestShrinkingKeepsTheCause(t *testing.T) {
	c := threeCase(reference.Sawtooth(), nil)
	failure := wantFailure(t, properties.Shrink(t.Context(), properties.Convergence, properties.Subject{}, c))
	wantProved(t, failure, proofs.Divergence)
	small := failure.Case
	if scale := slices.Max(must(small.Problem.Scales(small.Stepsizes))); math.Abs(scale-2.15) > 0.02 {
		t.Errorf("want scale 2.15, got %v", failure)
	}
	small.Schedule = reference.Fresh()
	if _, violated := errors.AsType[*properties.Violation](properties.Convergence(t.Context(), properties.Subject{}, small)); violated {
		t.Errorf("the shrunk case fails with fresh reads too: %v", failure)
	}
}

// The pair with a delay of 4 converges up to scale 11/3, although its C_i are negative from scale 1.
func TestPastTheBoundTheThresholdIsRespected(t *testing.T) {
	c := respecified(func(s *reference.Spec) {
		s.Objective = must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})), nil))
		s.Delay = 4
	})
	for scale, wantBroken := range map[float64]bool{3.6: false, 3.7: true} {
		cases := generate.Cases(generate.Options{Problem: c.Problem, Scale: scale})
		broken := false
		for k := range 10 {
			c := cases.Example(k)
			if !slices.Equal(c.Stepsizes, c.Problem.LocalRule(scale)) {
				t.Fatalf("at scale %v the stepsizes are %v", scale, c.Stepsizes)
			}
			if err := properties.Descent(t.Context(), properties.Subject{}, c); err != nil {
				t.Errorf("at scale %v: %v", scale, err)
			}
			broken = broken || properties.Convergence(t.Context(), properties.Subject{}, c) != nil
		}
		if broken != wantBroken {
			t.Errorf("at scale %v, broken is %t", scale, broken)
		}
	}
}

// At the bound itself one agent flips between two points, and a little short of it converges very slowly.
func TestSlowRunsAreNoCounterexamples(t *testing.T) {
	c := respecified(func(s *reference.Spec) {
		*s = reference.Spec{Objective: must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1}})), nil))}
	})
	c.Start = []float64{1}
	timid := properties.Subject{Rule: func(p *reference.Problem) []float64 { return p.LocalRule(0.5) }}
	c.Stepsizes = []float64{2 - 1e-9}
	if err := properties.Convergence(t.Context(), timid, c); !errors.Is(err, properties.ErrUndecided) {
		t.Errorf("just short of a cycle: %v", err)
	}
	c.Stepsizes = []float64{2}
	wantViolation(t, properties.Convergence(t.Context(), timid, c), "convergence")
}

func TestPastTheBoundAnOwnObjectiveFailsOnEvidence(t *testing.T) {
	for want, set := range map[string]reference.Set{"the iterates pass 1e100": nil, "the run repeats every": unitInterval} {
		c := threeCase(reference.Sawtooth(), set)
		c = withObjective(c, opaque{c.Problem.Objective()})
		failure := wantFailure(t, properties.Shrink(t.Context(), properties.Convergence, properties.Subject{}, c))
		if text := failure.Error(); failure.Finding != nil || !strings.Contains(text, want) || !strings.Contains(text, "This is evidence") {
			t.Errorf("want evidence that %s, got %v", want, failure)
		}
		c.Schedule = reference.Fresh()
		if err := properties.Convergence(t.Context(), properties.Subject{}, c); err != nil {
			t.Errorf("with fresh reads: %v", err)
		}
	}
}
