package audit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
)

// A replay on one thread is as long as the run, but at least this many rounds, so
// that a short run which blew up quickly is compared with one that had time to.
const leastRounds = 100

// onOneThread reruns the method with the run's stepsizes and start. The agents take
// turns, and every read is fresh. It returns the trend, or nothing if the replay
// says nothing about the stepsizes, as when it stands still short of converging.
func (r *Report) onOneThread(ctx context.Context, updater *enclose.Updater) (Trend, error) {
	p := r.Observed
	rounds := max(r.Updates/p.Agents(), leastRounds)
	x := p.Start()
	samples := []Sample{r.Timeline.Samples[0]}
	var noise float64
	for round := 1; round <= rounds; round++ {
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		var step float64
		step, noise = r.takeTurns(updater, x)
		if round%(rounds/leastRounds) != 0 && !math.IsInf(step, 0) {
			continue
		}
		s := Sample{Time: round, Cost: p.Cost(x), Residual: p.Residual(x), Step: step}
		if !allFinite([]float64{s.Cost, s.Residual, s.Step}) {
			return afterOverflow(samples), nil
		}
		samples = append(samples, s)
	}
	trend := outcomeOf(samples, noise, r.firstDescent()).Trend
	switch {
	case trend == Converged, trend == Diverged:
		return trend, nil
	case swings(samples, r.unseenStep(updater)):
		return Stalled, nil
	case trend == Descending:
		return trend, nil
	}
	return "", nil
}

// afterOverflow judges a replay by its samples before an overflow. If f was still
// falling, it seems to be unbounded below, which no stepsize could mend.
func afterOverflow(samples []Sample) Trend {
	last := len(samples) - 1
	if last > 0 && samples[last].Cost < min(samples[last-1].Cost, samples[0].Cost) {
		return ""
	}
	return Diverged
}

// takeTurns updates each agent's block of x once. It returns the distance that x
// moved, which is infinite at an overflow, and the residual that rounding could hide.
func (r *Report) takeTurns(updater *enclose.Updater, x []float64) (step, noise float64) {
	for i := range r.Observed.Agents() {
		from, to := r.Observed.Block(i)
		update := updater.StepFrom(i, r.Stepsizes, x, x[from:to])
		if update.Overflows {
			return math.Inf(1), 0
		}
		step = math.Hypot(step, floats.Distance(x[from:to], update.Value, 2))
		noise = math.Hypot(noise, floats.Norm(update.Tolerance, 2)/floats.Min(r.stepsizesOf(i)))
		copy(x[from:to], update.Value)
	}
	return step, noise
}

func (r *Report) failsOnOneThread() bool { return r.OneThread == Diverged || r.OneThread == Stalled }
