package cycle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
)

// settlingPasses of the longest orbit let a mode's run reach its full size.
const settlingPasses = 16

// toothShares are the lengths of a restart's tooth, as shares of half a turn. A restart drives the
// swing on when it comes a little early, and damps it when it comes late.
var toothShares = []float64{0.97, 1, 0.94}

// addReturns is addMode for momentum or jitter. A pass may then read from before its first row, so
// the mode keeps all of its growth. It may turn by any angle in a period, so its run is played for
// a while, and the times at which that comes back give the lengths.
func (s *seeds) addReturns(c search.Candidate) {
	period := len(c.Moves)
	steps := period * max(2, longestOrbit*s.span/period)
	if s.tooLarge(steps) || s.ctx.Err() != nil {
		return
	}
	run := s.search.NewLoop(s.gain, steps, c.Start, c.Moves, s.random)
	run.StopWith(s.ctx)
	run.Play()
	affordable := s.stepsLeft * motionSweeps / float64(steps)
	for range int(min(settlingPasses, affordable)) {
		run.SetState(run.State(steps))
		run.Play()
	}

	state, returns := run.State(0), returnTimes(run, period)
	if len(returns) == 0 {
		returns = []int{2 * period}
	}
	s.add(&s.toKeep, returns[0], c.Moves, state)
	// Under constant ages the phase of a smooth loss drifts for ever. Two restarts in a turn lock it.
	previous := 0
	for _, share := range toothShares {
		tooth := period * int(share*float64(returns[0])/2/float64(period))
		if tooth > 0 && tooth != previous {
			s.add(&s.toKeep, 2*tooth, schedules.Restarted(run.Problem, run.Moves[:tooth]), state)
		}
		previous = tooth
	}
	s.add(&s.toSweep, returns[0], c.Moves, state)
	for _, length := range returns[1:] {
		s.add(&s.toKeep, length, c.Moves, state)
	}
}

// returnTimes lists the whole periods after which a run is back near its first state, each at
// under half the distance of the one before.
func returnTimes(run *adjoint.Run, period int) (times []int) {
	// nearer is the factor by which the next period must end nearer, so that rounding does not count.
	const nearer = 1.01
	first, steps := run.State(0), len(run.Moves)
	distance := func(t int) float64 { return floats.Distance(first, run.State(t), 2) }
	furthest, nearest := 0.0, math.Inf(1)
	for t := 1; t <= steps; t++ {
		here := distance(t)
		furthest = max(furthest, here)
		if t%period != 0 || !(here < min(furthest, nearest)/2) {
			continue
		}
		if t+period > steps || nearer*distance(t+period) >= here {
			times, nearest = append(times, t), here
		}
	}
	return times
}
