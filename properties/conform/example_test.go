package conform_test

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/properties/conform"
	"example.com/stalemate/reference"
)

func ExampleCheck() {
	synchronous := func(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
		schedule := *run.Schedule.(*reference.Recorded)
		schedule.Links, schedule.Ages = nil, make([][]int, len(schedule.Ages))
		run.Schedule = &schedule
		return run.Trajectory(ctx, steps)
	}
	_, err := conform.Check(context.Background(), synchronous, conform.Options{})
	if failure, is := errors.AsType[*conform.Failure](err); is {
		fmt.Println(failure.Case.Problem.Agents(), "agents,", failure.Case.Steps, "steps")
		fmt.Println(failure.Cause)
	}
	// Output:
	// 2 agents, 2 steps
	// The solver always reads the newest values, whatever the schedule says.
}
