package properties_test

import (
	"context"
	"errors"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

func wantViolation(t *testing.T, err error, claim string) {
	t.Helper()
	if violation, is := errors.AsType[*properties.Violation](err); !is || !strings.HasPrefix(violation.Claim, claim) {
		t.Errorf("want a violation of %s, got %v", claim, err)
	}
}

// respecified returns the pair at scale ½, with a change to its problem.
func respecified(change func(*reference.Spec)) properties.Case {
	c := pairCase(0.5)
	spec := c.Problem.Spec()
	change(&spec)
	c.Problem = must(reference.NewProblem(spec))
	c.Stepsizes = c.Problem.LocalRule(0.5)
	return c
}

type tiltedQuadratic struct{ *reference.Quadratic }

func (f tiltedQuadratic) Gradient(dst, x []float64, first int) {
	f.Quadratic.Gradient(dst, x, first)
	dst[0] += 1e-9
}

type tiltedRegression struct{ *reference.Regression }

func (f tiltedRegression) Gradient(dst, x []float64, first int) {
	f.Regression.Gradient(dst, x, first)
	floats.Scale(1+1e-6, dst)
}

// A wrongSet has a map that is no projection.
type wrongSet func(x float64) float64

func (wrongSet) Check(int) error { return nil }

func (s wrongSet) Project(x []float64) {
	for k := range x {
		x[k] = s(x[k])
	}
}

func TestWrongObjectivesAndSets(t *testing.T) {
	tilted := respecified(func(s *reference.Spec) { s.Objective = tiltedQuadratic{s.Objective.(*reference.Quadratic)} })
	wantViolation(t, properties.Gradient(t.Context(), properties.Subject{}, tilted), "the gradient")
	wantViolation(t, properties.Appendix(t.Context(), properties.Subject{}, tilted), "appendix step 1 ")
	for _, loss := range []reference.Loss{reference.LeastSquares, reference.Logistic, reference.Cauchy} {
		c := respecified(func(s *reference.Spec) {
			s.Objective = tiltedRegression{must(reference.NewRegression(loss, s.Objective.(*reference.Quadratic).Q(), []float64{1, -1}, 0))}
		})
		wantViolation(t, properties.Gradient(t.Context(), properties.Subject{}, c), "the gradient")
	}
	// This reflects in the boundary of x ≥ 1, so it lands in the set and is idempotent.
	mirror := wrongSet(func(x float64) float64 { return 1 + math.Abs(x-1) })
	mirrored := respecified(func(s *reference.Spec) { s.Sets = []reference.Set{mirror, mirror} })
	wantViolation(t, properties.Projection(t.Context(), properties.Subject{}, mirrored), "the projection")
	wantViolation(t, properties.Lemma2(t.Context(), properties.Subject{}, mirrored), "Lemma 2")
}

func TestAppendixNamesTheStep(t *testing.T) {
	overstepping := synchronous(func(_ int, step float64) float64 { return 1.5 * step })
	smallL := lipschitz(func(_ *reference.Problem, e reference.Entry) float64 { return 0.9 * e.Value })
	lopsidedL := lipschitz(func(_ *reference.Problem, e reference.Entry) float64 { return e.Value * float64(1+e.Row) })
	for step, s := range map[string]properties.Subject{
		"2 ": overstepping, "4 ": smallL, "11 ": lopsidedL, "14 ": constants(delays(1, 0)),
	} {
		wantViolation(t, properties.Appendix(t.Context(), s, pairCase(0.5)), "appendix step "+step)
	}
}

// One agent at scale ½ lands on the minimiser, and meets both inequalities with equality.
func TestTolerancesAreOnlyRounding(t *testing.T) {
	c := respecified(func(s *reference.Spec) {
		*s = reference.Spec{Objective: must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{3}})), []float64{1}))}
	})
	c.Start, c.Steps = []float64{2}, 2
	for _, check := range []properties.Check{properties.Descent, properties.Lyapunov, properties.Summability} {
		if err := check(t.Context(), properties.Subject{}, c); err != nil {
			t.Error(err)
		}
		wantViolation(t, check(t.Context(), constants(func(*reference.Problem, int, int) float64 { return 1 - 1e-12 }), c), "")
	}
	lastBit := lipschitz(func(_ *reference.Problem, e reference.Entry) float64 { return math.Nextafter(e.Value, 0) })
	if err := properties.Exact(t.Context(), properties.Subject{}, c); err != nil {
		t.Error(err)
	}
	wantViolation(t, properties.Exact(t.Context(), lastBit, c), "the descent inequality")
}

func TestSlowCasesPassOnlyOnEvidence(t *testing.T) {
	for _, property := range suite.Named("Theorem1", "Theorem2", "Remark2") {
		if err := property.Check(t.Context(), properties.Subject{}, pairCase(0.5)); err != nil {
			t.Errorf("%s: %v", property.Name, err)
		}
		if err := property.Check(t.Context(), properties.Subject{}, pairCase(1e-9)); err != nil || !catches(t, property, pairCase(1e-9)) {
			t.Errorf("%s with tiny stepsizes misses a fault, or fails the reference: %v", property.Name, err)
		}
		for _, scale := range []float64{1e-15, 1e-30} {
			if err := property.Check(t.Context(), properties.Subject{}, pairCase(scale)); !errors.Is(err, properties.ErrUndecided) {
				t.Errorf("%s with steps that are lost in rounding: %v", property.Name, err)
			}
		}
		frozen := synchronous(func(int, float64) float64 { return 0 })
		if property.Check(t.Context(), frozen, pairCase(0.5)) == nil {
			t.Errorf("%s passes a solver that never moves", property.Name)
		}
	}
	// Steps that shrink like 1/t go to zero, but not at the rate that the conditioning demands.
	fading := synchronous(func(t int, step float64) float64 { return step / float64(1+t) })
	wantViolation(t, properties.Theorem1(t.Context(), fading, pairCase(0.5)), "Theorem 1")
	wantViolation(t, properties.Remark2(t.Context(), fading, pairCase(0.5)), "Remark 2")
}

