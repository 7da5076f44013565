package floquet

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

const (
	// A sweep's estimate of a threshold is seldom too low by more than the factor
	// underestimate, or by earlyUnderestimate while its schedule still changes.
	underestimate      = 1.02
	earlyUnderestimate = 1.1
	// A mode is lowered by firstDrop of its gain, and by more while it still grows.
	// Bisection ends at lastDrop, which four digits hardly show.
	firstDrop = 0.004
	lastDrop  = 0.0004
	// constantSchedules counts the fresh and the stalest, with which [schedules.Plain] begins.
	constantSchedules = 2
)

// Least is the [Method] that looks for the mode that grows at the least gain.
func Least(ctx context.Context, s *search.Search, request Request, bar progress.Bar) {
	least := strategy{leastRate: ProvableRate, run: (*finder).findLeast}
	least.find(ctx, s, request, bar)
}

// findLeast hands over modes at three times. The constant schedules and the first stage give
// rough answers, in case of a stop, and may close a bracket at once. The last stage gives the
// best. Those between would only be bettered.
func (f *finder) findLeast(bar progress.Bar) {
	plain := schedules.Plain(f.System.Problem)
	over := f.tryConstant(slices.Concat(lists.First(plain, constantSchedules), f.search.Task.WarmMoves(f.System.Problem)))
	if over {
		return
	}
	periods, spares := f.firstPeriods()
	for round, st := range stages {
		part := bar.Part(afterPlain, 1).Share(round, len(stages))
		f.race(periods, st, f.Work/float64(len(stages)), part.Part(0, afterSweeps))

		if round == len(stages)-1 || len(periods) == 0 {
			swept := f.confirm(periods, part.Part(afterSweeps, 1))
			f.acceptLowest(f.lowerAll(swept, slices.Concat(plain, spares)))
			return
		}
		if round == 0 {
			over = f.acceptLowest(f.confirm(periods, part.Part(afterSweeps, 1)))
		}
		if over || f.ctx.Err() != nil {
			return
		}
		periods = survivors(periods, round)
	}
}

// acceptLowest hands over the modes, if there are any, from the lowest gain.
func (f *finder) acceptLowest(modes []Mode) (over bool) {
	lists.SortBy(modes, Mode.score)
	return len(modes) > 0 && f.Accept(modes)
}

// tryConstant hands over each schedule that grows at a clearly lower gain than those before it.
func (f *finder) tryConstant(periods [][]reference.Move) (over bool) {
	top := f.ceiling()
	for _, moves := range periods {
		m := f.lower(Mode{Moves: moves, Gain: top})
		if f.ctx.Err() != nil {
			return true
		}
		if !f.grows(m) {
			continue
		}
		if f.Accept([]Mode{m}) {
			return true
		}
		top = m.Gain / underestimate
	}
	return false
}

// confirm replays the modes of the best continuations, and returns those that grow at the
// sweep's gain or a little above it.
func (f *finder) confirm(ranked []*continuation, bar progress.Bar) []Mode {
	modes := make([]Mode, min(len(ranked), search.Shortlist))
	bar.Each(f.ctx, len(modes), func(k int) {
		swept := ranked[k].best()
		replay := f.System.NewReplay(swept.Moves)
		for _, raise := range []float64{1, underestimate, earlyUnderestimate} {
			modes[k] = f.measure(replay, swept, raise*swept.Gain)
			if f.grows(modes[k]) {
				break
			}
		}
	})
	return f.growing(modes)
}

// lowerAll lowers growing modes, and some other schedules, each to its threshold. The others
// begin just above the best gain that is known, and are dropped if they do not grow there.
func (f *finder) lowerAll(modes []Mode, others [][]reference.Move) []Mode {
	top := min(f.ceiling(), f.search.Results.Against(search.Convergence).Broken)
	for _, m := range modes {
		top = min(top, underestimate*m.Gain)
	}
	for _, moves := range others {
		modes = append(modes, Mode{Moves: moves, Gain: top})
	}
	progress.Bar{}.Each(f.ctx, len(modes), func(k int) {
		modes[k] = f.lower(modes[k])
	})
	return f.growing(modes)
}

// lower brings a mode down to within 0.05% of where it stops growing. It doubles its drop in
// the logarithm of the gain until it has passed that point, and then bisects.
func (f *finder) lower(m Mode) Mode {
	replay := f.System.NewReplay(m.Moves)
	if m.State == nil {
		m = f.measure(replay, m, m.Gain)
	}
	if !f.grows(m) {
		return m
	}
	drop, bisecting := firstDrop, false
	for drop > lastDrop && f.ctx.Err() == nil {
		lowered := f.measure(replay, m, m.Gain*math.Exp(-drop))
		if f.grows(lowered) {
			m = lowered
		}
		// Negative curvature grows at every gain, so the descent also ends well under the floor.
		if !f.grows(lowered) || m.Gain < f.search.Aim.Floor()/2 {
			bisecting = true
		}
		if bisecting {
			drop /= 2
		} else {
			drop *= 2
		}
	}
	if f.search.Task.Remembers() {
		m.Gain = f.threshold(replay, m)
	}
	return m
}

// threshold follows the secant of a mode's rate down to 0, from just above. Momentum and jitter
// leave brackets so narrow that the last digit counts. It keeps the mode's own gain where the
// checker could not prove growth that is too slow to see.
func (f *finder) threshold(replay *linear.Replay, m Mode) float64 {
	// The checker always looks for a mode of up to this many states.
	const fewStates = 800
	if len(m.State) > fewStates {
		return m.Gain
	}
	above := f.measure(replay, m, m.Gain*(1+firstDrop))
	drop := firstDrop * m.Rate / (above.Rate - m.Rate)
	if !(drop > 0 && drop < firstDrop) {
		return m.Gain
	}
	return m.Gain * (1 - drop)
}
