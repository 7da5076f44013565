package guess

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

const (
	// entryWork bounds the float64 run into a loop, whose check costs several times as much.
	entryWork = 3e9
	// entryValues bounds the numbers of that run, which are all kept.
	entryValues = 1 << 21
	// A loop narrower than this share of its size, or of the run's, is rounding.
	leastWidth = 1e-9
)

// loopGaps are how nearly a lap must close, as a share of its width, at each attempt on a trap.
// A smaller gap leaves more room, but a longer entry costs more.
var loopGaps = []float64{1e-9, 1e-12, 1e-14}

// trappedCycle follows the listed run until it all but repeats, and offers that lap as a trap.
func (g *Guesser) trappedCycle(check Check) error {
	rows, gaps := len(g.schedule.Ages), loopGaps
	iterates := [][]float64{g.run.Start}
	nextLook := 2 * rows
	var reason error
	proved := false
	err := follow(g.meter.Within(entryWork), g.run, entryValues/len(g.start), func(step reference.Step) bool {
		iterates = append(iterates, slices.Clone(step.After))
		now := step.Time + 1
		if now < nextLook || now%rows != 0 {
			return true
		}
		nextLook = now + now/8
		steps, gap := g.lastLap(iterates, gaps[0])
		switch {
		case steps == 0:
			return true
		case math.IsInf(gap, 1):
			reason = fmt.Errorf("no cycle was seen in float64: the run comes to rest within %s", replay.CountSteps(now))
			return false
		}
		reason = check(Hint{Lap: &Lap{Method: hint.Trapped, Entry: now - steps, Steps: steps}}, work.Limit)
		proved = reason == nil
		gaps = slices.DeleteFunc(slices.Clone(gaps), func(allowed float64) bool { return allowed >= gap })
		return !proved && !isStop(g.meter, reason) && len(gaps) > 0
	})
	switch {
	case proved:
		return nil
	case errors.Is(err, reference.ErrOverflow):
		return fmt.Errorf("no cycle was seen in float64: %w", err)
	case err != nil && !errors.Is(err, work.ErrTooCostly):
		return err
	}
	return cmp.Or(reason, fmt.Errorf("no cycle was seen in float64: the run does not settle on a loop within %s", replay.CountSteps(len(iterates)-1)))
}

// lastLap returns the fewest whole passes over which the end of a run repeats to within a share
// of its width, or 0. It also returns the share that it repeats to, which is +Inf if it stands still.
func (g *Guesser) lastLap(iterates [][]float64, share float64) (steps int, gap float64) {
	rows, now := len(g.schedule.Ages), len(iterates)-1
	// Any read, and any agent's last step, is within the memory.
	memory := rows + min(g.run.Problem.LongestDelay(), hint.MaxCells)
	distance := func(a, b int) float64 { return floats.Distance(iterates[a], iterates[b], math.Inf(1)) }
	size := max(floats.Norm(iterates[now], math.Inf(1)), distance(0, now))
	width := 0.0
	for steps = 1; steps+memory <= now && steps <= hint.MaxPasses*memory; steps++ {
		width = max(width, distance(now, now-steps))
		if steps >= memory && width <= leastWidth*size {
			return steps, math.Inf(1)
		}
		if steps%rows != 0 || width <= leastWidth*size {
			continue
		}
		gap = 0
		for age := 0; age <= memory && gap <= share; age++ {
			gap = max(gap, distance(now-age, now-age-steps)/width)
		}
		if gap <= share {
			return steps, gap
		}
	}
	return 0, 0
}
