package floquet

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
)

// settlingSpans is how long a continuation is swept at gain 1, if that takes no more work than the race.
const settlingSpans = 200

// Slowest returns modes that may be the slowest to decay at gain 1, for the caller to measure.
// Some are those of the lowest thresholds, since just under its threshold a mode hardly decays.
// The others are what becomes of each period when its gain is brought down to 1.
func Slowest(ctx context.Context, s *search.Search, system *linear.System, work float64, bar progress.Bar) []Mode {
	const racing = 0.8 // of the bar
	if err := lanes.Supports(system.Features); err != nil {
		s.Results.Skip(err)
		return nil
	}
	f := strategy{leastRate: leastRateAtGiven}.newFinder(ctx, s, Request{System: system, Work: work})
	all, _ := f.firstPeriods()
	periods := slices.Clone(all)
	for round, st := range stages {
		f.race(periods, st, work/float64(len(stages)), bar.Part(0, racing).Share(round, len(stages)))
		if ctx.Err() != nil || len(periods) == 0 {
			return nil
		}
		if periods[0].threshold() > 1+hopelessMargins*st.lastMargin || round == len(stages)-1 {
			break
		}
		periods = survivors(periods, round)
	}
	var lowest []Mode
	for _, c := range lists.First(periods, search.Shortlist) {
		lowest = append(lowest, c.best())
	}
	stepCost := 0.0
	for _, c := range all {
		stepCost += c.sweepCost / float64(c.period)
	}
	usual := float64(settlingSpans * f.span)
	steps := int(min(usual, s.Task.Budget(work, usual*stepCost/search.LargestOverrun)/stepCost))
	settled := make([]Mode, len(all))
	bar.Part(racing, 1).Each(ctx, len(all), func(k int) {
		settled[k] = all[k].settle(ctx, max(steps/all[k].period, fewestSweeps))
	})
	if ctx.Err() != nil {
		return nil
	}
	lists.SortBy(settled, func(m Mode) float64 { return -m.Rate })
	return append(lowest, lists.First(settled, search.Shortlist)...)
}

// settle lowers every restart's gain to 1 in the first half of its sweeps, and returns the
// mode that decays least in the last quarter. Its rate is the sweep's estimate.
func (c *continuation) settle(ctx context.Context, sweeps int) Mode {
	estimates := make([]linear.Estimate, lanes.Count)
	var gains, growths [lanes.Count]float64
	measured := sweeps / 4
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		left := max(0, 1-2*float64(sweep)/float64(sweeps))
		for k, gain := range c.gains {
			gains[k] = math.Pow(gain, left)
		}
		c.sweeper.Sweep(gains[:], damping(sweep, sweeps), estimates)
		if sweep < sweeps-measured {
			continue
		}
		for k, estimate := range estimates {
			growths[k] += estimate.Growth / float64(measured)
		}
	}
	best := floats.MaxIdx(growths[:])
	moves, state := c.sweeper.Result(best)
	return Mode{Moves: moves, Gain: 1, State: state, Rate: growths[best]}
}
