package floquet

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
)

// A continuation is the restarts of one period, one in each lane of a sweeper. It lowers
// each restart's gain as its schedule improves, and stays a margin above the restart's
// threshold: at the threshold itself, slow stable modes would hide the unstable one.
type continuation struct {
	sweeper *lanes.Sweeper
	period  int
	// sweepCost is the work of one sweep.
	sweepCost float64

	gains [lanes.Count]float64
	// logThresholds holds a running estimate of the logarithm of each restart's threshold.
	logThresholds [lanes.Count]float64
	// measured says that those are more than guesses.
	measured bool
	// limits holds a gain that each restart may not pass. It is finite only for a probe.
	limits [lanes.Count]float64

	// With rests or order, a restart below its threshold all but stands still. A trace of
	// growth would lead it ever lower, until it displaced those with true modes. So there,
	// rates are counted from zeroRate, and a threshold under safeGain is not believed.
	// Elsewhere both are 0.
	zeroRate float64
	safeGain float64

	// record is the lowest threshold of this stage, and stalled counts the generations since.
	record  float64
	stalled int
}

// A mode that grows steeply just above its threshold hides gentler ones with lower
// thresholds. So this many of the restarts are probes, which are held below it.
const probes = lanes.Count / 4

// newContinuation gives each restart a gain from firstGain.
func newContinuation(sweeper *lanes.Sweeper, period int, stepCost float64, firstGain func() float64) *continuation {
	c := &continuation{sweeper: sweeper, period: period, sweepCost: float64(period+2) * stepCost}
	for k := range lanes.Count {
		c.gains[k] = firstGain()
		c.logThresholds[k] = math.Log(c.gains[k]) + 1 // a guess that any measurement betters
		c.limits[k] = math.Inf(1)
		if k >= lanes.Count-probes {
			c.limits[k] = c.gains[k]
		}
	}
	return c
}

// A stage is one stretch of a continuation, over which the margin narrows.
type stage struct {
	// spans is the length of the stage.
	spans float64
	// generations is how often it may be run, with selection between, if work allows.
	generations int
	// A margin is the logarithm of the ratio of a restart's gain to its threshold.
	firstMargin, lastMargin float64
	// catchUp, over the generations so far, is the most that a period has been seen to make up later.
	catchUp float64
}

// The stages grow longer as they near the threshold, where modes separate slowly. The last
// only polishes.
var stages = []stage{
	{spans: 250, generations: 8, firstMargin: 0.3, lastMargin: 0.04, catchUp: 0.6},
	{spans: 500, generations: 16, firstMargin: 0.15, lastMargin: 0.02, catchUp: 0.08},
	{spans: 800, generations: 24, firstMargin: 0.1, lastMargin: 0.01, catchUp: 0.04},
	{spans: 2000, generations: 1, firstMargin: 0.03, lastMargin: 0.004},
}

// margin narrows geometrically, and then stays so that the schedule can settle.
func (st stage) margin(sweep, sweeps int) float64 {
	const narrowingShare = 0.75 // of the stage
	narrowed := min(1, float64(sweep)/(narrowingShare*float64(sweeps)))
	return st.firstMargin * math.Pow(st.lastMargin/st.firstMargin, narrowed)
}

// damping is the share of its start that a sweep keeps from the one before. A complex Floquet
// multiplier turns the mode a little in each period, so that no one schedule keeps its
// growth. Damping, late in a stage, holds the mode to the period.
func damping(sweep, sweeps int) float64 {
	const dampedFrom, lateDamping = 0.6, 0.7
	if float64(sweep)/float64(sweeps) > dampedFrom {
		return lateDamping
	}
	return 0
}

// A sweep of a short period says little, so gains and thresholds follow their estimates
// through low-pass filters. Over a stage, however many its sweeps, each filter settles a
// fixed number of times, and no one sweep moves it by more than a fixed share.
const (
	gainSettlings         = 20
	largestGainShare      = 0.3
	thresholdSettlings    = 12
	largestThresholdShare = 0.5
)

// advance sweeps through a stage once, keeping each gain between floor and ceiling.
func (c *continuation) advance(ctx context.Context, st stage, sweeps int, floor, ceiling float64) {
	if c.measured && st.generations > 1 {
		c.selectAndMutate()
	}
	c.measured = true
	gainShare := min(largestGainShare, gainSettlings/float64(sweeps))
	thresholdShare := min(largestThresholdShare, thresholdSettlings/float64(sweeps))
	logSafe := math.Log(c.safeGain)
	estimates := make([]linear.Estimate, lanes.Count)

	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		margin := st.margin(sweep, sweeps)
		c.sweeper.Sweep(c.gains[:], damping(sweep, sweeps), estimates)
		for k, estimate := range estimates {
			above := excess(estimate.Growth-c.zeroRate, estimate.Slope)
			logThreshold := math.Log(c.gains[k]) - above
			if logThreshold < logSafe {
				logThreshold = math.Log(ceiling)
			}
			c.logThresholds[k] += thresholdShare * (logThreshold - c.logThresholds[k])

			gain := c.gains[k] * math.Exp(gainShare*(margin-above))
			c.gains[k] = max(min(gain, ceiling, c.limits[k]), floor)
		}
	}
}

// excess estimates log(gain/threshold) by a Newton step on the rate, whose slope is its
// derivative in the logarithm of the gain.
func excess(rate, slope float64) float64 {
	const largest = 0.5 // the estimate is only good to first order
	switch {
	case slope > 0 && !math.IsNaN(rate/slope):
		return min(max(rate/slope, -largest), largest)
	case rate > 0:
		return largest
	default:
		return -largest
	}
}

// selectAndMutate replaces the worse restarts by copies of the best two, more and more
// disturbed. The very worst become the probes.
func (c *continuation) selectAndMutate() {
	const (
		// The kept restarts go on undisturbed.
		kept = 3 * lanes.Count / 8
		// Mutations range from a nudge to as good as a new start.
		leastMutation = 0.1
		mutationRatio = 2.5
		// handicap keeps a copy behind its parent until it has been measured.
		handicap = 0.1
		// The probes are held 2% and 8% below the best threshold.
		probeDepth = 0.02
	)
	ranked := lists.UpTo(lanes.Count)
	lists.SortBy(ranked, func(k int) float64 { return c.logThresholds[k] })
	for place, k := range ranked[kept:] {
		parent := ranked[place%2]
		c.sweeper.Mutate(k, parent, leastMutation*math.Pow(mutationRatio, float64(place)))
		c.gains[k] = c.gains[parent]
		c.logThresholds[k] = c.logThresholds[parent] + handicap
	}
	for place, k := range ranked {
		c.limits[k] = math.Inf(1)
		if probe := len(ranked) - place; probe <= probes {
			c.limits[k] = c.threshold() * (1 - probeDepth*float64(probe*probe))
			c.gains[k] = c.limits[k]
		}
	}
}

// best returns the mode of the restart with the lowest threshold. Its rate is not measured.
func (c *continuation) best() Mode {
	k := floats.MinIdx(c.logThresholds[:])
	moves, state := c.sweeper.Result(k)
	return Mode{Moves: moves, Gain: c.gains[k], State: state}
}

// threshold is the lowest of any restart.
func (c *continuation) threshold() float64 {
	return math.Exp(slices.Min(c.logThresholds[:]))
}

// score ranks continuations from the best.
func (c *continuation) score() float64 {
	return favourShort(c.threshold(), c.period)
}
