package recurrence_test

import (
	"fmt"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

func Example() {
	// Agent 0 has two variables, and reads agent 1 up to 3 steps late. Agent 1 reads itself up to 1 step late.
	q, _ := reference.DenseMatrix([][]float64{{2, 1, 0}, {1, 2, 1}, {0, 1, 2}})
	f, _ := reference.NewQuadratic(q, nil)
	p, _ := reference.NewProblem(reference.Spec{Objective: f, Blocks: []int{2, 1}, Delay: 3, OwnDelays: []int{0, 1}})
	rule, _ := recurrence.New(p, []float64{0.1, 0.2})
	affine := rule.Affine(q, nil)
	for k, stepsize := range affine.Stepsizes {
		fmt.Printf("x%d has the stepsize %v, and reads", k, stepsize)
		columns, values, links := affine.Row(k)
		for e, j := range columns {
			least, greatest := affine.Window(int(links[e]))
			fmt.Printf(" %v·x%d[%d..%d]", values[e], j, least, greatest)
		}
		fmt.Println()
	}
	// Output:
	// x0 has the stepsize 0.1, and reads 2·x0[0..0] 1·x1[0..0]
	// x1 has the stepsize 0.1, and reads 1·x0[0..0] 2·x1[0..0] 1·x2[0..3]
	// x2 has the stepsize 0.2, and reads 1·x1[0..3] 2·x2[0..1]
}

func ExampleRecurrence_Terms() {
	rule := recurrence.Recurrence{Past: [][]float64{{0.9}}}
	for m, weight := range rule.Terms(0) {
		fmt.Printf("%v·y_%d\n", weight, m)
	}
	// Output:
	// 0.9·y_0
	// -0.9·y_1
}
