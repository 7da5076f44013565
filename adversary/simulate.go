package adversary

import (
	"context"

	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/simulation"
	"example.com/stalemate/reference"
)

// A Simulation says at which multiples of the stepsizes a plain float64 run
// first shows trouble, to about 1%. It proves nothing. A scale is zero if no
// trouble was seen.
type Simulation struct {
	// Convergence is where the steps stop shrinking.
	Convergence float64
	// Descent is where that happens, or f passes its value at the start.
	Descent float64
}

// Simulate runs a schedule, such as [reference.Random] or [reference.Stalest],
// at rising multiples of the local rule, as a user testing stepsizes would. It starts from the
// problem's start, or if there is none from a random point drawn with the seed.
func Simulate(ctx context.Context, p *reference.Problem, schedule reference.Schedule, seed uint64) (Simulation, error) {
	return SimulateAlong(ctx, p, nil, schedule, seed)
}

// SimulateAlong is [Simulate] for multiples of the given stepsizes, from where
// the first agent leaves the local rule. Nil stands for the local rule. It is an
// error if the problem is too large for runs that are long enough to judge by.
func SimulateAlong(ctx context.Context, p *reference.Problem, direction []float64, schedule reference.Schedule, seed uint64) (Simulation, error) {
	hasStart := p != nil && p.Spec().Start != nil
	ray, task, err := search.NewRay(p, direction, search.Settings{Seed: seed, KeepStart: hasStart})
	if err != nil {
		return Simulation{}, err
	}
	convergence, descent, err := simulation.FirstFailures(ctx, task, ray, schedule)
	return Simulation{Convergence: convergence, Descent: descent}, err
}
