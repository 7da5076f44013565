package solvertest_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/properties/solvertest"
	"example.com/stalemate/reference"
)

// solve is Algorithm 1 for quadratics with one variable per agent. It computes
// (I − ΓQ)x − Γr with fused operations, and so rounds quite unlike package reference.
func solve(_ context.Context, run reference.Run, steps int) ([][]float64, error) {
	p := run.Problem
	f := p.Objective().(*reference.Quadratic)
	moves, err := run.Schedule.Moves(p)
	if err != nil {
		return nil, err
	}
	x := [][]float64{run.Start}
	for move := range moves {
		t := len(x) - 1
		if t == steps {
			break
		}
		next := slices.Clone(x[t])
		for i, stepsize := range run.Stepsizes {
			if !move.Idle[i] {
				next[i] = math.FMA(1-stepsize*f.Q().At(i, i), x[t][i], -stepsize*f.R()[i])
			}
		}
		for k, link := range slices.Backward(p.Links()) {
			if i, j := link.Reader, link.Source; !move.Idle[i] {
				next[i] = math.FMA(-run.Stepsizes[i]*f.Q().At(i, j), x[max(0, t-move.Ages[k])][j], next[i])
			}
		}
		p.Project(next)
		x = append(x, next)
	}
	return x, nil
}

func ExampleCheck() {
	fmt.Println(solvertest.Check(context.Background(), solve, solvertest.Options{Basic: true, Cases: 20}))
	// Output: <nil>
}

func TestSolverThatRoundsDifferentlyPasses(t *testing.T) {
	solvertest.Run(t, solve, solvertest.Options{Basic: true, Cases: 120, Folder: t.TempDir()})
}

func TestReferencePasses(t *testing.T) {
	solvertest.Run(t, properties.Reference, solvertest.Options{Cases: 40, Folder: t.TempDir()})
}

func TestFaultsAreShrunkExplainedAndSaved(t *testing.T) {
	for _, fault := range faults.Solvers() {
		if !slices.Contains([]string{"transposed delays", "resting ignored", "a neighbour's stepsize"}, fault.Name) {
			continue
		}
		err := solvertest.Check(t.Context(), fault.Solve, solvertest.Options{Cases: 20, Folder: t.TempDir()})
		failure, is := errors.AsType[*properties.Failure](err)
		if !is || !strings.HasPrefix(err.Error(), "Algorithm1: ") || !strings.Contains(err.Error(), "\nLemma3: ") {
			t.Fatalf("%s: %v", fault.Name, err)
		}
		if c := failure.Case; c.Problem.Agents() > 3 || c.Steps > 10 {
			t.Errorf("%s is not shrunk: %v", fault.Name, failure)
		}
		data, err := os.ReadFile(failure.Path)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := proofs.ParseWitness(failure.Path, data); err != nil {
			t.Error(err)
		}
	}
}

func TestSolverThatCannotRun(t *testing.T) {
	// Without Basic, solve meets an objective that it does not know, and panics.
	if err := solvertest.Check(t.Context(), solve, solvertest.Options{Cases: 20}); err == nil || !strings.Contains(err.Error(), "panic") {
		t.Errorf("got %v", err)
	}
	for name, err := range map[string]error{
		"missing":  solvertest.Check(t.Context(), nil, solvertest.Options{}),
		"negative": solvertest.Check(t.Context(), solve, solvertest.Options{Cases: -1}),
	} {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("want %q in %v", name, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	quitter := func(ctx context.Context, _ reference.Run, _ int) ([][]float64, error) {
		cancel()
		return nil, ctx.Err()
	}
	if err := solvertest.Check(ctx, quitter, solvertest.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestAdditionsComeOnlyOnRequest(t *testing.T) {
	ignoresL1, options := faults.Additions()[0].Solve, solvertest.Options{Cases: 12}
	if err := solvertest.Check(t.Context(), ignoresL1, options); err != nil {
		t.Error(err)
	}
	options.Additions.L1 = true
	if err := solvertest.Check(t.Context(), ignoresL1, options); err == nil || !strings.Contains(err.Error(), "leaves out the soft threshold") {
		t.Errorf("got %v", err)
	}
}

func TestAFaultInMomentumIsNamed(t *testing.T) {
	k := slices.IndexFunc(faults.Momentum(), func(f faults.Fault) bool { return f.Name == "dampening" })
	options := solvertest.Options{Basic: true, Cases: 4, Additions: properties.Additions{Momentum: true}}
	if err := solvertest.Check(t.Context(), faults.Momentum()[k].Solve, options); err == nil || !strings.Contains(err.Error(), "PyTorch's dampening") {
		t.Errorf("got %v", err)
	}
}
