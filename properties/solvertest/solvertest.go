package solvertest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/conform"
	"example.com/stalemate/properties/internal/suite"
)

// Options steer a check. The zero value is a sensible default.
type Options struct {
	// Seed picks the cases. The same options give the same cases.
	Seed uint64

	// Cases is the number of cases that each property must pass, or a quarter of
	// that if it needs long runs or exact arithmetic. Zero means 400.
	Cases int

	// Basic is for a solver that takes only quadratics with one variable per agent,
	// in a finite box or unconstrained.
	Basic bool

	// Folder is where failing cases are saved, for `adversary solve --replay`. If it
	// is empty, [Check] saves nothing and [Run] uses testdata/failures.
	Folder string

	// Additions are those that the solver supports. It is given no others.
	Additions properties.Additions
}

// Check compares each step of a solver with Algorithm 1, and runs every check of
// package properties that involves a solver, under generated and adversarial
// schedules. It calls the solver from one goroutine.
//
// The error has one part for each property that fails, which wraps a shrunk
// [*properties.Failure], or [properties.ErrUndecided] if too few cases were decided.
func Check(ctx context.Context, solver properties.Solver, options Options) error {
	results, err := run(ctx, solver, options)
	for _, result := range results {
		if result.Err != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", result.Name, result.Err))
		}
	}
	return err
}

// Run is [Check] with one subtest for each property.
func Run(t *testing.T, solver properties.Solver, options Options) {
	t.Helper()
	options.Folder = cmp.Or(options.Folder, "testdata/failures")
	results, err := run(t.Context(), solver, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range results {
		t.Run(result.Name, func(t *testing.T) {
			if result.Err != nil {
				t.Fatal(result.Err)
			}
			t.Log(result)
		})
	}
}

func run(ctx context.Context, solver properties.Solver, options Options) ([]suite.Result, error) {
	switch {
	case solver == nil:
		return nil, errors.New("the solver is missing")
	case options.Cases < 0:
		return nil, fmt.Errorf("the number of cases is %d, but it cannot be negative", options.Cases)
	case options.Basic && (options.Additions.Mean || options.Additions.VariableStepsizes):
		return nil, errors.New("a Basic solver has no samples to take the mean of, and no blocks for a stepsize per variable")
	}
	// Twin asks for the same bits, which another order of summation need not give.
	list := slices.DeleteFunc(suite.All(), func(p suite.Property) bool { return !p.Solves || p.Name == "Twin" })
	list = slices.Insert(list, 0, suite.Property{Name: "Algorithm1", Check: algorithm1, Pool: suite.Wide})
	results, err := suite.Run(ctx, properties.Subject{Solver: solver}, list, suite.Options{
		Seed: options.Seed, Cases: cmp.Or(options.Cases, suite.DefaultCases), Basic: options.Basic, Additions: options.Additions,
	})
	for k, result := range results {
		if failure, is := errors.AsType[*conform.Failure](result.Err); is {
			results[k].Err = explain(conform.Shrink(ctx, solver, failure, conform.Options{Extended: !options.Basic, Additions: options.Additions}))
		}
		if failure, is := errors.AsType[*properties.Failure](results[k].Err); is && options.Folder != "" {
			if err := failure.Save(options.Folder); err != nil {
				results[k].Err = errors.Join(failure, fmt.Errorf("the case was not saved: %w", err))
			}
		}
	}
	return results, err
}

func algorithm1(ctx context.Context, s properties.Subject, c properties.Case) error {
	return conform.Compare(ctx, s.Solver, conform.Case{Run: c.Run, Steps: c.Steps}, conform.Options{})
}

// explain gives a difference from Algorithm 1 the form of any other failure.
func explain(f *conform.Failure) *properties.Failure {
	violation := &properties.Violation{Claim: "Algorithm 1", Step: -1, Agent: -1, Detail: f.Error()}
	if d := f.Difference; d != nil {
		violation.Step, violation.Agent = d.Step, d.Agent
	}
	return &properties.Failure{Violation: violation, Case: properties.Case{Run: f.Case.Run, Steps: f.Case.Steps}}
}
