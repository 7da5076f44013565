package cycle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
)

// A playedMap is the return map of Algorithm 1 itself, which passes over the agents that rest.
type playedMap struct {
	finder *stretchFinder
	run    reference.Run
	moves  []reference.Move
}

func (f *stretchFinder) newMap(gain float64, moves []reference.Move) playedMap {
	run := reference.Run{
		Problem:   f.played,
		Stepsizes: f.search.Aim.Stepsizes(gain),
		Schedule:  reference.RecordMoves(f.played, moves, f.search.Task.Order),
	}
	return playedMap{finder: f, run: run, moves: moves}
}

// apply returns no motion if the pass fails, or if the budget is spent.
func (m playedMap) apply(start []float64) (end []float64, motion float64) {
	m.finder.stepsLeft -= float64(len(m.moves))
	if m.finder.stepsLeft < 0 {
		return slices.Clone(start), 0
	}
	m.run.Start = slices.Clone(start)
	m.ProjectState(m.run.Start) // a probe for a derivative may lie just outside
	end, err := m.run.Observe(m.finder.ctx, len(m.moves), func(step reference.Step) bool {
		motion += floats.Distance(step.Before, step.After, 1) / float64(len(m.moves))
		return true
	})
	if err != nil {
		return slices.Clone(start), 0
	}
	return end, motion
}

func (m playedMap) ProjectState(state []float64) { m.run.Problem.Project(state) }

func (m playedMap) repeated(passes int) []reference.Move { return slices.Repeat(m.moves, passes) }

// factor estimates the greatest multiplier of a pass at a fixed point, given a direction that
// excites it. Sizes are compared on that direction's own variables.
func (m playedMap) factor(centre, direction []float64) float64 {
	// A departure of this share of the centre is small enough to be linear, and far above its error.
	const small = 1e-5
	length := small * stationary.Magnitude(centre)
	still, _ := m.apply(centre)
	change := slices.Clone(direction)
	factor := 0.0
	for range 2 { // the second departure includes what the turn makes of the first
		floats.Scale(length/floats.Norm(change, math.Inf(1)), change)
		before := floats.Dot(change, direction)
		end, _ := m.apply(floats.AddTo(change, change, centre))
		floats.SubTo(change, end, still)
		factor = floats.Dot(change, direction) / before
	}
	return factor
}
