package audit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
)

// A replay on one thread is as long as the run, but at least this many rounds, so
// that a short run which blew up quickly is compared with one that had time to.
const leastRounds = 100

// Momentum can ask for more rounds, and gets up to this many. That serves a β of 0.999.
const mostSettlingRounds = 10_000

// A replay is the state of the method on one thread.
type replay struct {
	x       []float64
	earlier []float64 // each block before its last update
	kinetic float64   // Σ_i β_i ‖s'‖²/2γ_i over the last steps
	// together takes the whole gradient before any block moves. Otherwise the agents take turns.
	together bool
}

// onOneThread reruns the method with the run's stepsizes, momentum and start. The agents take
// turns, and every read is fresh. It returns the trend, or nothing if the replay
// says nothing about the stepsizes, as when it stands still short of converging.
func (r *Report) onOneThread(ctx context.Context, updater *enclose.Updater) (Trend, error) {
	p := r.Observed
	inTurns, err := r.replay(ctx, updater, &replay{x: p.Start(), earlier: p.Start()})
	if err != nil || !fails(inTurns) || p.Spec().Momentum == nil || r.Threads == 1 {
		return inTurns, err
	}
	// With momentum, taking turns can fail where moving together works. Staleness may then be to blame after all.
	together, err := r.replay(ctx, updater, &replay{x: p.Start(), earlier: p.Start(), together: true})
	switch {
	case fails(together):
		return inTurns, err
	case r.Threads == p.Agents():
		return together, err
	}
	return "", err
}

func (r *Report) replay(ctx context.Context, updater *enclose.Updater, state *replay) (Trend, error) {
	p := r.Observed
	rounds := max(r.Updates/p.Agents(), leastRounds, min(r.settlingRounds(), mostSettlingRounds))
	samples := []Sample{r.Timeline.Samples[0]}
	kinetic := []float64{0}
	var noise float64
	for round := 1; round <= rounds; round++ {
		if ctx.Err() != nil {
			return "", ctx.Err()
		}
		var step float64
		step, noise = r.updateAll(updater, state)
		if round%(rounds/leastRounds) != 0 && !math.IsInf(step, 0) {
			continue
		}
		s := Sample{Time: round, Cost: p.Cost(state.x), Residual: p.Residual(state.x), Step: step}
		if !allFinite([]float64{s.Cost, s.Residual, s.Step}) {
			return afterOverflow(samples), nil
		}
		samples = append(samples, s)
		kinetic = append(kinetic, state.kinetic)
	}
	trend := outcomeOf(samples, noise, r.firstDescent()).Trend
	switch {
	case trend == Converged, trend == Diverged:
		return trend, nil
	case rounds >= r.settlingRounds() && swings(samples, kinetic, r.unseenStep(updater)):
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

// updateAll updates each agent's block of x once. It returns the distance that x
// moved, which is infinite at an overflow, and the residual that rounding could hide.
func (r *Report) updateAll(updater *enclose.Updater, state *replay) (step, noise float64) {
	state.kinetic = 0
	view := state.x
	if state.together {
		view = slices.Clone(state.x)
	}
	for i := range r.Observed.Agents() {
		from, to := r.Observed.Block(i)
		own, earlier := state.x[from:to], state.earlier[from:to]
		update := updater.StepFrom(i, r.Stepsizes, view, own, earlier)
		if update.Overflows {
			return math.Inf(1), 0
		}
		moved, stepsize := floats.Distance(own, update.Value, 2), floats.Min(r.stepsizesOf(i))
		step = math.Hypot(step, moved)
		state.kinetic += r.Observed.Momentum(i) * moved * moved / (2 * stepsize)
		noise = math.Hypot(noise, floats.Norm(update.Tolerance, 2)/stepsize)
		copy(earlier, own)
		copy(own, update.Value)
	}
	return step, noise
}

func (r *Report) failsOnOneThread() bool { return fails(r.OneThread) }

// fails reports whether a replay diverged or swung.
func fails(trend Trend) bool { return trend == Diverged || trend == Stalled }
