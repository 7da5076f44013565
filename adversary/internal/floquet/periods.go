package floquet

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

// Which periods are tried, and how they begin.
const (
	// A mode turns in about the time for which the network hides a change, so periods run
	// up to a few spans, or a few steps if that is more.
	longestPeriodSpans = 3
	longestPeriodSteps = 8
	// periodsWork is the work of one span of all periods together, which sets their number.
	periodsWork   = 1.2e7
	fewestPeriods = 6
	mostPeriods   = 16
	// With momentum or jitter a mode keeps its own frequency, so fewer periods suit it, and more are tried.
	mostTunedPeriods = 28
	// Restarts begin between these multiples of the bound, where breaking is easy.
	lowestStart  = 1.5
	highestStart = 4
	// The shapes of waves are smoothed for smoothingSteps, or as many as smoothingWork allows.
	smoothingSteps = 256
	smoothingWork  = 1e8
	// simplifiedShare of the work goes to a search without rests or order, which is only a warm start.
	simplifiedShare = 1.0 / 8
	// mostListedAges lets the shortlist's schedules, at 8 bytes an age, take half the memory.
	mostListedAges = search.MemoryLimit / 2 / search.Shortlist / 8
)

// firstPeriods starts a continuation at each period that work and memory allow.
//
// Rests and order make sweeps costly. So then it first races periods without them, and the
// best of those go on too. Their schedules, cut down to keep the order, are returned as
// spares, since later sweeps may leave them for worse ones.
func (f *finder) firstPeriods() (periods []*continuation, spares [][]reference.Move) {
	if f.ctx.Err() != nil {
		return nil, nil
	}
	task, limitsThreads := f.search.Task, schedules.LimitsThreads(f.System.Problem)
	f.shapes = f.System.NewShapes(task.Random(), int(min(smoothingSteps, smoothingWork/f.System.StepCost())))
	room := search.MemoryLimit / 2

	if !f.network.Simple() && !limitsThreads {
		simplified := f.startPeriods(f.network.Simplified(), room)
		f.race(simplified, stages[0], f.Work*simplifiedShare, progress.Bar{})
		if f.ctx.Err() != nil {
			return nil, nil
		}
		for _, warm := range lists.First(simplified, search.Shortlist) {
			moves := warm.best().Moves
			if task.Order == reference.FIFO {
				roster.PutInOrder(moves)
			}
			spares = append(spares, moves)
			if !f.fits(f.network, warm.period, room/2) {
				continue
			}
			c := f.start(f.network, warm.period)
			c.sweeper.Continue(warm.sweeper)
			c.gains = warm.gains
			periods = append(periods, c)
			room -= f.network.Bytes(c.period)
		}
	}
	periods = append(periods, f.startPeriods(f.network, room)...)

	if len(periods) == 0 && len(spares) == 0 && f.ctx.Err() == nil {
		if limitsThreads {
			f.search.Results.Note("The problem is too large for adjoint sweeps that pass the threads among all its agents.")
		} else {
			f.search.Results.Note("The problem and its delays are too large for adjoint sweeps, so only the plain schedules were tried.")
		}
	}
	return periods, spares
}

// startPeriods starts continuations on a network, from the shortest period, within room bytes.
func (f *finder) startPeriods(network *lanes.Network, room int) []*continuation {
	longest := max(longestPeriodSpans*f.span, longestPeriodSteps)
	affordable := int(f.search.Task.Effort * periodsWork / (network.StepCost() * float64(f.span)))
	most := mostPeriods
	if f.search.Task.Remembers() {
		most = mostTunedPeriods
	}
	count := min(max(affordable, fewestPeriods), most)
	var periods []*continuation
	for _, length := range spread(longest, count) {
		period := length + schedules.Turn(f.System.Problem) - 1 // every agent must update in it
		if f.fits(network, period, room) {
			periods = append(periods, f.start(network, period))
			room -= network.Bytes(period)
		}
	}
	return periods
}

// fits reports whether there is the memory and the time to sweep a period.
func (f *finder) fits(network *lanes.Network, period, room int) bool {
	listedAges := period * len(f.System.Problem.Links())
	passWork := float64(period) * network.StepCost()
	return network.Bytes(period) <= room && listedAges <= mostListedAges && passWork <= search.LongestPass && f.ctx.Err() == nil
}

// spread returns at most count whole numbers from 1 to longest: the first few, and then in
// geometric steps. Six numbers up to 20 are 1, 2, 4, 7, 12 and 20.
func spread(longest, count int) []int {
	values := []int{1}
	for last := 1; last < longest && len(values) < count; {
		ratio := math.Pow(float64(longest)/float64(last), 1/float64(count-len(values)))
		last = max(last+1, int(math.Round(float64(last)*ratio)))
		values = append(values, last)
	}
	return values
}

