package floquet

import (
	"context"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

const (
	// givenPatience allows a proof that is this many times as long as usual, since given
	// stepsizes cannot be raised to make the growth faster.
	givenPatience = 10
	// hopelessMargins ends the search when the best threshold is this many of a stage's
	// margins above the stepsizes.
	hopelessMargins = 8
	// overestimate is a factor by which a sweep's estimate of a threshold is seldom too high.
	overestimate = 1.01
)

// AtGiven is the [Method] that looks for modes that grow at gain 1. It prefers those that
// are easy to follow: a short period, and clear growth.
func AtGiven(ctx context.Context, s *search.Search, request Request, bar progress.Bar) {
	given := strategy{leastRate: leastRateAtGiven, run: (*finder).findAtGiven}
	given.find(ctx, s, request, bar)
}

// leastRateAtGiven is set by the checker's work alone. However slowly a run grows, it breaks
// given stepsizes, if the checker can follow it.
func leastRateAtGiven(system *linear.System) float64 {
	return min(ProvableRate(system), system.StepCost()/provingWork) / givenPatience
}

// findAtGiven hands over a mode as soon as one grows clearly. Slower growth waits for the
// last stage, since a later one may better it.
func (f *finder) findAtGiven(bar progress.Bar) {
	first := append(schedules.Plain(f.System.Problem), f.search.Task.WarmMoves(f.System.Problem)...)
	best := f.growAtGiven(unmeasured(first), bar.Part(0, afterPlain))
	best = f.preferred(best)
	if f.leadsClearly(best) && f.Accept(best) {
		return
	}
	periods, spares := f.firstPeriods()
	for round, st := range stages {
		part := bar.Part(afterPlain, 1).Share(round, len(stages))
		f.race(periods, st, f.Work/float64(len(stages)), part.Part(0, afterSweeps))
		if f.ctx.Err() != nil {
			return
		}

		swept := f.growAtGiven(promising(periods), part.Part(afterSweeps, 1))
		spare := f.preferred(f.growAtGiven(unmeasured(spares), progress.Bar{}))
		spares = nil
		best = f.preferred(slices.Concat(swept, best, spare))

		hopeless := len(periods) == 0 || periods[0].threshold() > 1+hopelessMargins*st.lastMargin
		if hopeless || round == len(stages)-1 {
			break
		}
		if f.leadsClearly(best) && f.Accept(best) {
			return
		}
		periods = survivors(periods, round)
	}
	if len(best) > 0 {
		f.Accept(best)
	}
}

func unmeasured(periods [][]reference.Move) []Mode {
	modes := make([]Mode, len(periods))
	for k, moves := range periods {
		modes[k] = Mode{Moves: moves}
	}
	return modes
}

// promising returns the modes of the best continuations whose thresholds may be under 1. It
// keeps the last place for the shortest period among the others.
func promising(ranked []*continuation) []Mode {
	var low []*continuation
	for _, c := range ranked {
		if !(c.threshold() > overestimate) {
			low = append(low, c)
		}
	}
	if len(low) > search.Shortlist {
		others := low[search.Shortlist-1:]
		lists.SortBy(others, func(c *continuation) float64 { return float64(c.period) })
	}
	var modes []Mode
	for _, c := range lists.First(low, search.Shortlist) {
		modes = append(modes, c.best())
	}
	return modes
}

// growAtGiven measures modes at gain 1, and returns those that grow.
func (f *finder) growAtGiven(modes []Mode, bar progress.Bar) []Mode {
	bar.Each(f.ctx, len(modes), func(k int) {
		modes[k] = f.measure(f.System.NewReplay(modes[k].Moves), modes[k], 1)
	})
	return f.growing(modes)
}

// preferred returns a shortlist of growing modes. First comes the shortest period that is
// clear or nearly the fastest, and then the rest by rate.
func (f *finder) preferred(modes []Mode) []Mode {
	lists.SortBy(modes, func(m Mode) float64 { return -m.Rate })
	first := 0
	for k, m := range modes {
		fastEnough := f.isClear(m) || m.Rate >= modes[0].Rate/2
		if fastEnough && len(m.Moves) < len(modes[first].Moves) {
			first = k
		}
	}
	if first > 0 {
		modes[0], modes[first] = modes[first], modes[0]
	}
	return lists.First(modes, search.Shortlist)
}

func (f *finder) isClear(m Mode) bool {
	return m.Rate*float64(f.span) >= ClearRate
}

func (f *finder) leadsClearly(modes []Mode) bool {
	return len(modes) > 0 && f.isClear(modes[0])
}
