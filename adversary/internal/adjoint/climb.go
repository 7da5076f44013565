package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/reference"
)

// A Climber raises a goal over the moves of a run, and over its start. The
// value never falls while the stepsizes stay the same.
type Climber struct {
	*Run
	Goal Goal
	// Value is the goal's value for the present run.
	Value float64

	random *rand.Rand
	saved  []reference.Move
	share  float64
	// start is nil when the start is to be left as it is.
	start *startSearch
}

// NewClimber begins from the run's present moves and start.
func NewClimber(run *Run, goal Goal, keepStart bool, random *rand.Rand) *Climber {
	c := &Climber{Run: run, Goal: goal, random: random, saved: CloneMoves(run.Moves), share: 1}
	if !keepStart {
		c.start = &startSearch{Climber: c}
	}
	c.Refresh()
	return c
}

// Refresh plays and measures the run again, after a change from outside.
func (c *Climber) Refresh() {
	c.Play()
	c.Value = c.Goal.Value(c.Run)
}

const (
	// startSteps is how many L-BFGS steps fit the start to new moves.
	startSteps = 4
	// ClimbCost is the work of one Climb, in sweeps.
	ClimbCost = 4
)

// Climb changes the moves and fits the start to them, and takes that back if
// the two together did harm. New moves are not judged from the old start, since
// on a nonconvex problem they excite falling modes that a new start would cancel.
func (c *Climber) Climb() {
	if math.IsInf(c.Value, -1) {
		return
	}
	before, start := c.Value, slices.Clone(c.X(0))
	for t, move := range c.Moves {
		copy(c.saved[t].Ages, move.Ages)
		copy(c.saved[t].Idle, move.Idle)
	}
	c.differentiate()
	c.choose(c.share, c.random)
	c.Value = c.Goal.Value(c.Run)
	if c.start.improve(startSteps); c.Value >= before {
		c.share = min(1, 1.5*c.share)
		return
	}
	c.Moves, c.saved = c.saved, c.Moves
	c.share = max(c.share/2, 1/float64(len(c.Moves)*len(c.Stepsizes)))
	c.SetStart(start)
	c.Refresh()
	c.start.improve(startSteps / 2)
}

// differentiate fills in the adjoint, and returns the multiple of the goal that it is for.
func (c *Climber) differentiate() float64 {
	clear(c.adjoint)
	multiple := c.Goal.seed(c.Run, c.Value)
	c.backward()
	return multiple
}
