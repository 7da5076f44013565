package solvertest_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/examples/audited"
	"example.com/stalemate/properties/solvertest"
	"example.com/stalemate/reference"
)

// A spy keeps the failures that would have failed its test.
type spy struct {
	testing.TB
	failures []string
}

func (s *spy) Error(args ...any) { s.failures = append(s.failures, fmt.Sprint(args...)) }

func (s *spy) Fatalf(format string, args ...any) {
	s.Error(fmt.Sprintf(format, args...))
	runtime.Goexit()
}

func failuresOf(t *testing.T, recorder *audit.Recorder, options audit.Options) []string {
	s := &spy{TB: t}
	var running sync.WaitGroup
	running.Go(func() { solvertest.Audit(s, recorder, options) })
	running.Wait()
	return s.failures
}

// own is Σ (x_k − 1)² + ½ (x_0 − x_1)², as an objective of the user's own with room for mistakes.
type own struct {
	agents   int
	coupling float64 // in the gradient, where it should be 1
	diagonal float64 // L_ii, which should be 3
	single   bool    // the gradient is rounded to float32
}

func (f own) Dim() int { return f.agents }

func (f own) Value(x []float64) float64 {
	sum := (x[0] - x[1]) * (x[0] - x[1]) / 2
	for _, value := range x {
		sum += (value - 1) * (value - 1)
	}
	return sum
}

func (f own) Gradient(dst, x []float64, k int) {
	dst[0] = 2 * (x[k] - 1)
	if k < 2 {
		dst[0] += f.coupling * (x[k] - x[1-k])
	}
	if f.single {
		dst[0] = float64(float32(dst[0]))
	}
}

func (f own) Lipschitz([]int) (*reference.Matrix, error) {
	entries := []reference.Entry{{Row: 0, Column: 1, Value: 1}, {Row: 1, Column: 0, Value: 1}}
	for k := range f.agents {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: f.diagonal})
	}
	return reference.NewMatrix(f.agents, f.agents, entries)
}

// rough is an objective that admits to single precision.
type rough struct{ own }

func (rough) Accuracy() float64 { return 1e-6 }

func TestAuditFailsOnEachMistakeAndOnNothingElse(t *testing.T) {
	right := own{agents: 3, coupling: 1, diagonal: 3}
	single := own{agents: 3, coupling: 1, diagonal: 3, single: true}
	for name, c := range map[string]struct {
		objective    reference.Objective
		solvers      reference.Objective // if the solver has another
		stated, used float64
		want         string // in the first failure
	}{
		"right":                    {objective: right, stated: 0.1, used: 0.1},
		"right, with many agents":  {objective: own{agents: 101, coupling: 1, diagonal: 3}, stated: 0.1, used: 0.1},
		"another rate":             {objective: right, stated: 0.1, used: 0.2, want: "a stepsize of 0.2, in place of 0.1"},
		"too large a rate":         {objective: right, stated: 1.5, used: 1.5, want: "staleness is not to blame"},
		"the objective's gradient": {objective: own{agents: 3, coupling: 0.9, diagonal: 3}, stated: 0.1, used: 0.1, want: "does not agree with its values"},
		"the solver's gradient":    {objective: right, solvers: own{agents: 3, coupling: 0.9}, stated: 0.1, used: 0.1, want: "Wrong updates"},
		"false constants":          {objective: own{agents: 3, coupling: 1, diagonal: 0.3}, stated: 0.1, used: 0.1, want: "faster than its constants"},
		"false, with many agents":  {objective: own{agents: 101, coupling: 1, diagonal: 0.3}, stated: 0.1, used: 0.1, want: "faster than its constants"},
		"float32, unstated":        {objective: right, solvers: single, stated: 0.1, used: 0.1, want: "nearly right"},
		"float32, stated":          {objective: rough{right}, solvers: single, stated: 0.1, used: 0.1},
		"rough, at another rate":   {objective: rough{single}, stated: 0.1, used: 0.2, want: "a stepsize of 0.2"},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := reference.NewProblem(reference.Spec{Objective: c.objective})
			if err != nil {
				t.Fatal(err)
			}
			recorder := audit.NewRecorder(p, c.stated)
			audited.Solve(cmp.Or(c.solvers, c.objective), c.used, 20, recorder)
			failures := failuresOf(t, recorder, audit.Options{FreeRunning: true})
			if c.want == "" && failures != nil || c.want != "" && (failures == nil || !strings.Contains(failures[0], c.want)) {
				t.Errorf("got %q, want %q", failures, c.want)
			}
			if _, err := os.Stat(filepath.Join(t.ArtifactDir(), "history.jsonl")); (err == nil) != (failures != nil) {
				t.Errorf("after %d failures, the saved history gives %v", len(failures), err)
			}
		})
	}
}

func TestAuditHoldsASolverToItsBoundsAndItsVersions(t *testing.T) {
	p, err := reference.NewProblem(reference.Spec{Objective: own{agents: 2, coupling: 1, diagonal: 3}})
	if err != nil {
		t.Fatal(err)
	}
	has := func(failures []string, words string) bool {
		return slices.ContainsFunc(failures, func(failure string) bool { return strings.Contains(failure, words) })
	}
	recorder := audit.NewRecorder(p, 0.25)
	recorder.Record(0, 1, []int{0, 0}, 0.5)
	recorder.Record(1, 1, []int{1, 0}, 0.625)
	if failures := failuresOf(t, recorder, audit.Options{}); len(failures) != 1 || !has(failures, "declares a gap of 0") {
		t.Errorf("taking turns: %q", failures)
	}
	recorder.Record(1, 1, []int{0, 0}, 0.5)
	if failures := failuresOf(t, recorder, audit.Options{FreeRunning: true}); !has(failures, "agent 1's version 1 is repeated") {
		t.Errorf("two writers of one version: %q", failures)
	}
}
