package properties_test

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/properties"
	"example.com/stalemate/reference"
)

func pairCase(scale float64) properties.Case {
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})), nil))
	p := must(reference.NewProblem(reference.Spec{Objective: f, Delay: 3}))
	return properties.Case{
		Run:   reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: []float64{1, 2}, Schedule: reference.Stalest()},
		Steps: 30,
	}
}

// The descent inequality holds past the bound too, where Theorem 1 says nothing.
func Example() {
	ctx := context.Background()
	for _, scale := range []float64{0.95, 5} {
		c := pairCase(scale)
		fmt.Println(properties.Descent(ctx, properties.Subject{}, c),
			errors.Is(properties.Theorem1(ctx, properties.Subject{}, c), properties.ErrUndecided))
	}
	// Output:
	// <nil> false
	// <nil> true
}

// A rule that is four times as bold as the paper's lets f rise.
func ExampleShrink() {
	bold := properties.Subject{Rule: func(p *reference.Problem) []float64 { return p.LocalRule(4) }}
	err := properties.Shrink(context.Background(), properties.NoAscent, bold, pairCase(3.9))
	if failure, is := errors.AsType[*properties.Failure](err); is {
		fmt.Println(failure.Violation.Claim, "fails on:")
		fmt.Println(failure.Case)
	}
	// Output:
	// Theorem 1's stepsize rule fails on:
	//   N = 1, n = 1, T = 1
	//   f(x) = ½x'Qx + r'x, Q = [1], r = [0]
	//   agent 0: x^[0](0) = [1], X_0 = ℝ, γ_0 = 4 (2 of the bound), G_0 = 0
	//   every read is fresh, and nobody rests
}
