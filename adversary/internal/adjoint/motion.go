package adjoint

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
)

// MaximiseMotion makes up to the given number of sweeps that keep a repeated run moving as much
// as possible. Each begins where the last ended, and so does its adjoint.
func (r *Run) MaximiseMotion(ctx context.Context, sweeps int, random *rand.Rand) (made int) {
	steps := len(r.Moves)
	carried := make([]float64, r.n)
	r.Play()
	for ; made < sweeps && ctx.Err() == nil; made++ {
		clear(r.adjoint)
		r.seedMotion(r.perStepsize)
		limit := lanes.Horizon * floats.Norm(r.adjoint, 2)
		if limit == 0 {
			break
		}
		if size := floats.Norm(carried, 2); size > 0 {
			floats.AddScaled(r.sensitivity(steps), min(1, limit/size), carried)
		}
		r.backward()
		clear(carried)
		for t := -r.depth; t <= 0; t++ {
			floats.Add(carried, r.sensitivity(t))
		}
		r.choose(1, random)
		roster.FitRepeated(r.Problem, r.Moves)
		r.SetStart(r.X(steps))
		r.Play()
	}
	return made
}

// MaximiseMotions is [Run.MaximiseMotion] for the runs of one pack.
func MaximiseMotions(ctx context.Context, runs []*Run, network *lanes.Network, sweeps int, random *rand.Rand) (made int) {
	if len(runs) == 1 {
		return runs[0].MaximiseMotion(ctx, sweeps, random)
	}
	batch := newBatch(runs, network)
	made = batch.MaximiseMotion(ctx, sweeps)
	for lane, r := range runs {
		r.Moves = batch.Moves(lane)
		roster.FitRepeated(r.Problem, r.Moves)
		r.SetStart(batch.Start(lane))
	}
	return made
}
