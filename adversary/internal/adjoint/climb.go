package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/reference"
)

// A Climber raises a goal over the moves of a run, and over its start.
type Climber struct {
	*Run
	Goal Goal
	// Value is the goal's value for the present run.
	Value float64

	random *rand.Rand
	// share is the probability with which an agent reconsiders a move.
	share float64
	// saved holds the moves from before the last change, outside lanes.
	saved []reference.Move
	// start is nil when the start is to be left as it is.
	start *startSearch
}

// NewClimber begins from the run's present moves and start.
func NewClimber(run *Run, goal Goal, keepStart bool, random *rand.Rand) *Climber {
	c := &Climber{Run: run, Goal: goal, random: random, share: 1}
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
	startSteps = 3
	// The share recovers more slowly than it is cut, so that most changes are kept.
	shareGrowth, shareCut = 1.5, 0.5
	// ClimbCost is the work of one Climb, in sweeps.
	ClimbCost = 3
)

// Climb changes each climber's moves and fits the start to them, and takes that back
// if the two together lost. New moves are not judged from the old start, since on a
// nonconvex problem they excite falling modes that a new start would cancel.
func (g *Group) Climb() {
	before, starts := make([]float64, len(g.climbers)), make([][]float64, len(g.climbers))
	for k, c := range g.climbers {
		before[k], starts[k] = c.Value, slices.Clone(c.X(0))
	}
	if math.IsInf(slices.Max(before), -1) {
		return
	}
	g.sweep.differentiate()
	g.sweep.choose()
	g.improveStarts()
	harmed := false
	for k, c := range g.climbers {
		if c.Value >= before[k] {
			c.share = min(1, shareGrowth*c.share)
			continue
		}
		harmed, c.share = true, max(shareCut*c.share, 1/float64(len(c.Moves)*c.Problem.Agents()))
		g.sweep.undo(k)
		c.SetStart(starts[k])
	}
	if harmed {
		g.sweep.play()
	}
	for k, c := range g.climbers {
		if c.cut { // it has its old moves back, but could not play them
			c.Value = before[k]
		}
	}
}

func (g *Group) improveStarts() {
	search := func(k int) *startSearch { return g.climbers[k].start }
	var places []int
	for k, c := range g.climbers {
		if c.start != nil && !math.IsInf(c.Value, -1) {
			places = append(places, k)
		}
	}
	if len(places) == 0 {
		return
	}
	g.sweep.differentiate()
	for _, k := range places {
		search(k).begin(g.sweep.slope(k))
	}
	for range startSteps {
		moving := slices.DeleteFunc(slices.Clone(places), func(k int) bool { return !search(k).propose() })
		if len(moving) == 0 {
			break
		}
		g.sweep.play()
		moving = slices.DeleteFunc(moving, func(k int) bool { return !search(k).judge() })
		if len(moving) > 0 {
			g.sweep.differentiate()
		}
		for _, k := range moving {
			search(k).accept(g.sweep.slope(k))
		}
	}
	wentBack := slices.DeleteFunc(places, func(k int) bool { return !search(k).goBack() })
	if len(wentBack) > 0 {
		g.sweep.play()
	}
}
