package properties

import (
	"context"

	"example.com/stalemate/reference"
)

// A Solver is an implementation of Algorithm 1. It returns x(0), …, x(steps),
// each in a slice of its own, and changes nothing in run.
//
// The run's Schedule is always a [*reference.Recorded] that is admissible for
// that many steps. Range over its Moves to follow it.
type Solver func(ctx context.Context, run reference.Run, steps int) ([][]float64, error)

// Reference is package reference as a [Solver].
func Reference(ctx context.Context, run reference.Run, steps int) ([][]float64, error) {
	return run.Trajectory(ctx, steps)
}
