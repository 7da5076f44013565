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
	steps, chooser := len(r.Moves), newChooser(r)
	var carried []float64
	weights := Rise{}.divisor(r)
	r.Play()
	for made := 0; made < sweeps && ctx.Err() == nil; made++ {
		clear(r.adjoint)
		clear(r.owed)
		r.seedMotion(weights)
		limit := lanes.Horizon * floats.Norm(r.adjoint, 2)
		if limit == 0 {
			break
		}
		if size := floats.Norm(carried, 2); size > 0 {
			for k, row := range r.stateRows(steps, r.sensitivity, r.owedTo) {
				floats.AddScaled(row, min(1, limit/size), carried[k*r.n:][:r.n])
			}
		}
		r.backward()
		carried = r.stateSensitivity()
		chooser.choose(1, nil)
		r.fitSeam()
		r.SetState(r.State(steps))
		r.Play()
	}
}
