package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A Climber raises a goal over the moves of a run, and over its start. The
// value never falls while the stepsizes stay the same.
type Climber struct {
	*Run
	Goal Goal
	// KeepStart leaves the start as it is.
	KeepStart bool
	// Value is the goal's value for the present run.
	Value float64

	random *rand.Rand
	saved  []reference.Move
	share  float64
	stride float64 // the last good step length for the start
}

// NewClimber begins from the run's present moves and start.
func NewClimber(run *Run, goal Goal, keepStart bool, random *rand.Rand) *Climber {
	c := &Climber{Run: run, Goal: goal, KeepStart: keepStart, random: random, saved: CloneMoves(run.Moves), share: 1}
	c.Refresh()
	return c
}

// Refresh plays and measures the run again, after a change from outside.
func (c *Climber) Refresh() {
	c.Play()
	c.Value = c.Goal.Value(c.Run)
}

// ClimbCost is the work of one Climb, in sweeps.
const ClimbCost = 4

// Climb improves the moves once, and then the start.
func (c *Climber) Climb() {
	if math.IsInf(c.Value, -1) {
		return
	}
	c.improveMoves()
	if !c.KeepStart {
		c.improveStart()
	}
}

// differentiate fills in the adjoint, and returns the multiple of the goal that it is for.
func (c *Climber) differentiate() float64 {
	clear(c.adjoint)
	multiple := c.Goal.seed(c.Run, c.Value)
	c.backward()
	return multiple
}

func (c *Climber) improveMoves() {
	c.differentiate()
	for t, move := range c.Moves {
		copy(c.saved[t].Ages, move.Ages)
		copy(c.saved[t].Idle, move.Idle)
	}
	c.choose(c.share, c.random)
	if value := c.Goal.Value(c.Run); value >= c.Value {
		c.Value, c.share = value, min(1, 1.5*c.share)
		return
	}
	c.Moves, c.saved = c.saved, c.Moves
	c.share = max(c.share/2, 1/float64(len(c.Moves)*len(c.Stepsizes)))
	c.Play()
}

// startGradient returns the goal's gradient in the start, which every row of
// the history before step 0 repeats.
func (c *Climber) startGradient() []float64 {
	multiple := c.differentiate()
	gradient := make([]float64, c.n)
	for t := -c.depth; t <= 0; t++ {
		floats.AddScaled(gradient, 1/multiple, c.sensitivity(t))
	}
	return gradient
}

// improveStart takes a few projected gradient steps with Barzilai and Borwein's
// lengths, in the metric Γ⁻¹. They need not each improve, so it keeps the best.
func (c *Climber) improveStart() {
	metric := make([]float64, c.n)
	for i, stepsize := range c.Stepsizes {
		from, to := c.Problem.Block(i)
		for k := from; k < to; k++ {
			metric[k] = stepsize
		}
	}
	x, gradient := slices.Clone(c.X(0)), c.startGradient()
	best, bestValue, atBest := x, c.Value, true
	if !(c.stride > 0 && c.stride < math.MaxFloat64) {
		c.stride = c.motion(func(i int) float64 { return 1 / c.Stepsizes[i] })
	}
	for range 4 {
		next := make([]float64, c.n)
		for k := range next {
			next[k] = x[k] + c.stride*metric[k]*gradient[k]
		}
		c.Problem.Project(next)
		c.SetStart(next)
		c.Refresh()
		if atBest = c.Value > bestValue; atBest {
			best, bestValue = next, c.Value
		} else if !(c.Value > bestValue-0.05) { // an overshoot, not a ripple
			c.stride /= 4
			continue
		}
		nextGradient := c.startGradient()
		length, bend := 0.0, 0.0
		for k := range next {
			step := next[k] - x[k]
			length += step * step / metric[k]
			bend -= step * (nextGradient[k] - gradient[k])
		}
		if length == 0 {
			break
		}
		if c.stride *= 4; bend > 0 {
			c.stride = min(4*c.stride, length/bend)
		}
		x, gradient = next, nextGradient
	}
	if !atBest {
		c.SetStart(best)
		c.Refresh()
	}
}

// Stir makes the given number of sweeps that keep a repeated run moving as much
// as possible. Each begins where the last ended, and so does its adjoint.
func (r *Run) Stir(sweeps int, random *rand.Rand) {
	steps := len(r.Moves)
	carried := make([]float64, r.n)
	r.Play()
	for range sweeps {
		clear(r.adjoint)
		r.seedMotion(func(i int) float64 { return 1 / r.Stepsizes[i] })
		// Later periods count for at most this much more than the present one.
		const horizon = 8
		limit := horizon * floats.Norm(r.adjoint, 2)
		if size := floats.Norm(carried, 2); size > 0 {
			floats.AddScaled(r.sensitivity(steps), min(1, limit/size), carried)
		}
		r.backward()
		clear(carried)
		for t := -r.depth; t <= 0; t++ {
			floats.Add(carried, r.sensitivity(t))
		}
		r.choose(1, random)
		r.SetStart(r.X(steps))
		r.Play()
	}
}
