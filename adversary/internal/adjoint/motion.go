package adjoint

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
)

// MaximiseMotions makes sweeps that keep the repeated runs of one pack moving as much as
// possible. Each begins where the last ended, and so does its adjoint.
func MaximiseMotions(ctx context.Context, runs []*Run, network *lanes.Network, sweeps int) {
	if len(runs) == 1 {
		runs[0].maximiseMotion(ctx, sweeps)
		return
	}
	batch := newBatch(runs, network)
	batch.MaximiseMotion(ctx, sweeps)
	for lane, r := range runs {
		r.Moves = batch.Moves(lane)
		roster.FitRepeated(r.Problem, r.Moves)
		r.SetStart(batch.Start(lane))
	}
}

// maximiseMotion is [MaximiseMotions] for one run, in float64.
func (r *Run) maximiseMotion(ctx context.Context, sweeps int) {
	steps, chooser, carried := len(r.Moves), newChooser(r), make([]float64, r.n)
	weights := Rise{}.divisor(r)
	r.Play()
	for made := 0; made < sweeps && ctx.Err() == nil; made++ {
		clear(r.adjoint)
		r.seedMotion(weights)
		limit := lanes.Horizon * floats.Norm(r.adjoint, 2)
		if limit == 0 {
			break
		}
		if size := floats.Norm(carried, 2); size > 0 {
			floats.AddScaled(r.sensitivity(steps), min(1, limit/size), carried)
		}
		r.backward()
		carried = r.startSensitivity(1)
		chooser.choose(1, nil)
		roster.FitRepeated(r.Problem, r.Moves)
		r.SetStart(r.X(steps))
		r.Play()
	}
}
