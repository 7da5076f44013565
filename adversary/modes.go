package adversary

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A mode is a periodic schedule of a linear system, with the state that grows
// fastest under it.
type mode struct {
	moves      []reference.Move
	state      []float64
	multiplier float64
	// rate is the logarithm of the growth per step, as a replay measured it.
	rate float64
}

func (m mode) score() float64 { return favourShort(m.multiplier, len(m.moves)) }

// A modeSearch looks for growing modes of one system.
type modeSearch struct {
	*searcher
	system  *linear.System
	network *lanes.Network
	// slowest is the least rate worth reporting: slower growth takes too long to prove.
	slowest float64
	// replaySteps is the length of a replay that measures a rate.
	replaySteps int
	shapes      linear.Shapes
	started     int // continuations so far, which numbers their generators
}

const (
	// clearRate is a rate, per span, that no user needs bettered.
	clearRate = 0.02
	// replayWork bounds a replay that measures a rate.
	replayWork = 4e8
	// A replay stops once the steps have changed by this many factors of e. From a
	// random state it needs more, to outlast the transient.
	warmChange, coldChange = 4, 16
	// A period is given up when its threshold is this many margins above the stepsizes.
	hopelessMargins = 8
	// nearRate is a rate, per span, at about 0.05% above a threshold.
	nearRate = 8e-4
	// provingWork is what the checker may spend on a run that grows by a factor of e.
	provingWork = 1e8
	// Given stepsizes cannot be raised, so a proof that is patientProof times as long is worth it.
	patientProof = 10
	// A sweep's estimate of a threshold is seldom low by more than estimateError, or by
	// unsettledError while its schedule still changes, and seldom high by more than overestimate.
	estimateError, unsettledError, overestimate = 1.02, 1.1, 1.01
	// A mode is lowered by firstLowering of its multiplier, and by more while it still
	// grows. Bisection ends at lastLowering, which four digits hardly show.
	firstLowering, lastLowering = 0.004, 0.0004
	// freshLimit, over Q_kk, is safely past the 2 at which a variable diverges alone.
	freshLimit = 2.5
)

func (s *searcher) newModeSearch(system *linear.System) *modeSearch {
	m := &modeSearch{searcher: s, system: system, slowest: slowestRate(system)}
	m.replaySteps = int(min(2/m.slowest, replayWork/system.StepCost()))
	if !s.least {
		// However slowly a run grows, it breaks given stepsizes, if the checker can follow it.
		m.slowest = min(m.slowest, system.StepCost()/provingWork) / patientProof
	}
	m.network = lanes.NewNetwork(system, s.options.Order)
	return m
}

// slowestRate is nearRate, or more where steps are too costly for the checker to follow that.
func slowestRate(system *linear.System) float64 {
	return min(max(nearRate/float64(span(system.Problem)+2), system.StepCost()/provingWork), clearRate)
}

// run hands growing modes to accept, which reports whether the search is over.
// The plain schedules come first, and then ever fewer periods for ever longer.
func (s *modeSearch) run(work float64, bar progress, accept func([]mode) bool) {
	plain := plainSchedules(s.p)
	var modes []mode
	if s.least {
		// The fresh and the stalest reads close some brackets at once, and else give a rough answer in case of a stop.
		top := s.ceiling()
		for _, moves := range firstOf(plain, 2) {
			m := s.lower(mode{moves: moves, multiplier: top})
			if s.hardlyGrows(m) {
				continue
			}
			if accept([]mode{m}) {
				return
			}
			top = m.multiplier / estimateError
		}
	} else if modes = s.measure(plain, bar.part(0, afterPlain)); len(modes) > 0 && s.isClear(modes[0]) && accept(modes) {
		return
	}
	all, spare := s.firstPeriods(work)
	for round, st := range stages {
		part := bar.part(afterPlain, 1).share(round, len(stages))
		s.advance(all, st, work/float64(len(stages)), part.part(0, afterSweeps))
		last := round == len(stages)-1 || len(all) == 0 || !s.least && all[0].threshold() > 1+hopelessMargins*st.marginTo
		var found []mode
		switch {
		case !s.least:
			found, spare = s.prefer(slices.Concat(s.confirm(all, part.part(afterSweeps, 1)), modes, s.measure(spare, part.part(1, 1)))), nil
		case last:
			found = s.lowest(s.confirm(all, part.part(afterSweeps, 1)), slices.Concat(plain, spare))
		case round == 0: // the rounds between would only be bettered
			found = s.confirm(all, part.part(afterSweeps, 1))
			sortBy(found, mode.score)
		}
		if len(found) > 0 && (last || s.least || s.isClear(found[0])) && accept(found) || last || s.ctx.Err() != nil {
			return
		}
		modes, all = found, s.survivors(all, round)
	}
}

func (s *modeSearch) hardlyGrows(m mode) bool { return !(m.rate >= s.slowest) }

