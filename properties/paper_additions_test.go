package properties_test

import (
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

// TestAdditions holds package reference to the same claims with l1, own delays,
// threads, a mean, a stepsize for each variable, momentum and jitter, alone and together.
func TestAdditions(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	testSeeds(t, suite.Options{Cases: casesToPass(suite.DefaultCases / 2), Additions: everyAddition()})
}

func everyAddition() properties.Additions {
	every := properties.AllAdditions()
	every.Momentum, every.Jitter = true, true
	return every
}

// respecifying applies the rule and the constants of a problem with a changed spec.
func respecifying(change func(*reference.Spec)) properties.Subject {
	changed := func(p *reference.Problem) *reference.Problem {
		spec := p.Spec()
		change(&spec)
		return must(reference.NewProblem(spec))
	}
	return properties.Subject{
		Rule: func(p *reference.Problem) []float64 { return changed(p).ThreadRule(1) },
		Constants: func(p *reference.Problem, stepsizes []float64) ([]float64, error) {
			return changed(p).DescentConstants(stepsizes)
		},
	}
}

func plantedWith(t *testing.T, name string, caughtBy ...string) planted {
	t.Helper()
	all := slices.Concat(faults.Additions(), faults.Momentum())
	k := slices.IndexFunc(all, func(f faults.Fault) bool { return f.Name == name })
	if k < 0 {
		t.Fatalf("there is no fault %q", name)
	}
	return planted{name, properties.Subject{Solver: all[k].Solve}, append(caughtBy, "Twin")}
}

// Each fault gets the cases of its own addition alone.
func TestPlantedFaultsInAdditions(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	for additions, list := range map[properties.Additions][]planted{
		{L1: true}: {
			plantedWith(t, "l1 ignored", "Lemma3", "Descent", "Theorem2"),
			plantedWith(t, "threshold without its stepsize", "Lemma3", "Descent", "Rescaling"),
			plantedWith(t, "hard threshold", "Lemma3", "Theorem2"),
			plantedWith(t, "threshold past zero", "Lemma3", "Summability"),
		},
		{OwnDelays: true}: {
			plantedWith(t, "own delay ignored", "Lemma3"),
			plantedWith(t, "step from the stale block", "Lemma3", "Descent"),
			{"the rule and C_i without the own delay", respecifying(func(s *reference.Spec) { s.OwnDelays = nil }),
				[]string{"NoAscent", "Descent", "Lyapunov", "Summability"}},
		},
		{Threads: true}: {
			plantedWith(t, "one thread too many", "Lemma3", "NoAscent", "Descent"),
			{"the rule and C_i for one thread fewer", respecifying(func(s *reference.Spec) {
				if s.Threads > 1 {
					s.Threads, s.Gaps = s.Threads-1, nil
				}
			}), []string{"NoAscent", "Descent", "Lyapunov"}},
		},
		{Jitter: true}: {
			plantedWith(t, "ages counted from the least", "Lemma3"),
			{"the rule and C_i with the jitter for the delay", respecifying(func(s *reference.Spec) {
				if s.Jitters != nil {
					s.Delays, s.Jitters = s.Jitters, nil
				}
			}), []string{"NoAscent", "Descent"}},
		},
		{Mean: true}: {
			plantedWith(t, "sum for the mean", "Lemma3", "Descent"),
			plantedWith(t, "mean of the ridge", "Lemma3", "Theorem2"),
		},
		{VariableStepsizes: true}: {
			plantedWith(t, "one stepsize for a block", "Lemma3"),
			{"C_i from a block's least stepsize", properties.Subject{Constants: func(p *reference.Problem, stepsizes []float64) ([]float64, error) {
				least := make([]float64, p.Agents())
				for i := range least {
					from, to := p.Block(i)
					least[i] = slices.Min(p.VariableStepsizes(stepsizes)[from:to])
				}
				return p.DescentConstants(least)
			}}, []string{"Descent", "Lyapunov"}},
		},
	} {
		for _, fault := range list {
			t.Run(fault.name, func(t *testing.T) { requireCaught(t, fault, additions, otherSeeds/4) })
		}
	}
}

func TestParseAdditions(t *testing.T) {
	for names, want := range map[string]properties.Additions{
		"":                                {},
		"l1 own-delay":                    {L1: true, OwnDelays: true},
		"threads mean variable_stepsizes": {Threads: true, Mean: true, VariableStepsizes: true},
		"all":                             properties.AllAdditions(),
		"momentum all jitter":             everyAddition(),
	} {
		if got, err := properties.ParseAdditions(strings.Fields(names)...); got != want || err != nil {
			t.Errorf("%q gives %+v, %v", names, got, err)
		}
	}
	if _, err := properties.ParseAdditions("l2"); err == nil || !strings.Contains(err.Error(), `"l2" is not an addition: the names are jitter, l1, mean`) {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestAdditionsPrint(t *testing.T) {
	f := must(reference.NewRegression(reference.LeastSquares, must(reference.DenseMatrix([][]float64{{2, 0, 0}, {0, 0, 2}})), []float64{1, 0}, 0))
	p := must(reference.NewProblem(reference.Spec{Objective: f.Mean(), Blocks: []int{2, 1}, L1: []float64{0.5}, OwnDelays: []int{1, 0}, Threads: 1}))
	c := properties.Case{Steps: 3, Run: reference.Run{Problem: p, Stepsizes: []float64{0.1, 0.2, 0.3}, Start: []float64{1, 0, 2}, Schedule: reference.Stalest()}}
	const want = `  N = 2, n = 3, T = 3, threads = 1
  f(x) = (1/2) Σ_k φ(a_k'x, b_k) + ½λ‖x‖², φ = least-squares, A = [2 0 0; 0 0 2], b = [1 0], λ = 0
  the cost is f(x) + Σ_k l1_k |x_k|, l1 = [0.5 0.5 0.5]
  agent 0: x^[0](0) = [1 0], X_0 = ℝ^2, γ_0 = [0.1 0.2] (0.6 of the bound), D^0_0 = 1
  agent 1: x^[1](0) = [2], X_1 = ℝ, γ_1 = [0.3] (0.3 of the bound)
  t = 0: t ∉ T^1
  t = 1: t ∉ T^0
  t = 2: t ∉ T^1, τ^0_0(t) = 1
  every other read is fresh`
	if got := c.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
