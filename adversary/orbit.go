package adversary

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/reference"
)

// An orbit is a repeated run that keeps moving; its moves are nil if it does not.
type orbit struct {
	start []float64
	moves []reference.Move
	// closed says that one pass of the moves returns to the start, to rounding.
	closed bool
}

// score puts closed orbits first, and then short ones.
func (o orbit) score() float64 {
	if o.closed {
		return -1 / float64(len(o.moves))
	}
	return float64(len(o.moves))
}

const (
	// roundingLevel is a change in x, as a share of x, that is only rounding.
	roundingLevel = 1e-14
	// atRest is a motion, as a share of x or of the first motion, that is dying out.
	atRest = 1e-7
	// closingIn is a gap, as a share of the motion, past which a period is settled.
	closingIn = 1e-6
	// longestLap is the most passes that an orbit may take to return.
	longestLap = 6
)

// closeOrbit repeats a run until it closes after a few passes, or comes to rest, and
// says how many passes that took.
func closeOrbit(ctx context.Context, run *adjoint.Run, passes int) (o orbit, played int) {
	steps := len(run.Moves)
	var starts [][]float64
	var motions []float64
	for pass := 0; pass < passes && ctx.Err() == nil; pass++ {
		run.Play()
		motion, size := 0.0, 0.0
		for t := range steps {
			motion = max(motion, floats.Distance(run.X(t), run.X(t+1), math.Inf(1)))
			size = max(size, floats.Norm(run.X(t+1), math.Inf(1)))
		}
		if motions = append(motions, motion); !(motion > atRest*max(size, motions[0]) && size < 1e100) {
			return orbit{}, len(motions)
		}
		starts = append(starts[max(len(starts)-longestLap+1, 0):], slices.Clone(run.X(0)))
		for repeats := 1; repeats <= len(starts); repeats++ {
			gap := floats.Distance(starts[len(starts)-repeats], run.X(steps), math.Inf(1))
			if gap <= roundingLevel*size {
				return orbit{slices.Clone(run.X(steps)), adjoint.CloneMoves(slices.Repeat(run.Moves, repeats)), true}, len(motions)
			}
			if gap <= closingIn*motion {
				break
			}
		}
		run.SetStart(run.X(steps))
	}
	if quarter := len(motions) / 4; quarter >= 25 && slices.Max(motions[3*quarter:]) >= 0.999*slices.Max(motions[quarter:2*quarter]) {
		return orbit{slices.Clone(run.X(0)), adjoint.CloneMoves(run.Moves), false}, len(motions)
	}
	return orbit{}, len(motions)
}
