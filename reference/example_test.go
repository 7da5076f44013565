package reference_test

import (
	"context"
	"fmt"
	"log"

	"example.com/stalemate/reference"
)

// Two agents minimise ½x'Qx + r'x with the stepsizes of Theorem 1, while each
// hears from the other up to four steps late.
func Example() {
	q, err := reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})
	if err != nil {
		log.Fatal(err)
	}
	f, err := reference.NewQuadratic(q, []float64{-4, -5})
	if err != nil {
		log.Fatal(err)
	}
	p, err := reference.NewProblem(reference.Spec{Objective: f, Delay: 4})
	if err != nil {
		log.Fatal(err)
	}
	run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.95), Start: p.Start(), Schedule: reference.Random(1)}
	solution, err := run.Solve(context.Background(), 1e-9, 10_000)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("stepsizes %.4f\nx = %.6f, f = %.6f\n", run.Stepsizes, solution.X, solution.Value)
	// Output:
	// stepsizes [0.1727 0.1727]
	// x = [1.000000 2.000000], f = -7.000000
}
