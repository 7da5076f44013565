package properties_test

import (
	"context"
	"errors"
	"flag"
	"maps"
	"math"
	"slices"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/properties/internal/enclose"
	"example.com/stalemate/properties/internal/stationary"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

var census = flag.Int("census", 0, "run TestLimitsByKind on this many cases")

// slowKinds are those of [kindsOf] on which a run seldom shows its limit.
var slowKinds = []string{"a stepsize under 5% of the bound", "a stepsize of 1e-8 of the bound", "bounds 1e4 times apart", "Q nearly singular", "logistic, no ridge, separated"}

// kindsOf measures a case afresh, and knows nothing of how it was drawn.
func kindsOf(t *testing.T, c properties.Case) map[string]bool {
	p := c.Problem
	f := enclose.NewObjective(p)
	bounds, scales := p.LocalRule(1), slices.DeleteFunc(must(p.Scales(c.Stepsizes)), func(s float64) bool { return s == 0 })
	survey, least := must(stationary.NewSurvey(t.Context(), p, f, bounds)), slices.Min(append(scales, 1))
	return map[string]bool{
		slowKinds[0]:                  least < 0.05,
		slowKinds[1]:                  least < 2e-8,
		slowKinds[2]:                  slices.Max(bounds) > 1e4*slices.Min(bounds),
		slowKinds[3]:                  f.Affine() && survey.StronglyConvex && survey.Modulus < 1e-3,
		slowKinds[4]:                  f.Loss == reference.Logistic && f.Ridge == 0 && separated(t, c, f),
		"a strongly convex quadratic": survey.StronglyConvex && f.Affine(),
		"strongly convex otherwise":   survey.StronglyConvex && !f.Affine(),
		"several stationary points":   len(survey.Points) > 1,
		"X* not known":                survey.Modulus == 0,
		"the logistic loss":           f.Loss == reference.Logistic,
		"the Cauchy loss":             f.Loss == reference.Cauchy,
		"a ball or a simplex":         slices.ContainsFunc(f.Shapes, func(s catalog.Shape) bool { return !s.Separable }),
		"a large block":               slices.Max(p.Spec().Blocks) > 4,
		"delays past 64":              p.LongestDelay() > 64,
		"rests":                       must(reference.Record(p, c.Schedule, 16)).Idle != nil,
		"within 1e-9 of the bound":    slices.Max(append(scales, 0)) > 1-1e-9,
		"a stationary start":          p.Residual(c.Start) == 0,
	}
}

// separated reports whether descent finds a point that classifies every sample, with nothing to stop it from running off.
func separated(t *testing.T, c properties.Case, f *enclose.Objective) bool {
	if slices.ContainsFunc(c.Problem.Spec().Sets, func(s reference.Set) bool { _, free := s.(reference.Space); return !free }) {
		return false
	}
	const steps = 1000
	c.Stepsizes = c.Problem.LocalRule(0.9)
	return c.Problem.Objective().Value(must(c.Trajectory(t.Context(), steps))[steps]) < f.Weight()*math.Ln2
}

// failingAfter returns a solver that is right for 100 steps, and from then on repeats its last period of iterates.
func failingAfter(period int) properties.Subject {
	const right = 100
	return properties.Subject{Solver: func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		x, err := run.Trajectory(ctx, min(steps, right))
		for len(x) <= steps && err == nil {
			x = append(x, x[len(x)-period])
		}
		return x, err
	}}
}

// catches reports whether a check fails the fault that its claim rules out. A stall is no fault in Theorem 1.
func catches(t *testing.T, property suite.Property, c properties.Case) bool {
	fails := func(period int) bool {
		_, is := errors.AsType[*properties.Violation](property.Check(t.Context(), failingAfter(period), c))
		return is
	}
	return fails(64) && (property.Name == "Theorem1" || fails(1))
}

func limitCase(k int) properties.Case {
	return generate.Cases(generate.Options{MaxAgents: 4}).Example(k)
}

