package conform

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/properties"
)

const defaultCases = 300

// Options steer a check. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Cases is the number of cases to run. Zero means 300.
	Cases int

	// Single allows for a solver that computes in single precision.
	Single bool

	// Extended adds blocks of several variables, one-sided bounds, balls,
	// simplices and the objectives made from data. Without it, every case is a
	// quadratic with one variable per agent, in a finite box or unconstrained.
	Extended bool

	// Progress, if not nil, is told how much is done, from 0 to 1.
	Progress func(done float64)

	// Additions are sent too, alone and together. Mean and VariableStepsizes need Extended.
	Additions properties.Additions
}

// A Summary counts what a solver got right.
type Summary struct {
	Cases       int
	Adversarial int // the cases whose schedule package adversary chose
	Steps       int
}

// Check runs a solver on generated cases, the smallest first. The error is nil,
// a [*Failure] that has been through [Shrink], the context's, or a bad option.
// The same options give the same cases.
func Check(ctx context.Context, solver properties.Solver, options Options) (Summary, error) {
	var passed Summary
	if options.Cases < 0 {
		return passed, fmt.Errorf("the number of cases is %d, but it cannot be negative", options.Cases)
	}
	if !options.Extended && (options.Additions.Mean || options.Additions.VariableStepsizes) {
		return passed, errors.New("mean and variable_stepsizes need extended cases, which have samples and blocks")
	}
	if options.Cases == 0 {
		options.Cases = defaultCases
	}
	for index := range options.Cases {
		c, adversarial, err := generate(ctx, index, options)
		if err == nil {
			err = Compare(ctx, solver, c, options)
		}
		if failure, is := errors.AsType[*Failure](err); is {
			return passed, Shrink(ctx, solver, failure, options)
		}
		if err != nil {
			return passed, err
		}
		passed.Cases++
		passed.Steps += c.Steps
		if adversarial {
			passed.Adversarial++
		}
		if options.Progress != nil {
			options.Progress(float64(passed.Cases) / float64(options.Cases))
		}
	}
	return passed, nil
}
