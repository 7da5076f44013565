package certify

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"example.com/stalemate/reference"
)

// A Speed compares stepsizes with the local rule at [reference.Problem.UsualScale], from one start
// and under one schedule. It is a float64 measurement.
type Speed struct {
	// Schedule is random, stalest, sawtooth or fresh.
	Schedule string
	// Steps and LocalSteps are the steps taken to reach the tolerance, to about
	// 1%. Each is zero if the horizon came first.
	Steps, LocalSteps int
}

const (
	tightest      = 1e-6        // the tolerance, where the horizon allows it
	runWork       = 4e7         // in multiply-adds, at effort 1
	longestRun    = 100_000     // in steps
	fewestUpdates = 100         // by each agent, in a run that is worth timing
	dearestRun    = 3 * runWork // past which nothing is timed

	// Effort scales the horizon only this far: less shows nothing, and more takes hours.
	leastStretch, mostStretch = 0.1, 1000
	// The tail's goal is where the baseline gets in one of tailParts of the horizon, so that slower rivals finish too.
	tailParts = 4
	// costResolution is a fall in the cost, as a share of it, that is only rounding.
	costResolution = 1e-13
	// The measure costs as much as a step, so it is taken only once the time has grown by one part in measureParts.
	measureParts = 100
	// variableWork and lossWork are estimates of the multiply-adds in a step, for each variable and each loss.
	variableWork, lossWork = 10, 10
)

// A trial is a start, and a value that some measure of the iterates must fall to.
type trial struct {
	*search
	start   []float64
	measure func(x []float64) float64
	goal    float64
	horizon int
}

var scheduleNames = [...]string{"random", "stalest", "sawtooth", "fresh"}

func (s *search) schedules() []reference.Schedule {
	return []reference.Schedule{reference.Random(s.options.Seed), reference.Stalest(), reference.Sawtooth(), reference.Fresh()}
}

// newTrials returns a trial to a residual that the baseline can reach, which is
// tolerance times the first, or nil if there is nothing to time.
//
// If the tight tolerance is out of reach, that trial shows only how fast the stiff
// modes die, while the slow ones decide a long run. The deciding trial then starts
// where the baseline has got to, and ends at a cost that it reaches later.
func (s *search) newTrials(baseline []float64) (shown, deciding *trial, tolerance float64) {
	start := s.p.Start()
	if s.p.Residual(start) == 0 {
		random := rand.New(rand.NewPCG(s.options.Seed, 0))
		for k := range start {
			start[k] += random.NormFloat64()
		}
		s.p.Project(start)
	}
	initial, schedule := s.p.Residual(start), s.schedules()[0]
	horizon := int(min(max(runWork/stepCost(s.p), s.shortestRun()), longestRun) * min(max(s.options.Effort, leastStretch), mostStretch))
	shown = &trial{search: s, start: start, measure: s.p.Residual, goal: tightest * initial, horizon: horizon}
	if !(initial > 0) || math.IsInf(initial, 0) {
		return nil, nil, 0
	}
	steps, least, end := shown.run(baseline, schedule, horizon/2)
	if steps > 0 {
		return shown, shown, tightest
	}
	const nextUnit = 1.0001 // and a little more, for shorten to take off
	unit := math.Pow10(int(math.Floor(math.Log10(least/initial))) - 1)
	tolerance = shorten((math.Floor(least/initial/unit) + nextUnit) * unit) // two digits, rounded up
	shown.goal = tolerance * initial
	if tolerance >= 1 {
		shown.goal, tolerance = least, least/initial
	}
	if !(tolerance < 1) {
		return nil, nil, 0
	}
	tail := &trial{search: s, start: end, measure: s.p.Cost, goal: math.Inf(-1), horizon: horizon}
	_, tail.goal, _ = tail.run(baseline, schedule, horizon/tailParts)
	if before := tail.measure(end); !(before-tail.goal > costResolution*math.Abs(before)) {
		return shown, shown, tolerance
	}
	return shown, tail, tolerance
}

func (s *search) shortestRun() float64 {
	return fewestUpdates * float64(s.p.Agents()) / float64(s.p.Threads())
}

// canTime reports whether a run that is long enough to show anything can be afforded.
func (s *search) canTime() bool {
	return s.shortestRun()*stepCost(s.p) <= dearestRun*max(s.options.Effort, 1)
}

// stepCost estimates the work of one step.
func stepCost(p *reference.Problem) float64 {
	cost := float64(variableWork*p.Dim() + 2*len(p.Links()))
	f := p.Describe()
	if f.Regression == nil {
		return cost + float64(f.Entries)
	}
	for sample := range f.Samples {
		columns, _ := f.Regression.A().Row(sample)
		cost += float64((len(columns) + lossWork) * min(len(columns), p.Agents()))
	}
	return cost
}

// run returns the steps to the goal, or 0 if limit comes first, with the least
// value of the measure and the last iterate.
func (r *trial) run(stepsizes []float64, schedule reference.Schedule, limit int) (steps int, least float64, end []float64) {
	least, due := math.Inf(1), 0
	run := reference.Run{Problem: r.p, Stepsizes: stepsizes, Start: r.start, Schedule: schedule}
	end, err := run.Observe(r.ctx, limit, func(step reference.Step) bool {
		if step.Time < due {
			return true
		}
		due = step.Time + step.Time/measureParts
		least = min(least, r.measure(step.After))
		if least <= r.goal {
			steps = step.Time + 1
		}
		return steps == 0
	})
	if err != nil {
		return 0, math.Inf(1), r.start
	}
	return steps, least, end
}

// time runs every schedule, each up to its limit.
func (r *trial) time(stepsizes []float64, limits []int) []int {
	steps := make([]int, len(limits))
	var runs sync.WaitGroup
	for k, schedule := range r.schedules() {
		runs.Go(func() { steps[k], _, _ = r.run(stepsizes, schedule, limits[k]) })
	}
	runs.Wait()
	return steps
}

// fullLimits lets every schedule run to the horizon.
func (r *trial) fullLimits() []int { return slices.Repeat([]int{r.horizon}, len(r.schedules())) }

// meanSteps returns the geometric mean of the steps, counting a run that did not
// finish as twice its limit, and whether any finished.
func meanSteps(steps, limits []int) (mean float64, finished bool) {
	for k, taken := range steps {
		finished = finished || taken > 0
		if taken == 0 {
			taken = 2 * limits[k]
		}
		mean += math.Log(float64(taken)) / float64(len(steps))
	}
	return math.Exp(mean), finished
}

// meanGain returns the geometric mean of local/steps over the schedules that both finished, or 0.
func meanGain(steps, local []int) float64 {
	var gains []float64
	for k, taken := range steps {
		if taken > 0 && local[k] > 0 {
			gains = append(gains, float64(local[k])/float64(taken))
		}
	}
	if gains == nil {
		return 0
	}
	return stat.GeometricMean(gains, nil)
}
