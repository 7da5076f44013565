package adversary

import (
	"cmp"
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

func byMultiplier(a, b mode) int { return cmp.Compare(a.multiplier, b.multiplier) }

// A modeSearch looks for growing modes of one system.
type modeSearch struct {
	*hunt
	system *linear.System
	// network is nil where the fast sweep does not apply.
	network *lanes.Network
	// slowest is the least rate worth reporting: slower growth takes too long to prove.
	slowest float64
	// replaySteps is the length of a replay that measures a rate.
	replaySteps int
	shapes      linear.Shapes
	started     int // tracks so far, which numbers their generators
}

// brisk is a rate, per span, that no user needs bettered.
const brisk = 0.02

var legs = []leg{{250, 8, 0.3, 0.04}, {500, 16, 0.15, 0.02}, {800, 24, 0.1, 0.01}, {2000, 1, 0.03, 0.004}}

func (h *hunt) newModeSearch(system *linear.System) *modeSearch {
	s := &modeSearch{hunt: h, system: system, slowest: slowestRate(system)}
	s.replaySteps = int(min(2/s.slowest, 4e8/system.StepCost()))
	if !h.least { // the stepsizes cannot be raised, so a long proof is worth it
		s.slowest /= 10
	}
	if h.p.Agents() == h.p.Dim() && h.options.Order == reference.AnyOrder {
		s.network = lanes.NewNetwork(system)
	}
	return s
}

func slowestRate(system *linear.System) float64 {
	return min(max(2e-3/float64(span(system.Problem)+2), system.StepCost()/1e8), 0.02)
}

// run hands growing modes to accept, which reports whether the search is over.
// The plain schedules come first, and then ever fewer and longer tracks.
func (s *modeSearch) run(work float64, accept func([]mode) bool) {
	plain := plainSchedules(s.p)
	var modes []mode
	if s.least { // a first, rough answer, in case the hunt is stopped soon
		if m, grows := s.grow(s.system.NewReplay(plain[0]), mode{moves: plain[0]}, s.ceiling()); grows {
			accept([]mode{m})
		}
	} else {
		modes = s.measure(plain, s.meter.part(0, 0.05))
		if len(modes) > 0 && s.isBrisk(modes[0]) && accept(modes) {
			return
		}
	}
	tracks := s.firstTracks()
	var spare [][]reference.Move // borrowed schedules as they came, which their tracks may leave
	for _, m := range s.borrowed(work / 8) {
		tracks, spare = append(tracks, s.adopt(m)), append(spare, m.moves)
	}
	for round, l := range legs {
		stage := s.meter.part(0.05, 1).share(round, len(legs))
		s.follow(tracks, l, work/float64(len(legs)), stage.part(0, 0.8))
		rank(tracks)
		last := round == len(legs)-1 || len(tracks) == 0 ||
			!s.least && tracks[0].threshold() > 1+8*l.marginTo
		var found []mode
		switch {
		case !s.least:
			found = s.harvest(tracks, last, stage.part(0.8, 1))
			found, spare = s.prefer(slices.Concat(found, modes, s.measure(spare, stage.part(1, 1)))), nil
		case round == 0 || last: // the rounds between would only be bettered
			found = s.lowest(s.harvest(tracks, last, stage.part(0.8, 1)), slices.Concat(plain, spare), last)
		}
		if len(found) > 0 && (last || s.least || s.isBrisk(found[0])) && accept(found) {
			return
		}
		if last || s.ctx.Err() != nil {
			return
		}
		modes, tracks = found, s.nextTracks(tracks, round)
	}
}

func (s *modeSearch) hardlyGrows(m mode) bool { return !(m.rate >= s.slowest) }

func (s *modeSearch) isBrisk(m mode) bool { return m.rate*float64(span(s.p)) >= brisk }

// plainSchedules returns the fresh, the stalest and the sawtooth schedule, which
// win on some problems. The sawtooth shares one period among all links.
func plainSchedules(p *reference.Problem) [][]reference.Move {
	tooth := func(t int) reference.Move {
		move := reference.Move{Ages: make([]int, len(p.Links())), Idle: make([]bool, p.Agents())}
		for k, link := range p.Links() {
			move.Ages[k] = min(t, link.Delay)
		}
		return move
	}
	depth := p.LongestDelay()
	if depth == 0 {
		return [][]reference.Move{{tooth(0)}}
	}
	schedules := [][]reference.Move{{tooth(0)}, {tooth(depth)}}
	if depth*(len(p.Links())+p.Dim()) < memoryLimit/64 {
		var sawtooth []reference.Move
		for t := range depth + 1 {
			sawtooth = append(sawtooth, tooth(t))
		}
		schedules = append(schedules, sawtooth)
	}
	return schedules
}

func (h *hunt) coldState(system *linear.System) []float64 {
	random, x := h.random(), make([]float64, h.p.Dim())
	for k := range x {
		x[k] = random.NormFloat64()
	}
	return system.State(x)
}

// grow replays a mode at another multiplier, from a random start if it has no state yet.
func (s *modeSearch) grow(replay *linear.Replay, m mode, multiplier float64) (grown mode, grows bool) {
	state, steps, enough := m.state, s.replaySteps, 4.0
	if state == nil {
		state, steps, enough = s.coldState(s.system), 2*steps, 16
	}
	g := replay.Grow(s.ctx, multiplier, state, steps, enough)
	return mode{m.moves, g.State, multiplier, g.Rate}, g.Rate >= s.slowest
}

// measure returns the schedules that grow at multiplier 1, preferred ones first.
func (s *modeSearch) measure(schedules [][]reference.Move, progress meter) []mode {
	modes := make([]mode, len(schedules))
	progress.each(len(modes), func(k int) {
		modes[k], _ = s.grow(s.system.NewReplay(schedules[k]), mode{moves: schedules[k]}, 1)
	})
	return s.prefer(modes)
}

// prefer drops modes that hardly grow. It puts first the shortest period that
// is brisk or nearly the fastest, and then the rest by rate.
func (s *modeSearch) prefer(modes []mode) []mode {
	modes = slices.DeleteFunc(modes, s.hardlyGrows)
	slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(b.rate, a.rate) })
	best := 0
	for k, m := range modes {
		if (s.isBrisk(m) || m.rate >= modes[0].rate/2) && len(m.moves) < len(modes[best].moves) {
			best = k
		}
	}
	if best > 0 {
		modes[0], modes[best] = modes[best], modes[0]
	}
	return modes[:min(len(modes), 3)]
}

