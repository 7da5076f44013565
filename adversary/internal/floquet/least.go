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
	// Replays are longest near a threshold, so a mode that may soon be bettered stops at roughDrop.
	roughDrop = 0.01
	// The last stage seldom lowers a threshold by more than the share polishGain.
	polishGain = 0.003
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
		racing, last := periods, round == len(stages)-1
		if last {
			periods = f.ifNew(periods)
			racing = leaders(periods)
		}
		work := f.Work / float64(len(stages)) * float64(len(racing)) / float64(max(len(periods), 1))
		f.race(racing, st, work, part.Part(0, afterSweeps))

		if last || len(periods) == 0 {
			swept := f.confirm(periods, part.Part(afterSweeps, 1))
			f.acceptLowest(f.lowerAll(swept, slices.Concat(plain[min(constantSchedules, len(plain)):], spares)))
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

// ifNew returns some ranked periods, unless the best has only found again what is proved already.
func (f *finder) ifNew(ranked []*continuation) []*continuation {
	proved := f.search.Results.Against(search.Convergence).Broken
	if len(ranked) > 0 && math.Abs(ranked[0].threshold()/proved-1) < polishGain/2 {
		return nil
	}
	return ranked
}

// leaders returns the first of some ranked periods, and those that polishing might put first.
func leaders(ranked []*continuation) []*continuation {
	for k, c := range ranked {
		if c.threshold() > ranked[0].threshold()*(1+polishGain) {
			return ranked[:k]
		}
	}
	return ranked
}

// acceptLowest hands over the modes, if there are any, from the lowest gain.
func (f *finder) acceptLowest(modes []Mode) (over bool) {
	lists.SortBy(modes, Mode.score)
	return len(modes) > 0 && f.Accept(modes)
}

// tryConstant hands over each schedule that grows at a gain as low as those before it.
// Only the lowest is brought close to its threshold.
func (f *finder) tryConstant(periods [][]reference.Move) (over bool) {
	var lowest Mode
	top := f.ceiling()
	for k, moves := range periods {
		m := f.lower(Mode{Moves: moves, Gain: top}, roughDrop)
		if f.ctx.Err() != nil {
			return true
		}
		if !f.grows(m) {
			continue
		}
		lowest, top = m, m.Gain
		if k < len(periods)-1 && f.Accept([]Mode{m}) {
			return true
		}
	}
	return lowest.Moves != nil && f.Accept([]Mode{f.lower(lowest, lastDrop)})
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

// lowerAll lowers growing modes, and some other schedules, each to its threshold if that is the
// lowest yet. A mode that is not the lowest stays as it is, in case the checker refuses the others.
func (f *finder) lowerAll(modes []Mode, others [][]reference.Move) []Mode {
	top := min(f.ceiling(), f.search.Results.Against(search.Convergence).Broken)
	for k, m := range modes {
		if m.Gain > top {
			m = f.measure(f.System.NewReplay(m.Moves), m, top)
		}
		if f.grows(m) {
			modes[k] = f.lower(m, lastDrop)
			top = modes[k].Gain
		}
	}
	plain := make([]Mode, len(others))
	progress.Bar{}.Each(f.ctx, len(others), func(k int) {
		plain[k] = f.lower(Mode{Moves: others[k], Gain: top}, lastDrop)
	})
	return f.growing(append(modes, plain...))
}

// lower brings a mode down to within a last drop of where it stops growing. It doubles its drop in
// the logarithm of the gain until it has passed that point, and then bisects.
func (f *finder) lower(m Mode, last float64) Mode {
	replay := f.System.NewReplay(m.Moves)
	if m.State == nil {
		m = f.measure(replay, m, m.Gain)
	}
	if !f.grows(m) {
		return m
	}
	drop, bisecting := max(firstDrop, 2*last), false
	for drop > last && f.ctx.Err() == nil {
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
	if last == lastDrop && f.search.Task.Remembers() {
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
