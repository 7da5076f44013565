package adversary

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

const (
	// A mode turns in about the time for which the network hides information, so
	// periods run up to three spans, or 8 steps.
	longestPeriodSpans, longestPeriodSteps = 3, 8
	// periodsWork is the work of one span of all periods together, which sets their number.
	periodsWork, fewestPeriods, mostPeriods = 1.2e7, 6, 28
	// usefulSpans is the shortest stage in which a mode emerges.
	usefulSpans = 400
	// settlingSweeps, for each agent, is how soon a schedule settles.
	settlingSweeps = 10
	// A period has stalled after some generations that do not lower its threshold by
	// progressRatio. More agents have more ways to oscillate, and get more patience.
	progressRatio, leastPatience, agentsPerPatience = 1.002, 3, 8
	// Restarts begin between these multiples of the bound, where breaking is easy.
	lowestStart, highestStart = 1.5, 4
	// The shapes of waves are smoothed for smoothingSteps, or as many as smoothingWork allows.
	smoothingSteps, smoothingWork = 256, 1e8
	// A long period needs sweeps too, so a stage has one for every spansPerSweep, and at least fewestSweeps.
	spansPerSweep, fewestSweeps = 5, 8
	// simplifiedShare of the work goes to a search without rests or order, which is only a warm start.
	simplifiedShare = 1.0 / 8
	// mostListedAges lets the shortlist's schedules, at 8 bytes an age, take half the memory.
	mostListedAges = memoryLimit / 2 / shortlist / 8
)

// firstPeriods starts a continuation at each period that work and memory allow. Where
// rests or order make sweeps costly, the best periods without them go on from there too.
// Their schedules, cut down to fit, are returned as spares, since the sweeps may leave them.
func (s *modeSearch) firstPeriods(work float64) (all []*continuation, spare [][]reference.Move) {
	s.shapes = s.system.NewShapes(s.random(), int(min(smoothingSteps, smoothingWork/s.system.StepCost())))
	room := memoryLimit / 2
	if !s.network.Simple() && !limitsThreads(s.p) {
		simple := s.startPeriods(s.network.Simplified(), room)
		s.advance(simple, stages[0], work*simplifiedShare, newProgress(nil))
		for _, from := range firstOf(simple, shortlist) {
			moves := from.best().moves
			if s.options.Order == reference.FIFO {
				roster.PutInOrder(moves)
			}
			if spare = append(spare, moves); s.fits(s.network, from.period, room/2) {
				c := s.start(s.network, from.period)
				c.Continue(from.Sweeper)
				copy(c.multipliers, from.multipliers)
				all, room = append(all, c), room-s.network.Bytes(c.period)
			}
		}
	}
	if all = append(all, s.startPeriods(s.network, room)...); len(all)+len(spare) == 0 && s.ctx.Err() == nil {
		if limitsThreads(s.p) {
			s.note("The problem is too large for adjoint sweeps that pass the threads among all its agents.")
		} else {
			s.note("The problem and its delays are too large for adjoint sweeps, so only the plain schedules were tried.")
		}
	}
	return all, spare
}

func (s *modeSearch) startPeriods(network *lanes.Network, room int) (all []*continuation) {
	longest := max(longestPeriodSpans*span(s.p), longestPeriodSteps)
	affordable := int(s.options.Effort * periodsWork / (network.StepCost() * float64(span(s.p))))
	for _, period := range spread(longest, min(max(affordable, fewestPeriods), mostPeriods)) {
		if period += turn(s.p) - 1; s.fits(network, period, room) {
			all, room = append(all, s.start(network, period)), room-network.Bytes(period)
		}
	}
	return all
}

// fits also counts the shortlist's schedules, which hold every link's age in every row.
func (s *modeSearch) fits(network *lanes.Network, period, room int) bool {
	return network.Bytes(period) <= room && period*len(s.p.Links()) <= mostListedAges &&
		float64(period)*network.StepCost() <= longestPass && s.ctx.Err() == nil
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

// start begins from random schedules and multipliers.
func (s *modeSearch) start(network *lanes.Network, period int) *continuation {
	s.started++
	random, from, to := s.random(s.started), lowestStart*s.bound, highestStart*s.bound
	multiplier := func() float64 { return min(max(from*math.Pow(to/from, random.Float64()), s.floor()), s.ceiling()) }
	c := newContinuation(network.NewSweeper(period, s.shapes, random), period, network.StepCost(), multiplier)
	if !s.network.Simple() {
		c.standstill, c.safe = s.slowest, s.bound
	}
	return c
}

// survivors keeps the best periods.
func (s *modeSearch) survivors(ranked []*continuation, round int) []*continuation {
	return slices.Clone(firstOf(ranked, max(len(ranked)/culling, len(stages)-round)))
}

// advance takes every continuation through a stage, shortened if the work would
// pass its budget, and sorts them from the best. Those that stall or fall behind stop early.
func (s *modeSearch) advance(all []*continuation, st stage, work float64, bar progress) {
	sweeps := func(c *continuation) float64 {
		return s.options.Effort * max(st.spans*float64(span(s.p))/float64(c.period), st.spans/spansPerSweep)
	}
	total, step := 0.0, 0.0
	for _, c := range all {
		total += sweeps(c) * c.cost
		step += c.cost / float64(c.period)
	}
	share := s.budget(work, usefulSpans*float64(span(s.p))*step) / total
	const fewGenerations = 3 // do for a few agents, which have few ways to oscillate
	generations := max(min(int(share), st.generations, max(s.p.Agents()/2, fewGenerations)), 1)
	patience := max(leastPatience, s.p.Agents()/agentsPerPatience)
	// Long periods go first, so that the cores finish together.
	racing := slices.Clone(all)
	sortBy(racing, func(c *continuation) float64 { return -sweeps(c) * c.cost })
	floor, ceiling := s.floor(), s.ceiling()
	for _, c := range all {
		c.record, c.stalled = math.Inf(1), 0
	}
	for generation := 0; generation < generations && len(racing) > 0; generation++ {
		bar.share(generation, generations).each(len(racing), func(k int) {
			c := racing[k]
			// Rests and order make many local optima, which only mutation leaves. With few
			// agents a schedule soon settles, so a generation is cut into many short ones.
			length, pieces := max(int(min(share, 1)*sweeps(c)), fewestSweeps), 1
			if !s.network.Simple() && st.generations > 1 {
				pieces = max(length/(settlingSweeps*s.p.Agents()), 1)
			}
			for range pieces {
				c.advance(s.ctx, st, length/pieces, floor, ceiling)
			}
			if c.stalled++; c.threshold() < c.record/progressRatio {
				c.record, c.stalled = c.threshold(), 0
			}
		})
		// One estimate can be far too low, so the pace is set by the second best.
		sortBy(all, (*continuation).score)
		pace := all[min(1, len(all)-1)].threshold() * (1 + st.catchUp/float64(generation+1))
		racing = slices.DeleteFunc(racing, func(c *continuation) bool {
			return c.stalled >= patience || generation > 0 && c.threshold() > pace
		})
	}
}