func (s *modeSearch) isClear(m mode) bool { return m.rate*float64(span(s.p)) >= clearRate }

func (s *searcher) coldState(system *linear.System) []float64 {
	random, x := s.random(), make([]float64, s.p.Dim())
	for k := range x {
		x[k] = random.NormFloat64()
	}
	return system.State(x)
}

// grow replays a mode at another multiplier, from a random start if it has no state yet.
func (s *modeSearch) grow(replay *linear.Replay, m mode, multiplier float64) (grown mode, grows bool) {
	state, steps, enough := m.state, s.replaySteps, float64(warmChange)
	if state == nil {
		state, steps, enough = s.coldState(s.system), 2*steps, coldChange
	}
	g := replay.Grow(s.ctx, multiplier, state, steps, enough)
	return mode{m.moves, g.State, multiplier, g.Rate}, g.Rate >= s.slowest
}

// measure returns the schedules that grow at multiplier 1, preferred ones first.
func (s *modeSearch) measure(schedules [][]reference.Move, bar progress) []mode {
	modes := make([]mode, len(schedules))
	bar.each(len(modes), func(k int) {
		modes[k], _ = s.grow(s.system.NewReplay(schedules[k]), mode{moves: schedules[k]}, 1)
	})
	return s.prefer(modes)
}

// prefer drops modes that hardly grow. It puts first the shortest period that
// is clear or nearly the fastest, and then the rest by rate.
func (s *modeSearch) prefer(modes []mode) []mode {
	modes = slices.DeleteFunc(modes, s.hardlyGrows)
	sortBy(modes, func(m mode) float64 { return -m.rate })
	best := 0
	for k, m := range modes {
		if (s.isClear(m) || m.rate >= modes[0].rate/2) && len(m.moves) < len(modes[best].moves) {
			best = k
		}
	}
	if best > 0 {
		modes[0], modes[best] = modes[best], modes[0]
	}
	return firstOf(modes, shortlist)
}

// confirm replays the best schedules in float64, and returns those that do grow.
func (s *modeSearch) confirm(ranked []*continuation, bar progress) []mode {
	raises := []float64{1, estimateError, unsettledError}
	if !s.least {
		raises = raises[:1]
		ranked = slices.DeleteFunc(slices.Clone(ranked), func(c *continuation) bool { return c.threshold() > overestimate })
		if len(ranked) > shortlist { // keep a place for the shortest period that seems to do
			ranked[shortlist-1] = slices.MinFunc(ranked[shortlist-1:], func(a, b *continuation) int { return a.period - b.period })
		}
	}
	modes := make([]mode, min(len(ranked), shortlist))
	bar.each(len(modes), func(k int) {
		m := ranked[k].best()
		if !s.least {
			m.multiplier = 1
		}
		replay, grows := s.system.NewReplay(m.moves), false
		for try := 0; try < len(raises) && !grows; try++ {
			modes[k], grows = s.grow(replay, m, raises[try]*m.multiplier)
		}
	})
	return slices.DeleteFunc(modes, s.hardlyGrows)
}

// lowest adds the schedules to the modes, from just above the best of them,
// lowers each as far as it still grows, and returns them from the lowest.
func (s *modeSearch) lowest(modes []mode, schedules [][]reference.Move) []mode {
	top := min(s.ceiling(), s.convergence.broken)
	for _, m := range modes {
		top = min(top, estimateError*m.multiplier)
	}
	for _, moves := range schedules {
		modes = append(modes, mode{moves: moves, multiplier: top})
	}
	newProgress(nil).each(len(modes), func(k int) { modes[k] = s.lower(modes[k]) })
	modes = slices.DeleteFunc(modes, s.hardlyGrows)
	sortBy(modes, mode.score)
	return modes
}

// lower brings a mode down to within 0.05% of where it stops growing.
func (s *modeSearch) lower(m mode) mode {
	replay := s.system.NewReplay(m.moves)
	grows := m.state != nil
	if !grows {
		m, grows = s.grow(replay, m, m.multiplier)
	}
	for drop, bracketed := firstLowering, false; grows && drop > lastLowering && s.ctx.Err() == nil; {
		lowered, still := s.grow(replay, m, m.multiplier*math.Exp(-drop))
		if still {
			m = lowered
		}
		if bracketed = bracketed || !still || m.multiplier < s.floor()/2; bracketed {
			drop /= 2
		} else {
			drop *= 2
		}
	}
	return m
}

// ceiling is a multiplier at which even fresh reads diverge, unless Q is zero.
func (s *modeSearch) ceiling() float64 {
	largest := 0.0
	for k := range s.p.Dim() {
		largest = max(largest, s.system.Q.At(k, k))
	}
	if largest == 0 {
		return max(s.floor(), s.bound)
	}
	return max(s.floor(), freshLimit/largest)
}