// start begins a continuation from random waves and gains.
func (f *finder) start(network *lanes.Network, period int) *continuation {
	task := f.search.Task
	f.started++
	random := task.Random(f.started)
	// Stepsizes at the ends of float64 have a bound of 0 or +Inf, whose multiples have no ratio.
	bound := min(max(task.Bound, leastGain), greatestGain)
	lowest, highest := lowestStart*bound, highestStart*bound
	floor, ceiling := f.search.Aim.Floor(), f.ceiling()
	randomGain := func() float64 {
		gain := lowest * math.Pow(highest/lowest, random.Float64())
		return min(max(gain, floor), ceiling)
	}
	c := newContinuation(network.NewSweeper(period, f.shapes, random), period, network.StepCost(), randomGain)
	if !f.network.Simple() {
		c.zeroRate = f.leastRate
		c.safeGain = task.Bound
	}
	return c
}

// survivors returns the periods that go on after a round. The memory of the others is freed.
func survivors(ranked []*continuation, round int) []*continuation {
	count := max(len(ranked)/search.Culling, len(stages)-round)
	return slices.Clone(lists.First(ranked, count))
}

// How long the periods race.
const (
	// usefulSpans is the shortest stage in which a mode emerges.
	usefulSpans = 400
	// A long period needs sweeps too, so a stage has one for every spansPerSweep, and at least fewestSweeps.
	spansPerSweep = 5
	fewestSweeps  = 8
	// settlingSweeps, for each agent, is how soon a schedule settles.
	settlingSweeps = 10
	// fewGenerations do for a few agents, which have few ways to oscillate.
	fewGenerations = 3
	// A period has stalled after some generations that do not lower its threshold by
	// progressRatio. More agents get more patience.
	progressRatio     = 1.002
	leastPatience     = 2
	agentsPerPatience = 8
)

// typicalSpan is the span with the mean delay for the longest, since a mode turns sooner where
// most links are faster than the slowest.
func (f *finder) typicalSpan() float64 {
	p := f.System.Problem
	spare := 0.0
	for _, link := range p.Links() {
		spare += float64(p.LongestDelay()-link.Delay) / float64(len(p.Links()))
	}
	return float64(f.span) - spare
}

// race takes every period through a stage, for as many generations as the work pays for, and
// sorts them from the best. Those that stall or fall behind drop out early.
func (f *finder) race(periods []*continuation, st stage, work float64, bar progress.Bar) {
	agents, span := f.System.Problem.Agents(), f.typicalSpan()
	sweeps := func(c *continuation) float64 {
		return f.search.Task.Effort * max(st.spans*span/float64(c.period), st.spans/spansPerSweep)
	}
	var generationCost, stepCost float64
	for _, c := range periods {
		generationCost += sweeps(c) * c.sweepCost
		stepCost += c.sweepCost / float64(c.period)
		c.record, c.stalled = math.Inf(1), 0
	}
	// Where less than one generation is affordable, there is one that is shortened to fit.
	affordable := f.search.Task.Budget(work, usefulSpans*float64(f.span)*stepCost) / generationCost
	generations := max(min(int(affordable), st.generations, max(agents/2, fewGenerations)), 1)
	patience := max(leastPatience, agents/agentsPerPatience)

	// Costly periods go first, so that the cores finish together.
	racing := slices.Clone(periods)
	lists.SortBy(racing, func(c *continuation) float64 { return -sweeps(c) * c.sweepCost })
	for generation := 0; generation < generations && len(racing) > 0; generation++ {
		bar.Share(generation, generations).Each(f.ctx, len(racing), func(k int) {
			length := max(int(min(affordable, 1)*sweeps(racing[k])), fewestSweeps)
			f.runGeneration(racing[k], st, length)
		})
		lists.SortBy(periods, (*continuation).score)
		// One estimate can be far too low, so the pace is set by the second best.
		second := periods[min(1, len(periods)-1)]
		pace := second.threshold() * (1 + st.catchUp/float64(generation+1))
		racing = slices.DeleteFunc(racing, func(c *continuation) bool {
			behind := generation > 0 && c.threshold() > pace
			return behind || c.stalled >= patience
		})
	}
}

// runGeneration makes the given number of sweeps, and records whether they made progress.
func (f *finder) runGeneration(c *continuation, st stage, sweeps int) {
	// Rests and order make many local optima, which only mutation leaves. With few agents a
	// schedule soon settles, so the generation is cut into many short ones.
	pieces := 1
	if !f.network.Simple() && st.generations > 1 {
		pieces = max(sweeps/(settlingSweeps*f.System.Problem.Agents()), 1)
	}
	floor, ceiling := f.search.Aim.Floor(), f.ceiling()
	for range pieces {
		c.advance(f.ctx, st, sweeps/pieces, floor, ceiling)
	}
	c.stalled++
	if c.threshold() < c.record/progressRatio {
		c.record, c.stalled = c.threshold(), 0
	}
}
