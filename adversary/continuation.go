package adversary

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A sweeper improves the growth of one periodic schedule in each of its lanes.
type sweeper interface {
	Restarts() int
	Sweep(multipliers []float64, damping float64, estimates []linear.Estimate)
	Mutate(lane, parent int, size float64)
	Result(lane int) (moves []reference.Move, state []float64)
}

// A track lowers each lane's multiplier as its schedule improves, and stays a
// margin above the lane's threshold: at the threshold itself, slow stable modes
// would hide the unstable one.
type track struct {
	sweeper
	period int
	// fast says that the sweeper is the vectorised one.
	fast bool
	// cost is the work of one sweep.
	cost        float64
	multipliers []float64
	estimates   []linear.Estimate
	// thresholds holds a running estimate of the logarithm of each lane's threshold.
	thresholds []float64
	// limits holds a multiplier that each lane may not pass. A mode that grows
	// steeply just above its threshold hides gentler ones with lower thresholds,
	// so the last lanes are probes, held below it.
	limits []float64
	// seasoned says that the thresholds have been measured.
	seasoned bool
}

func newTrack(s sweeper, period int, stepCost float64, multiplier func(lane int) float64) *track {
	t := &track{
		sweeper: s, period: period, cost: float64(period+2) * stepCost,
		estimates: make([]linear.Estimate, s.Restarts()),
	}
	for lane := range s.Restarts() {
		t.multipliers = append(t.multipliers, multiplier(lane))
		t.thresholds = append(t.thresholds, math.Log(t.multipliers[lane])+1)
	}
	t.limits = slices.Repeat([]float64{math.Inf(1)}, s.Restarts())
	for lane := s.Restarts() - t.probes(); lane < s.Restarts(); lane++ {
		t.limits[lane] = t.multipliers[lane]
	}
	return t
}

func (t *track) probes() int { return t.Restarts() / 4 }

// A leg is one stretch of a track, over which the margin narrows.
type leg struct {
	// steps is the length of the leg, in spans of the network.
	steps float64
	// generations is how often it may be run, with breeding between, if work allows.
	generations          int
	marginFrom, marginTo float64
}

// follow sweeps along a leg, keeping each multiplier between floor and ceiling.
func (t *track) follow(ctx context.Context, l leg, sweeps int, floor, ceiling float64) {
	if t.seasoned && l.generations > 1 {
		t.breed()
	}
	t.seasoned = true
	// A sweep of a short period says little, so it moves the multiplier little.
	gain, memory := min(0.3, 20/float64(sweeps)), min(0.5, 12/float64(sweeps))
	for sweep := 0; sweep < sweeps && ctx.Err() == nil; sweep++ {
		// The last quarter holds the margin, so that the schedule settles.
		margin := l.marginFrom * math.Pow(l.marginTo/l.marginFrom, min(1, float64(sweep)/(0.75*float64(sweeps))))
		// A mode whose own period differs a little drifts from sweep to sweep, and no
		// one schedule keeps its growth. Damping makes it lock to this period.
		damping := 0.0
		if 5*sweep > 3*sweeps {
			damping = 0.7
		}
		t.Sweep(t.multipliers, damping, t.estimates)
		for lane, e := range t.estimates {
			above := excess(e)
			t.thresholds[lane] += memory * (math.Log(t.multipliers[lane]) - above - t.thresholds[lane])
			t.multipliers[lane] = max(min(t.multipliers[lane]*math.Exp(gain*(margin-above)), ceiling, t.limits[lane]), floor)
		}
	}
}

// excess estimates the logarithm of how far the multiplier is above the threshold.
func excess(e linear.Estimate) float64 {
	const limit = 0.5
	switch {
	case e.Slope > 0 && !math.IsNaN(e.Growth):
		return min(max(e.Growth/e.Slope, -limit), limit)
	case e.Growth > 0:
		return limit
	default:
		return -limit
	}
}

// breed replaces the worse lanes by copies of the best two, more
// and more disturbed. The slight disturbance of a lone lane revives any mode that
// died out at a larger multiplier.
func (t *track) breed() {
	lanes := make([]int, t.Restarts())
	for lane := range lanes {
		lanes[lane] = lane
	}
	slices.SortStableFunc(lanes, func(a, b int) int { return cmp.Compare(t.thresholds[a], t.thresholds[b]) })
	for k, lane := range lanes[3*len(lanes)/8:] {
		parent := lanes[k%2]
		t.Mutate(lane, parent, 0.1*math.Pow(2.5, float64(k)))
		t.multipliers[lane], t.thresholds[lane] = t.multipliers[parent], t.thresholds[parent]+0.1
	}
	for k, lane := range slices.Backward(lanes) {
		t.limits[lane] = math.Inf(1)
		if probe := len(lanes) - k; probe <= t.probes() {
			t.limits[lane] = t.threshold() * (1 - 0.02*float64(probe*probe))
			t.multipliers[lane] = t.limits[lane]
		}
	}
}

// best returns the mode of the lane with the lowest threshold. Its rate is not measured.
func (t *track) best() mode {
	lane := slices.Index(t.thresholds, slices.Min(t.thresholds))
	moves, state := t.Result(lane)
	return mode{moves: moves, state: state, multiplier: t.multipliers[lane]}
}

func (t *track) threshold() float64 { return math.Exp(slices.Min(t.thresholds)) }

// rank sorts tracks from the lowest threshold, and favours short periods by a hair.
func rank(tracks []*track) {
	score := func(t *track) float64 { return t.threshold() * (1 + 1e-3*math.Log(float64(t.period))) }
	slices.SortStableFunc(tracks, func(a, b *track) int { return cmp.Compare(score(a), score(b)) })
}

// spread returns at most count whole numbers from 1 to longest: the first few,
// and then in geometric steps.
func spread(longest, count int) []int {
	values := []int{1}
	for last := 1; last < longest && len(values) < count; {
		ratio := math.Pow(float64(longest)/float64(last), 1/float64(count-len(values)))
		last = max(last+1, int(math.Round(float64(last)*ratio)))
		values = append(values, last)
	}
	return values
}
