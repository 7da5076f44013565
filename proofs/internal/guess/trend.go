package guess

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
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
	Steps int
	// Rate is the factor by which the steps grow at each step.
	Rate float64
	// Direction is Γ⁻¹ times the last step, or nil after an overflow.
	Direction []float64
	// Change is a late change in the state over whole passes. If the first of them overflows, it is arbitrary.
	Change []float64
}

// growthOf replays the schedule from start, and returns an error unless its steps
// grow. It spends at least patience on a growth that may be a transient. If the
// steps neither grow enough nor die away, the error comes with the trend so far.
func growthOf(meter *work.Meter, plan *replay.Plan, start []float64, patience float64) (trend, error) {
	run, window := newFloatRun(plan, start), windowOf(plan)
	state, change := run.State(), slices.Repeat([]float64{1}, plan.States())
	var peaks []float64 // the greatest step of each window
	var direction []float64
	record, nextTrial := 0.0, min(trialSteps, int(trialWork/plan.StepCost()))
	for {
		peak := 0.0
		for t := range window {
			if err := meter.Spend(plan.StepCost()); err != nil {
				return trend{}, err
			}
			if t == window-1 {
				direction = append(direction[:0], run.X...)
			}
			size := run.step()
			if !finite(size) {
				return trend{Steps: run.Time, Rate: overflowRate(run.Time, peaks, window), Change: change}, nil
			}
			peak = max(peak, size)
		}
		next := run.State()
		change, state = floats.SubTo(state, next, state), next
		peaks, record = append(peaks, peak), max(record, peak)
		growth, spent := peak/peaks[0], float64(run.Time)*plan.StepCost()
		switch {
		case peak <= 0x1p-48*max(record, run.size()):
			return trend{}, fmt.Errorf("no divergence was seen in float64: the steps fall to the level of rounding within %s", replay.CountSteps(run.Time))
		case peak == record && (growth >= ampleGrowth || growth >= floatGrowth && spent >= patience && len(peaks) >= 4):
			for k, x := range run.X {
				direction[k] = (x - direction[k]) / peak / plan.Stepsizes[k]
			}
			return trend{Steps: run.Time, Rate: recentRate(peaks, window), Direction: direction, Change: change}, nil
		case run.Time >= nextTrial && len(peaks) >= 8:
			if err := checkPace(plan, peaks, window); err != nil {
				return trend{Steps: run.Time, Rate: max(1, recentRate(peaks, window)), Change: change}, err
			}
			nextTrial = run.Time + run.Time/4
		}
	}
}

// checkPace returns an error unless the run is growing fast enough to be worth following.
func checkPace(plan *replay.Plan, peaks []float64, window int) error {
	steps, rate := len(peaks)*window, recentRate(peaks, window)
	if rate <= 1+1e-9 {
		return fmt.Errorf("no divergence was seen in float64: the steps are not growing after %s", replay.CountSteps(steps))
	}
	needed := float64(steps) + max(0, math.Log(floatGrowth*peaks[0]/peaks[len(peaks)-1])/math.Log(rate))
	if needed > min(replaySteps, replayWork/plan.StepCost()) {
		return fmt.Errorf("%w: in float64 the steps grow by only %.2g of their size at each step", work.ErrTooCostly, rate-1)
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

func overflowRate(steps int, peaks []float64, window int) float64 {
	if len(peaks) >= 2 {
		return recentRate(peaks, window)
	}
	return math.Exp(709 / float64(steps)) // from about 1 to the end of float64
}

// fades follows a trend further, rescaling as it goes. If the steps then fall a
// million-fold, it returns about the time of their peak, and otherwise 0.
func fades(meter *work.Meter, plan *replay.Plan, trend trend, patience float64) int {
	state, window := slices.Clone(trend.Change), windowOf(plan)
	level, record, peak := 0.0, 0.0, 0
	for t := 0; float64(t)*plan.StepCost() < patience; t += window {
		size := floats.Norm(state, math.Inf(1))
		if !(size > 0 && finite(size)) || meter.Spend(float64(window)*plan.StepCost()) != nil {
			break
		}
		if level += math.Log(size); t == 0 || level > record {
			record, peak = level, t
		}
		if level < record-math.Log(floatGrowth) {
			return trend.Steps + peak
		}
		floats.Scale(1/size, state)
		run := plan.Linear(state)
		for range window {
			run.Step()
		}
		state = run.State()
	}
	return 0
}

// windowOf returns whole passes that are so long that a run which does not move in them has stopped for good.
func windowOf(plan *replay.Plan) int {
	return plan.Period * ((max(plan.Depth, 16)+plan.Period-1)/plan.Period + 1)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// timeOfRise returns about the first time, up to limit, at which a float64 replay has f − f(start) > rise.
func timeOfRise(meter *work.Meter, plan *replay.Plan, start []float64, rise exact.Number, gradient []exact.Number, limit int) (int, error) {
	run, moved, slope := newFloatRun(plan, start), make([]float64, len(start)), make([]float64, len(start))
	scale := rise.Log2() / 2 // keeps f within the range of float64
	goal := 1.1 * rise.Shift(-2*scale).Float()
	for k, g := range gradient {
		slope[k] = g.Shift(-scale).Float()
	}
	for run.Time < limit {
		for range 1 + run.Time/64 {
			if err := meter.Spend(2 * plan.StepCost()); err != nil {
				return 0, err
			}
			run.step()
		}
		for k, x := range run.X {
			moved[k] = math.Ldexp(x-start[k], -scale)
		}
		change := 0.0
		for k, y := range moved {
			change += float64(y * (plan.Form.Q.RowDot(k, moved)/2 + slope[k]))
		}
		if !(change <= goal) {
			break
		}
	}
	return run.Time, nil
}
