package divergence

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/proofs"
)

const (
	// Up to mostListed variables, a witness lists the turn of every agent, and the checker proves
	// that very schedule. The file grows with their square, and the proof with their cube.
	mostListed = 500
	// The proof of a stretch grows with the fourth power of its variables, so it has about this many at most.
	mostStretchVariables = 32
	// restartGrowth is the logarithm of a mode's growth between restarts. It outweighs what the
	// mode loses by beginning with no stale values.
	restartGrowth = 3
)

// leavesOutTurn reports whether the witnesses of a subsystem should list its stretch alone. The
// proof then picks its own start, and needs rests of any length and the paper's update.
func leavesOutTurn(task *search.Task) bool {
	p := task.Problem
	provable := p.Spec().Gaps == nil && !task.Remembers() && !task.KeepStart
	return provable && schedules.LimitsThreads(p) && p.Dim() > mostListed
}

// findStretches offers the growing modes of the strongest subsystem, with the other agents at rest.
func findStretches(ctx context.Context, s *search.Search, method floquet.Method, system *linear.System, offer offer, bar progress.Bar) {
	p := s.Task.Problem
	agents := max(1, min(p.Threads(), mostStretchVariables*p.Agents()/p.Dim()))
	sub, err := floquet.NewSubsystem(ctx, system, agents)
	if err != nil {
		s.Results.Skip(err)
		return
	}
	accept := func(modes []floquet.Mode) (over bool) {
		for _, m := range lists.First(modes, search.Shortlist) {
			m = sub.Embed(m)
			c := search.Candidate{
				Claim:   proofs.Divergence,
				Gain:    m.Gain,
				Start:   excitingStart(p, system, m),
				Moves:   m.Moves,
				Stretch: stepsBetweenRestarts(m),
			}
			s.Results.Unstable = &c
			settled := offer(ctx, c)
			if settled {
				break
			}
		}
		s.Aim.HearOpposite()
		return s.Done(ctx, search.Convergence)
	}
	method(ctx, s, floquet.Request{System: sub.Alone, Work: sweepWork / 2, LeastRate: floquet.StretchRate, Accept: accept}, bar)
}

// stepsBetweenRestarts is one period if that reads nothing from before it, and so loses nothing.
func stepsBetweenRestarts(m floquet.Mode) int {
	period := len(m.Moves)
	for t, move := range m.Moves {
		if slices.ContainsFunc(move.Ages, func(age int) bool { return age > t }) {
			return period * int(math.Ceil(restartGrowth/m.Rate/float64(period)))
		}
	}
	return period
}