func TestBrokenSolversAreViolations(t *testing.T) {
	type iterates = [][]float64
	for want, spoil := range map[string]func(x iterates) (iterates, error){
		"returned 30 iterates": func(x iterates) (iterates, error) { return x[:30], nil },
		"returned 0 iterates":  func(iterates) (iterates, error) { return nil, nil },
		"has 1 entries":        func(x iterates) (iterates, error) { x[3] = x[3][:1]; return x, nil },
		"but the start is":     func(x iterates) (iterates, error) { x[0] = x[1]; return x, nil },
		"NaN":                  func(x iterates) (iterates, error) { x[30][1] = math.NaN(); return x, nil },
		"out of paper":         func(x iterates) (iterates, error) { return x, errors.New("out of paper") },
		"panic":                func(x iterates) (iterates, error) { return x[:len(x[0])-3], nil },
		"Lemma 3":              func(x iterates) (iterates, error) { x[1][0] = 1e120; return x, nil },
	} {
		s := properties.Subject{Solver: func(ctx context.Context, run reference.Run, steps int) (iterates, error) {
			return spoil(must(run.Trajectory(ctx, steps)))
		}}
		err := properties.Lemma3(t.Context(), s, pairCase(0.5))
		if wantViolation(t, err, ""); err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("want %q in %q", want, err)
		}
	}
}

func TestBadInputIsNeitherAPassNorAViolation(t *testing.T) {
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	for _, property := range suite.All() {
		for name, spoil := range map[string]func(*properties.Case){
			"no problem":     func(c *properties.Case) { c.Problem = nil },
			"no schedule":    func(c *properties.Case) { c.Schedule = nil },
			"negative steps": func(c *properties.Case) { c.Steps = -1 },
			"one stepsize":   func(c *properties.Case) { c.Stepsizes = c.Stepsizes[:1] },
			"too stale a read": func(c *properties.Case) {
				c.Schedule = &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{4}}}
			},
			"no accuracy at all": func(c *properties.Case) {
				*c = respecified(func(s *reference.Spec) { s.Objective = stating{Objective: s.Objective, accuracy: math.NaN()} })
			},
		} {
			c := pairCase(0.5)
			spoil(&c)
			err := properties.Shrink(t.Context(), property.Check, properties.Subject{}, c)
			if _, violated := errors.AsType[*properties.Violation](err); err == nil || violated {
				t.Errorf("%s with %s: %v", property.Name, name, err)
			}
		}
		if err := property.Check(stopped, properties.Subject{}, pairCase(0.5)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after cancelling: %v", property.Name, err)
		}
	}
}

func TestExtremeCasesRaiseNoAlarm(t *testing.T) {
	overflowing, empty, tiny, huge := pairCase(1e6), pairCase(0.5), pairCase(0.5), pairCase(0.5)
	overflowing.Steps, empty.Steps = 100, 0
	tiny.Start, huge.Start = []float64{1e-170, -3e-310}, []float64{1e200, -1e300}
	for k, c := range []properties.Case{overflowing, empty, tiny, huge} {
		for _, property := range suite.All() {
			if err := property.Check(t.Context(), properties.Subject{}, c); err != nil && !errors.Is(err, properties.ErrUndecided) {
				t.Errorf("%s on case %d: %v", property.Name, k, err)
			}
		}
	}
}

// The command imports this package, and must not gain the flags of testing and rapid.
func TestImportsNoTestFramework(t *testing.T) {
	listing, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Skip("go list is not available:", err)
	}
	imports := strings.Fields(string(listing))
	if slices.Contains(imports, "testing") || slices.Contains(imports, "pgregory.net/rapid") {
		t.Errorf("the imports are %v", imports)
	}
}

// The columns are orthogonal, so L_01 is only an allowance for rounding. It must not grow with agent 1's other samples.
func TestLocalityWhereTermsCancel(t *testing.T) {
	c := respecified(func(s *reference.Spec) {
		a := must(reference.DenseMatrix([][]float64{{1, 1024}, {1, -1024}}))
		s.Objective = must(reference.NewRegression(reference.LeastSquares, a, []float64{1, 1}, 0))
	})
	if err := properties.Locality(t.Context(), properties.Subject{}, c); err != nil {
		t.Error(err)
	}
}

// Constants that only overstate the coupling are still right, and V then looks back over pairs that have no link.
func TestLimitsWithConstantsForUncoupledPairs(t *testing.T) {
	c := respecified(func(s *reference.Spec) {
		s.Objective = must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 0}, {0, 2}})), nil))
	})
	c.Stepsizes = c.Problem.LocalRule(0.002)
	s := properties.Subject{Lipschitz: func(*reference.Problem) *reference.Matrix {
		return must(reference.DenseMatrix([][]float64{{2, 1e-9}, {1e-9, 2}}))
	}}
	if err := properties.Remark2(t.Context(), s, c); err != nil {
		t.Error(err)
	}
}
