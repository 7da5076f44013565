package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/stalemate/properties/internal/enclose"
)

// A Trend is what the logged values of a run did. It is evidence, and no verdict on other runs.
type Trend string

// The trends.
const (
	// Converged means that the residual ends below a millionth of its first value,
	// or within what rounding and the tolerance can hide.
	Converged Trend = "converged"
	// Descending means that f fell to a new low in the last quarter of the run.
	Descending Trend = "descending"
	// Diverged means that the run overflowed, or ends far above its start, or ends in a steady and steep climb.
	Diverged Trend = "diverged"
	// Stalled is any other run: it stands still, or swings without getting lower.
	Stalled Trend = "stalled"
)

// An Outcome says what happened in a run, and from when.
type Outcome struct {
	Trend Trend

	// Since is the step from which the residual stayed small, for a run that
	// converged, and otherwise the step of the least f. It is the time of a [Sample].
	Since int
}

const (
	convergedResidual = 1e-6 // as a share of the first
	// An ascent that is this many times the run's own descent is no mere overshoot.
	farAbove = 10
	// A late blow-up can still be below the start. Its residual must have grown by
	// this factor twice in a row, which one stale write after convergence does not do.
	steepClimb = 30
)

func (r *Report) outcome(noise float64) Outcome {
	all := r.Timeline.Samples
	samples := slices.DeleteFunc(slices.Clone(all[:len(all)-1]), func(s Sample) bool { return !allFinite([]float64{s.Cost, s.Residual}) })
	samples = append(samples, Sample{Time: r.Steps, Cost: r.Observed.Cost(r.X), Residual: r.Residual})
	return outcomeOf(samples, noise, r.firstDescent())
}

// firstDescent is about how far f would fall if every agent took one step from the start.
func (r *Report) firstDescent() float64 {
	residual := r.Timeline.Samples[0].Residual
	return stat.Mean(r.Stepsizes, nil) * residual * residual
}

// unseenStep is a length of step below which the rounding of f may hide its descent, of about ‖s‖²/γ.
func (r *Report) unseenStep(updater *enclose.Updater) float64 {
	const margin = 100
	_, rounding := updater.Value(r.Observed.Start())
	return math.Sqrt(margin * rounding * slices.Max(r.Stepsizes))
}

// outcomeOf takes the finite samples and the last one, the residual that noise
// can explain, and the descent that a first step by every agent could make.
func outcomeOf(samples []Sample, noise, firstDescent float64) Outcome {
	start, end := samples[0], samples[len(samples)-1]
	finite := allFinite([]float64{end.Cost, end.Residual})
	if !finite {
		samples = samples[:len(samples)-1]
	}
	if len(samples) == 0 {
		return Outcome{Diverged, 0}
	}
	lowest := slices.MinFunc(samples, func(a, b Sample) int { return cmp.Compare(a.Cost, b.Cost) })
	small := max(convergedResidual*start.Residual, noise)
	since := slices.Index(samples, lowest)
	switch far := end.Cost-start.Cost > farAbove*max(start.Cost-lowest.Cost, firstDescent); {
	case !finite, far && end.Residual > noise:
		return Outcome{Diverged, lowest.Time}
	case end.Residual <= small:
		k := len(samples) - 1
		for k > 0 && samples[k-1].Residual <= small {
			k--
		}
		return Outcome{Converged, samples[k].Time}
	case climbs(samples[since:]):
		return Outcome{Diverged, lowest.Time}
	case since > 0 && 4*lowest.Time > 3*end.Time:
		return Outcome{Descending, lowest.Time}
	}
	return Outcome{Stalled, lowest.Time}
}

// climbs reports whether the greatest residual rises steeply through the last
// three parts of some samples, for parts of any length.
func climbs(samples []Sample) bool {
	for length := len(samples) / 3; length > 0; length /= 2 {
		var peaks [3]float64
		for k, s := range samples[len(samples)-3*length:] {
			peaks[k/length] = math.Max(peaks[k/length], s.Residual)
		}
		if peaks[0] > 0 && peaks[1] > steepClimb*peaks[0] && peaks[2] > steepClimb*peaks[1] {
			return true
		}
	}
	return false
}

const (
	// Fewer samples than this cannot tell swinging from one overshoot.
	leastSwingSamples = 40
	// A run that swings at random rises half of the time, and one that cycles at least
	// as often. Right updates with a few stale ones among them rise far less.
	swingShare = 0.25
)

// settlingRounds is how many updates of each agent it takes for momentum to have died down, or
// 0 without any. Before that, a run that swings may yet converge.
func (r *Report) settlingRounds() int {
	const lifetimes = 10 // momentum fades by the factor e in about 1/(1 − β) updates
	momentum := r.Observed.Spec().Momentum
	if momentum == nil {
		return 0
	}
	return int(min(math.Round(lifetimes/(1-slices.Max(momentum))), mostUpdates))
}

// swings reports whether a run goes on moving without getting lower: in its second half
// it often moves and f does not fall, and most of its last quarter is no better than
// its first half was. Steps that are shorter than unseen do not count.
//
// With momentum f swings on its way down, as a pendulum's height does. So the kinetic
// energy of each sample, Σ_i β_i ‖s'‖²/2γ_i over the agents' last steps, counts as a part of f.
func swings(samples []Sample, kinetic []float64, unseen float64) bool {
	if len(samples) < leastSwingSamples {
		return false
	}
	costs := make([]float64, len(samples))
	for k, s := range samples {
		costs[k] = s.Cost + kinetic[k]
	}
	half, wasted := len(samples)/2, 0
	for k := half; k < len(samples); k++ {
		if samples[k].Step > unseen && costs[k] >= costs[k-1] {
			wasted++
		}
	}
	lastQuarter := slices.Sorted(slices.Values(costs[half+half/2:]))
	median := lastQuarter[len(lastQuarter)/2]
	return float64(wasted) >= swingShare*float64(half) && median >= slices.Min(costs[:half])
}
