package properties_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

// largeFailure shrinks the first generated case of at least 5 agents on which a check fails.
func largeFailure(t *testing.T, check properties.Check, s properties.Subject) *properties.Failure {
	t.Helper()
	for k := range 2000 {
		c := generate.Cases(generate.Options{Rule: s.Rule}).Example(k)
		if c.Problem.Agents() < 5 {
			continue
		}
		if failure, is := errors.AsType[*properties.Failure](properties.Shrink(t.Context(), check, s, c)); is {
			return failure
		}
	}
	t.Fatal("no case fails")
	return nil
}

func TestFailuresShrinkAndReplay(t *testing.T) {
	t.Parallel()
	all := slices.Concat(solverFaults(), formulaFaults())
	for _, test := range []struct {
		fault, property string
		agents, steps   int
		claim           proofs.Claim
	}{
		{"no projection", "Assumption1", 1, 1, proofs.Unproved},
		{"stale own block", "Twin", 1, 2, proofs.Unproved},
		{"updating in place", "Twin", 2, 1, proofs.Unproved},
		{"transposed delays", "Lemma3", 2, 2, proofs.Unproved},
		{"resting ignored", "Twin", 1, 1, proofs.Unproved},
		{"the rule's 2 raised to 2.2", "NoAscent", 1, 1, proofs.Ascent},
		{"the rule without delays", "NoAscent", 3, 10, proofs.Ascent},
		{"C_i without the outgoing delay", "Descent", 2, 10, proofs.Unproved},
		{"L_ij too small by a millionth", "Assumption3", 1, 1, proofs.Unproved},
	} {
		t.Run(test.fault, func(t *testing.T) {
			s := all[slices.IndexFunc(all, func(p planted) bool { return p.name == test.fault })].subject
			check := suite.Named(test.property)[0].Check
			failure := largeFailure(t, check, s)
			if c := failure.Case; c.Problem.Agents() > test.agents || c.Steps > test.steps {
				t.Errorf("want at most %d agents and %d steps, got %v", test.agents, test.steps, failure)
			}
			folder := filepath.Join(t.TempDir(), "new")
			if err := failure.Save(folder); err != nil {
				t.Fatal(err)
			}
			if files := must(os.ReadDir(folder)); len(files) != 1 || !strings.Contains(failure.Error(), files[0].Name()) {
				t.Errorf("the folder holds %v, and the message is %v", files, failure)
			}
			w := must(proofs.ParseWitness(failure.Path, must(os.ReadFile(failure.Path))))
			again := check(t.Context(), s, properties.Case{Run: w.Run(), Steps: failure.Case.Steps})
			if w.Claim != test.claim || again == nil || again.Error() != failure.Violation.Error() {
				t.Errorf("the file claims %q and gives %v, not %v", w.Claim, again, failure.Violation)
			}
			if test.claim != proofs.Unproved {
				if _, err := w.Verify(t.Context()); err != nil {
					t.Errorf("the file does not prove its claim: %v", err)
				}
			} else if err := w.Problem.CheckRepeated(w.Schedule); err != nil {
				t.Errorf("a long replay would stop: %v", err)
			}
		})
	}
}

func TestSavedScheduleCanBeRepeated(t *testing.T) {
	c := pairCase(0.5)
	spec := c.Problem.Spec()
	spec.Gaps = []int{1, 1}
	c.Problem, c.Steps = must(reference.NewProblem(spec)), 3
	c.Schedule = &reference.Recorded{Ages: [][]int{{}, {}, {}}, Idle: [][]int{{0}, {}, {0}}}
	failure := &properties.Failure{Violation: &properties.Violation{}, Case: c}
	if err := failure.Save(t.TempDir()); err != nil {
		t.Fatal(err)
	}
	w := must(proofs.ParseWitness(failure.Path, must(os.ReadFile(failure.Path))))
	long := must(w.Run().Trajectory(t.Context(), 20))
	if want := must(c.Trajectory(t.Context(), 3)); !slices.Equal(long[3], want[3]) {
		t.Errorf("x(3) is %v, not %v", long[3], want[3])
	}
	if err := failure.Save(failure.Path); err == nil {
		t.Error("saving into a file as if it were a folder gave no error")
	}
}

func TestCasePrintsInThePapersNotation(t *testing.T) {
	f := must(reference.NewRegression(reference.Logistic, must(reference.DenseMatrix([][]float64{{2, 0, 2}, {0, 2, 0}})), []float64{1, -1}, 0.5))
	p := must(reference.NewProblem(reference.Spec{
		Objective: f, Blocks: []int{2, 1}, Gaps: []int{0, 1}, Delays: must(reference.DenseMatrix([][]float64{{0, 2}, {0, 0}})),
		Sets: []reference.Set{reference.Simplex{Total: 1}, reference.Box{Lower: []float64{-1}, Upper: []float64{3}}},
	}))
	c := properties.Case{Steps: 3, Run: reference.Run{
		Problem: p, Stepsizes: []float64{0.1, 0.2}, Start: []float64{1, 0, 2},
		Schedule: &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{0}, {1}, {2}}, Idle: [][]int{{}, {1}, {}}},
	}}
	const want = `  N = 2, n = 3, T = 3
  f(x) = Σ_k φ(a_k'x, b_k) + ½λ‖x‖², φ = logistic, A = [2 0 2; 0 2 0], b = [1 -1], λ = 0.5
  agent 0: x^[0](0) = [1 0], X_0 = {x ≥ 0, Σx = 1}, γ_0 = 0.1 (0.225 of the bound), G_0 = 0, D^1_0 = 2
  agent 1: x^[1](0) = [2], X_1 = [-1, 3], γ_1 = 0.2 (0.45 of the bound), G_1 = 1
  t = 1: t ∉ T^1, τ^1_0(t) = 0
  t = 2: τ^1_0(t) = 0
  every other read is fresh`
	if got := c.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
