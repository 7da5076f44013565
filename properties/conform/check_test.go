package conform

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/reference"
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
	for _, options := range []Options{{}, {Seed: 1, Extended: true, Cases: 160}, {Extended: true, Additions: properties.AllAdditions()}} {
		passed, err := Check(t.Context(), properties.Reference, options)
		if err != nil || passed.Cases < 160 || passed.Adversarial < 3 {
			t.Errorf("%+v: passed %+v, with error %v", options, passed, err)
		}
	}
}

func TestEachPlantedFaultIsCaughtSmallAndNamed(t *testing.T) {
	testFaults(t, faults.Solvers(), Options{}, Options{Seed: 1, Single: true}, Options{Seed: 2, Extended: true})
}

func TestFaultsInAdditionsShowOnlyOnRequest(t *testing.T) {
	all := properties.AllAdditions()
	all.Jitter = true
	testFaults(t, faults.Additions(), Options{Extended: true, Additions: all}, Options{Seed: 1, Single: true, Extended: true, Additions: all})
	for _, fault := range faults.Additions() {
		if _, err := Check(t.Context(), fault.Solve, Options{Extended: true, Cases: smallCases}); err != nil {
			t.Errorf("%s: %v", fault.Name, err)
		}
	}
	if _, err := Check(t.Context(), properties.Reference, Options{Additions: all}); err == nil || !strings.Contains(err.Error(), "need extended") {
		t.Errorf("a mean without samples gives %v", err)
	}
}

func TestFaultsInMomentumAreNamed(t *testing.T) {
	testFaults(t, faults.Momentum(), Options{Additions: properties.Additions{Momentum: true}})
	if _, err := Check(t.Context(), faults.Momentum()[0].Solve, Options{Extended: true, Additions: properties.AllAdditions(), Cases: 30}); err != nil {
		t.Errorf("momentum came unasked: %v", err)
	}
}

// withVelocity is a correct solver in T, which keeps PyTorch's buffer v ← βv + g and steps by −γv.
// Where the projection moves it, it mends the buffer.
func withVelocity[T float32 | float64](_ context.Context, run reference.Run, steps int) ([][]float64, error) {
	p := run.Problem
	moves, err := draft.Moves(run, steps)
	x, view, gradient := [][]float64{run.Start}, make([]float64, p.Dim()), make([]float64, 1)
	velocity := make([]T, p.Dim())
	for t := 0; t < steps && err == nil; t++ {
		move, next := moves[t%len(moves)], slices.Clone(x[t])
		for i, idle := range move.Idle {
			if idle {
				continue
			}
			fillView(view, p, x, appendReads(nil, p, i, t, move))
			p.Objective().Gradient(gradient, view, i)
			velocity[i] = T(p.Momentum(i))*velocity[i] + T(gradient[0])
			stepped := T(x[t][i]) - T(run.Stepsizes[i])*velocity[i]
			next[i] = float64(stepped)
			p.Set(i).Project(next[i : i+1])
			if next[i] != float64(stepped) {
				velocity[i] = T(x[t][i]-next[i]) / T(run.Stepsizes[i])
			}
		}
		x = append(x, next)
	}
	return x, err
}

func TestMomentumKeptAsAVelocityPasses(t *testing.T) {
	options := Options{Cases: 115, Additions: properties.Additions{Momentum: true, OwnDelays: true, Jitter: true}}
	if _, err := Check(t.Context(), withVelocity[float64], options); err != nil {
		t.Errorf("double: %v", err)
	}
	options.Single = true
	if _, err := Check(t.Context(), withVelocity[float32], options); err != nil {
		t.Errorf("single: %v", err)
	}
}

func TestThePythonExampleTakesAdditions(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("there is no python3")
	}
	process, err := Start([]string{"python3", "../examples/python/solver.py"}, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	defer process.Close()
	options := Options{Cases: 140, Additions: properties.Additions{L1: true, OwnDelays: true, Threads: true, Momentum: true, Jitter: true}}
	if _, err := Check(t.Context(), process.Solve, options); err != nil {
		t.Error(err)
	}
}

func testFaults(t *testing.T, list []faults.Fault, runs ...Options) {
	for _, fault := range list {
		t.Run(fault.Name, func(t *testing.T) {
			for _, options := range runs {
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
