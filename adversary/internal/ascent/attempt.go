package ascent

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/proofs"
)

// An attempt is a climber whose gain is steered by feedback, so that its run only just rises.
type attempt struct {
	*adjoint.Climber
	gain float64
	// best is its ascent with the least gain so far. It has moves only if it would better
	// what is proved, and an infinite gain if there is none.
	best search.Candidate
}

// clearRise is a value of the goal that is not rounding.
const clearRise = 1e-4

func newAttempt(c *adjoint.Climber, gain float64) *attempt {
	return &attempt{Climber: c, gain: gain, best: search.Candidate{Gain: math.Inf(1)}}
}

// threshold estimates the gain at which the attempt's run would just rise. The goal is −1 for
// tiny steps, and grows at least as fast as the gain.
func (a *attempt) threshold() float64 {
	const leastGrowth = 0.01 // a run that hardly moves says no more than that it is far off
	return min(a.gain/math.Sqrt(max(1+a.Value, leastGrowth)), a.best.Gain)
}

// measurable reports whether the run is neither too still nor too large to have a value.
func (a *attempt) measurable() bool {
	return !math.IsInf(a.Value, -1)
}

// setPoint is the value of the goal to which the gain is steered, at one climb of a round. It
// is wide at first, which keeps the run lively, and then narrow, near the run's threshold.
func setPoint(climb, climbs int) float64 {
	const (
		wideRise   = 0.1
		narrowRise = 0.0005
		// It narrows this much faster than the round passes, so that the end is spent at the threshold.
		pace = 1.3
	)
	left := max(0, 1-pace*float64(climb)/float64(climbs))
	return narrowRise + wideRise*(left*left)
}

// steered returns the gain after one step towards a set point.
func (a *attempt) steered(setPoint float64) float64 {
	const (
		// The logarithm of the gain follows this share of the miss.
		share = 0.2
		// The miss is clamped, so that the gain moves at most 10% down or 5% up, and the run stays fitted.
		mostOver  = 0.5
		mostUnder = 0.25
		// On its set point, the gain drifts down.
		drift = 0.0005
	)
	change := share * min(max(setPoint-a.Value, -mostOver), mostUnder)
	return a.gain * math.Exp(change-drift)
}

// climb takes the attempts of one group through a round.
func (f *finder) climb(group *adjoint.Group, attempts []*attempt, climbs int) {
	for climb := 0; climb < climbs && f.ctx.Err() == nil; climb++ {
		group.Climb()
		f.keepLowest(group, attempts)
		changed := f.steer(attempts, setPoint(climb, climbs))
		if !slices.ContainsFunc(attempts, f.canImprove) {
			return
		}
		if changed {
			group.Refresh()
		}
	}
}

// keepLowest records the ascents that the group has just made. Writing moves out costs as much
// as a climb, so it passes over any that is above the group's lowest.
func (f *finder) keepLowest(group *adjoint.Group, attempts []*attempt) {
	lowest := f.highestKept
	for _, a := range attempts {
		lowest = min(lowest, a.best.Gain)
	}
	for place, a := range attempts {
		if a.Value > clearRise && a.gain <= lowest && a.gain < a.best.Gain {
			a.best, lowest = search.Candidate{Claim: proofs.Ascent, Gain: a.gain}, a.gain
			if a.gain < f.search.Results.Against(search.Descent).Broken {
				a.best.Start, a.best.Moves = slices.Clone(a.X(0)), group.Moves(place)
			}
		}
	}
}

// steer moves each attempt's gain, and reports whether any has changed.
func (f *finder) steer(attempts []*attempt, setPoint float64) (changed bool) {
	for _, a := range attempts {
		if !a.measurable() {
			continue
		}
		gain := f.allowed(a.steered(setPoint))
		if gain != a.gain {
			a.gain = gain
			a.SetStepsizes(f.search.Aim.Stepsizes(gain))
			changed = true
		}
	}
	return changed
}

func (f *finder) canImprove(a *attempt) bool {
	return a.measurable() && a.best.Gain > f.search.Aim.Floor()
}
