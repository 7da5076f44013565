package proofs

import (
	"fmt"
	"math"
	"slices"
)

const (
	// A divergence's steps must grow this much in float64.
	floatGrowth = 1e6
	// Growth is followed further while that is cheap, to tell it from a transient.
	ampleGrowth = 1e100
	// A run is given up at the first of these two lengths unless it is growing,
	// and at the second in any case.
	trialWork, trialSteps   = 2e9, 1 << 19
	replayWork, replaySteps = 2e10, 1 << 24
)

// A trend is the growth of a float64 replay.
type trend struct {
	steps     int
	rate      float64
	direction []float64 // Γ⁻¹ times a recent change in x
}

// floatTrend replays the listed schedule from the listed start in float64, and
// returns an error unless its steps grow. It only rejects, and guides the proofs.
func (v *verifier) floatTrend() (trend, error) {
	plan := v.plan
	// In a window this long, a run that does not move has stopped for good.
	window := plan.Period * ((max(plan.Depth, 16)+plan.Period-1)/plan.Period + 1)
	patience := 1e8
	if len(v.Start) <= maxUnbounded {
		patience = 1e6
	}
	run := plan.Float(v.Start, false)
	var peaks []float64 // the greatest step of each window
	var direction []float64
	record, nextTrial := 0.0, min(trialSteps, int(trialWork/plan.StepCost()))
	for {
		peak := 0.0
		for t := range window {
			if err := v.meter.Spend(plan.StepCost()); err != nil {
				return trend{}, err
			}
			if t == window-1 {
				direction = append(direction[:0], run.X...)
			}
			size := run.Step()
			if !finite(size) {
				return overflowTrend(run.Time, peaks, window), nil
			}
			peak = max(peak, size)
		}
		peaks, record = append(peaks, peak), max(record, peak)
		growth, spent := peak/peaks[0], float64(run.Time)*plan.StepCost()
		switch {
		case peak <= 0x1p-48*max(record, run.Size()):
			return trend{}, fmt.Errorf("the run does not diverge: in float64 its steps fall to the level of rounding within %s", countSteps(run.Time))
		case peak == record && (growth >= ampleGrowth || growth >= floatGrowth && spent >= patience && len(peaks) >= 4):
			for k, x := range run.X {
				direction[k] = (x - direction[k]) / peak / plan.Stepsizes[k]
			}
			return trend{run.Time, recentRate(peaks, window), direction}, nil
		case run.Time >= nextTrial && len(peaks) >= 8:
			if err := v.checkPace(peaks, window); err != nil {
				return trend{}, err
			}
			nextTrial = run.Time + run.Time/4
		}
	}
}

// checkPace returns an error unless the run is growing fast enough to be worth following.
func (v *verifier) checkPace(peaks []float64, window int) error {
	steps, rate := len(peaks)*window, recentRate(peaks, window)
	if rate <= 1+1e-9 {
		return fmt.Errorf("the run does not diverge: in float64 its steps are not growing after %s", countSteps(steps))
	}
	needed := float64(steps) + max(0, math.Log(floatGrowth*peaks[0]/peaks[len(peaks)-1])/math.Log(rate))
	if needed > min(replaySteps, replayWork/v.plan.StepCost()) {
		return fmt.Errorf("%w: in float64 the steps grow by only %.2g of their size at each step", ErrTooCostly, rate-1)
	}
	return nil
}

// recentRate compares the last quarter of a run with the second.
func recentRate(peaks []float64, window int) float64 {
	n := len(peaks)
	span, lag := max(n/4, 1), n/2
	late, early := slices.Max(peaks[n-span:]), slices.Max(peaks[n-span-lag:n-lag])
	return math.Exp((math.Log(late) - math.Log(early)) / float64(lag*window))
}

func overflowTrend(steps int, peaks []float64, window int) trend {
	if len(peaks) >= 2 {
		return trend{steps: steps, rate: recentRate(peaks, window)}
	}
	return trend{steps: steps, rate: math.Exp(709 / float64(steps))} // from about 1 to the end of float64
}