// Undecided cases do not count, so a check could meet its quota on the easiest kind alone.
// And a pass on the finite form is worth something only if a stall or a cycle fails the same case.
func TestLimitsAreDecidedOnEveryKind(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	const enough = 2
	for _, property := range suite.Named("Theorem1", "Theorem2", "Remark2") {
		wanted := map[string]int{}
		for kind := range kindsOf(t, pairCase(0.5)) {
			wanted[kind] = enough
		}
		if property.Pool == suite.Isolated {
			delete(wanted, "X* not known")
			delete(wanted, slowKinds[4])
		}
		for k := 0; k < 2000 && len(wanted) > 0; k++ {
			c := limitCase(k)
			if property.Pool == suite.Isolated && !stationary.Isolated(t.Context(), c.Problem) {
				continue
			}
			kinds := kindsOf(t, c)
			maps.DeleteFunc(kinds, func(kind string, is bool) bool { return !is || wanted[kind] == 0 })
			if len(kinds) == 0 {
				continue
			}
			slow := !properties.SeesLimit(t.Context(), property.Name, c)
			if slow && property.Check(t.Context(), properties.Subject{}, c) != nil {
				continue
			}
			if slow && !catches(t, property, c) {
				t.Errorf("%s passes case %d on its finite form, but does not fail a stall or a cycle", property.Name, k)
			}
			for kind := range kinds {
				if slow || !slices.Contains(slowKinds, kind) {
					wanted[kind]--
				}
			}
			maps.DeleteFunc(wanted, func(_ string, left int) bool { return left == 0 })
		}
		if len(wanted) > 0 {
			t.Errorf("%s is not decided on %q", property.Name, slices.Sorted(maps.Keys(wanted)))
		}
	}
}

// TestLimitsByKind prints the table of docs/properties.md, and plants the faults in every case that passes on a finite form.
func TestLimitsByKind(t *testing.T) {
	if *census == 0 {
		t.Skip("it needs -census")
	}
	counts := map[string]map[string]int{}
	for k := range *census {
		c := limitCase(k)
		kinds := kindsOf(t, c)
		kinds["all"] = true
		maps.DeleteFunc(kinds, func(_ string, is bool) bool { return !is })
		for _, property := range suite.Named("Theorem1", "Theorem2", "Remark2") {
			if property.Pool == suite.Isolated && !stationary.Isolated(t.Context(), c.Problem) {
				continue
			}
			outcome := "limit"
			if !properties.SeesLimit(t.Context(), property.Name, c) {
				outcome = "finite"
				if err := property.Check(t.Context(), properties.Subject{}, c); errors.Is(err, properties.ErrUndecided) {
					outcome = "undecided"
				} else if err != nil || !catches(t, property, c) {
					t.Errorf("%s on case %d: it fails the reference (%v), or misses a fault", property.Name, k, err)
				}
			}
			for kind := range kinds {
				row := property.Name + ", " + kind
				if counts[row] == nil {
					counts[row] = map[string]int{}
				}
				counts[row][outcome]++
			}
		}
	}
	for _, row := range slices.Sorted(maps.Keys(counts)) {
		t.Logf("%s: %d / %d / %d", row, counts[row]["limit"], counts[row]["finite"], counts[row]["undecided"])
	}
}

func TestALimitThatFailsIsNamed(t *testing.T) {
	places := map[string]string{"Theorem1": "Theorem 1", "Theorem2": "Theorem 2", "Remark2": "Remark 2"}
	exploding := synchronous(func(_ int, step float64) float64 { return 1e3 * step })
	for _, property := range suite.Named("Theorem1", "Theorem2", "Remark2") {
		for _, scale := range []float64{0.5, 1e-9} {
			wantViolation(t, property.Check(t.Context(), failingAfter(64), pairCase(scale)), places[property.Name])
		}
		wantViolation(t, property.Check(t.Context(), exploding, pairCase(0.5)), places[property.Name])
	}
}
