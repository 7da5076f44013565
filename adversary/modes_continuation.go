package adversary

import (
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
)

// A continuation lowers each restart's multiplier as its schedule improves, and
// stays a margin above the restart's threshold: at the threshold itself, slow
// stable modes would hide the unstable one.
type continuation struct {
	*lanes.Sweeper
	period int
	// cost is the work of one sweep.
	cost        float64
	multipliers []float64
	// thresholds holds a running estimate of the logarithm of each restart's threshold.
	thresholds []float64
	// limits holds a multiplier that each restart may not pass. A mode that grows
	// steeply just above its threshold hides gentler ones with lower thresholds,
	// so the last quarter of the restarts are probes, held below it.
	limits []float64
	// With rests or order, a restart below its threshold all but stands still, and a trace of
	// growth would lead it ever lower, until it displaced those with true modes. So there, a
	// rate up to standstill is not growth, and a threshold under safe is not believed.
	standstill, safe float64
	// measured says that the thresholds are more than guesses.
	measured bool
	// record is the lowest threshold of this stage, and stalled counts the generations since.
	record  float64
	stalled int
}

func newContinuation(s *lanes.Sweeper, period int, stepCost float64, multiplier func() float64) *continuation {
	c := &continuation{Sweeper: s, period: period, cost: float64(period+2) * stepCost}
	for k := range lanes.Count {
		first, limit := multiplier(), math.Inf(1)
		if k >= lanes.Count-probes {
			limit = first
		}
		c.multipliers, c.thresholds, c.limits = append(c.multipliers, first), append(c.thresholds, math.Log(first)+1), append(c.limits, limit)
	}
	return c
}

const probes = lanes.Count / 4

// A stage is one stretch of a continuation, over which the margin narrows.
type stage struct {
	// spans is the length of the stage.
	spans float64
	// generations is how often it may be run, with selection between, if work allows.
	generations          int
	marginFrom, marginTo float64
	// catchUp, over the generations so far, is the most that a period has been seen to make up later.
	catchUp float64
}

// The stages grow longer as they near the threshold, where modes separate slowly.
// The last only polishes.
var stages = []stage{{250, 8, 0.3, 0.04, 0.6}, {500, 16, 0.15, 0.02, 0.08}, {800, 24, 0.1, 0.01, 0.04}, {2000, 1, 0.03, 0.004, 0}}

const (
	// narrowing is the share of a stage in which the margin narrows. Then the schedule settles.
	narrowing = 0.75
	// A mode whose own period differs a little drifts from sweep to sweep, and no
	// one schedule keeps its growth. Damping, late in a stage, holds it to the period.
	dampedFrom, lateDamping = 0.6, 0.7
	// largestExcess bounds an estimate that is only good to first order.
	largestExcess = 0.5
	// A sweep of a short period says little. So over a stage, however many its sweeps, the
	// multiplier settles 20 times and the threshold 12, and no one sweep decides either.
	relaxations, mostRelaxation, smoothings, mostSmoothing = 20, 0.3, 12, 0.5
)

// advance sweeps through a stage, keeping each multiplier between floor and ceiling.
func (c *continuation) advance(ctx context.Context, st stage, sweeps int, floor, ceiling float64) {
	if c.measured && st.generations > 1 {
		c.selectAndMutate()
	}
	c.measured = true
	relaxation, smoothing := min(mostRelaxation, relaxations/float64(sweeps)), min(mostSmoothing, smoothings/float64(sweeps))
	estimates, logSafe := make([]linear.Estimate, lanes.Count), math.Log(c.safe)
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		margin := st.marginFrom * math.Pow(st.marginTo/st.marginFrom, min(1, float64(sweep)/(narrowing*float64(sweeps))))
		damping := 0.0
		if float64(sweep)/float64(sweeps) > dampedFrom {
			damping = lateDamping
		}
		c.Sweep(c.multipliers, damping, estimates)
		for k, e := range estimates {
			e.Growth -= c.standstill
			above := excess(e)
			threshold := math.Log(c.multipliers[k]) - above
			if threshold < logSafe {
				threshold = math.Log(ceiling)
			}
			c.thresholds[k] += smoothing * (threshold - c.thresholds[k])
			c.multipliers[k] = max(min(c.multipliers[k]*math.Exp(relaxation*(margin-above)), ceiling, c.limits[k]), floor)
		}
	}
}

// excess estimates the logarithm of how far the multiplier is above the threshold.
func excess(e linear.Estimate) float64 {
	switch {
	case e.Slope > 0 && !math.IsNaN(e.Growth):
		return min(max(e.Growth/e.Slope, -largestExcess), largestExcess)
	case e.Growth > 0:
		return largestExcess
	default:
		return -largestExcess
	}
}

// selectAndMutate replaces the worse restarts by copies of the best two, more
// and more disturbed.
func (c *continuation) selectAndMutate() {
	const (
		// Mutations range from a nudge to as good as a new start.
		leastMutation, mutationRatio = 0.1, 2.5
		// handicap keeps a copy behind its parent until it has been measured.
		handicap = 0.1
		// The probes are held 2% and 8% below the best threshold.
		probeDepth = 0.02
		// The kept restarts go on undisturbed.
		kept = 3 * lanes.Count / 8
	)
	ranked := upTo(lanes.Count)
	sortBy(ranked, func(k int) float64 { return c.thresholds[k] })
	for place, k := range ranked[kept:] {
		parent := ranked[place%2]
		c.Mutate(k, parent, leastMutation*math.Pow(mutationRatio, float64(place)))
		c.multipliers[k], c.thresholds[k] = c.multipliers[parent], c.thresholds[parent]+handicap
	}
	for place, k := range slices.Backward(ranked) {
		c.limits[k] = math.Inf(1)
		if probe := len(ranked) - place; probe <= probes {
			c.limits[k] = c.threshold() * (1 - probeDepth*float64(probe*probe))
			c.multipliers[k] = c.limits[k]
		}
	}
}

// best returns the mode of the restart with the lowest threshold. Its rate is not measured.
func (c *continuation) best() mode {
	k := slices.Index(c.thresholds, slices.Min(c.thresholds))
	moves, state := c.Result(k)
	return mode{moves: moves, state: state, multiplier: c.multipliers[k]}
}

func (c *continuation) threshold() float64 { return math.Exp(slices.Min(c.thresholds)) }

func (c *continuation) score() float64 { return favourShort(c.threshold(), c.period) }

// favourShort scores a multiplier so that short periods, which are easier to read, win by a hair.
func favourShort(multiplier float64, period int) float64 {
	const hair = 1e-3
	return multiplier * (1 + hair*math.Log(float64(period)))
}