// harvest replays the best lanes in float64, and returns those that do grow.
func (s *modeSearch) harvest(tracks []*track, last bool, progress meter) []mode {
	tracks = slices.Clone(tracks)
	if !s.least {
		tracks = slices.DeleteFunc(tracks, func(t *track) bool { return t.threshold() > 1.01 })
		if len(tracks) > 3 { // keep a place for the shortest period that seems to do
			shortest := slices.MinFunc(tracks[2:], func(a, b *track) int { return a.period - b.period })
			tracks[2] = shortest
		}
	}
	count := 3
	if last && s.system.StepCost() < 2000 {
		count = 8
	}
	modes := make([]mode, min(len(tracks), count))
	progress.each(len(modes), func(k int) {
		m := tracks[k].best()
		if !s.least {
			m.multiplier = 1
		}
		replay := s.system.NewReplay(m.moves)
		for _, raise := range []float64{1, 1.02, 1.1} {
			var grows bool
			if modes[k], grows = s.grow(replay, m, raise*m.multiplier); grows || !s.least {
				break
			}
		}
	})
	return slices.DeleteFunc(modes, s.hardlyGrows)
}

// lowest returns modes by multiplier. In the last round it adds the given
// schedules, and lowers each as far as it still grows.
func (s *modeSearch) lowest(modes []mode, schedules [][]reference.Move, last bool) []mode {
	if last {
		top := s.ceiling()
		if len(modes) > 0 {
			top = 1.02 * slices.MinFunc(modes, byMultiplier).multiplier
		}
		for _, moves := range schedules {
			modes = append(modes, mode{moves: moves, multiplier: min(top, s.broken)})
		}
		s.meter.part(1, 1).each(len(modes), func(k int) { modes[k] = s.lower(modes[k]) })
		modes = slices.DeleteFunc(modes, s.hardlyGrows)
	}
	score := func(m mode) float64 { return m.multiplier * (1 + 1e-3*math.Log(float64(len(m.moves)))) }
	slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(score(a), score(b)) })
	return modes
}

// lower brings a mode down to within a thousandth of where it stops growing.
func (s *modeSearch) lower(m mode) mode {
	replay := s.system.NewReplay(m.moves)
	grows := m.state != nil
	if !grows {
		m, grows = s.grow(replay, m, m.multiplier)
	}
	for drop, bracketed := 0.004, false; grows && drop > 0.0009 && s.ctx.Err() == nil; {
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
	return max(s.floor(), 2.5/largest)
}
