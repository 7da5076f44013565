package adversary

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

const (
	// A mode turns in about the time for which the network hides information, so
	// periods run up to three spans, or 8 steps.
	longestPeriodSpans, longestPeriodSteps = 3, 8
	// periodsWork is the work of one span of all periods together, which sets their number.
	periodsWork, fewestPeriods, mostPeriods = 4e6, 6, 28
	// usefulSpans is the shortest stage in which a mode emerges.
	usefulSpans = 400
	// settlingSweeps is how soon a short period settles on a schedule.
	settlingSweeps = 40
	// A period has stalled after some generations that do not lower its threshold by
	// progressRatio. More agents have more ways to oscillate, and get more patience.
	progressRatio, leastPatience, agentsPerPatience = 1.002, 3, 8
)

// needsGeneralSweep reports whether the vectorised sweep would leave some moves untried.
func (s *modeSearch) needsGeneralSweep() bool {
	return s.network == nil || longestRest(s.p) > 0
}

// affordable is how many periods a problem of this size can be searched at.
func (s *modeSearch) affordable(vectorised bool) int {
	cost := s.system.StepCost()
	if !vectorised {
		cost = s.generalCost() / 4
	}
	return int(s.options.Effort * periodsWork / (cost * float64(span(s.p))))
}

func (s *modeSearch) generalCost() float64 {
	return adjoint.StepCost(s.system.Problem, s.options.Order)
}

// generalRestarts is how many restarts the general sweep can afford at each period.
func (s *modeSearch) generalRestarts() int { return min(max(s.affordable(false)/100, 1), lanes.Count) }

// firstPeriods starts a continuation at each period that work and memory allow.
func (s *modeSearch) firstPeriods() []*continuation {
	s.shapes = s.system.NewShapes(s.random(), int(min(256, 1e8/s.system.StepCost())))
	var all []*continuation
	room := memoryLimit / 2
	for _, vectorised := range []bool{true, false} {
		if vectorised && s.network == nil || !vectorised && !s.needsGeneralSweep() {
			continue
		}
		longest := max(longestPeriodSpans*span(s.p), longestPeriodSteps)
		for _, period := range spread(longest, min(max(s.affordable(vectorised), fewestPeriods), mostPeriods)) {
			period += turn(s.p) - 1
			size, cost := s.generalRestarts()*s.runBytes(period), s.generalCost()
			if vectorised {
				size, cost = s.network.Bytes(period), s.network.StepCost()
			}
			if size <= room && float64(period)*cost <= longestPass && s.ctx.Err() == nil {
				room -= size
				all = append(all, s.start(period, vectorised))
			}
		}
	}
	if len(all) == 0 && s.ctx.Err() == nil {
		s.note("The problem and its delays are too large for adjoint sweeps, so only the plain schedules were tried.")
	}
	return all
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

// start begins from random schedules, at several times the bound, where breaking is easy.
func (s *modeSearch) start(period int, vectorised bool) *continuation {
	s.started++
	random, from, to := s.random(s.started), 1.5*s.bound, 4*s.bound
	multiplier := func() float64 { return min(max(from*math.Pow(to/from, random.Float64()), s.floor()), s.ceiling()) }
	if vectorised {
		c := newContinuation(s.network.NewSweeper(period, s.shapes, random), period, s.network.StepCost(), multiplier)
		c.vectorised = true
		return c
	}
	sweeper := adjoint.NewSweeper(s.system, s.generalRestarts(), period, s.options.Order, s.shapes, random)
	return newContinuation(sweeper, period, float64(sweeper.Restarts())*s.generalCost(), multiplier)
}

// survivors keeps the best third of the periods, and lets the best schedule without rests have some.
func (s *modeSearch) survivors(ranked []*continuation, round int) []*continuation {
	kept := slices.Clone(firstOf(ranked, max(len(ranked)/3, len(stages)-round)))
	if k := slices.IndexFunc(ranked, func(c *continuation) bool { return c.vectorised }); k >= 0 && s.needsGeneralSweep() {
		kept = append(kept, s.warmStart(ranked[k].best()))
	}
	return kept
}

// warmStart continues from a mode with the general sweep.
func (s *modeSearch) warmStart(m mode) *continuation {
	c := s.start(len(m.moves), false)
	c.multipliers = slices.Repeat([]float64{m.multiplier}, c.Restarts())
	if sweeper, ok := c.sweeper.(adjoint.Sweeper); ok {
		sweeper.Adopt(m.moves, m.state, m.multiplier)
	}
	return c
}

// relaxed returns, for a search in fifo order, good schedules in any order with
// their ages cut down to fit. The vectorised sweep finds them cheaply, and they
// often need no cutting.
func (s *modeSearch) relaxed(work float64) (modes []mode) {
	if s.options.Order != reference.FIFO || s.p.Agents() < s.p.Dim() {
		return nil
	}
	unordered := *s.searcher
	unordered.options.Order = reference.AnyOrder
	free := unordered.newModeSearch(s.system)
	all := slices.DeleteFunc(free.firstPeriods(), func(c *continuation) bool { return !c.vectorised })
	free.advance(all, stages[0], work, newProgress(nil))
	for _, c := range firstOf(all, shortlist) {
		if m := c.best(); s.runBytes(c.period) < memoryLimit/8/s.generalRestarts() {
			adjoint.PutInOrder(m.moves)
			modes = append(modes, m)
		}
	}
	return modes
}

// advance takes every continuation through a stage, shortened if the work would
// pass its budget, and sorts them from the best.
func (s *modeSearch) advance(all []*continuation, st stage, work float64, bar progress) {
	sweeps := func(c *continuation) float64 { // a long period needs its sweeps too
		return s.options.Effort * max(st.spans*float64(span(s.p))/float64(c.period), st.spans/5)
	}
	total, step := 0.0, 0.0
	for _, c := range all {
		total += sweeps(c) * c.cost
		step += c.cost / float64(c.period)
	}
	share := s.budget(work, usefulSpans*float64(span(s.p))*step) / total
	// A few agents have few ways to oscillate, and need few generations.
	generations := max(min(int(share), st.generations, max(s.p.Agents()/2, 3)), 1)
	patience := max(leastPatience, s.p.Agents()/agentsPerPatience)
	// Long periods go first, so that the cores finish together.
	order := slices.Clone(all)
	sortBy(order, func(c *continuation) float64 { return -sweeps(c) * c.cost })
	floor, ceiling := s.floor(), s.ceiling()
	bar.each(len(order), func(k int) {
		c := order[k]
		count, length := generations, max(int(min(share, 1)*sweeps(c)), 8)
		// Rests and fifo order tie a schedule to its seam, which only mutation
		// changes. A short period settles soon, so it gets more and shorter generations.
		if pieces := length / settlingSweeps; !c.vectorised && c.Restarts() > 1 && st.generations > 1 && pieces > 1 {
			count, length = count*pieces, length/pieces
		}
		best := math.Inf(1)
		for generation, stalled := 0, 0; generation < count && stalled < patience*count/generations; generation++ {
			c.advance(s.ctx, st, length, floor, ceiling)
			if stalled++; c.threshold() < best/progressRatio {
				best, stalled = c.threshold(), 0
			}
		}
	})
	sortBy(all, (*continuation).score)
}
