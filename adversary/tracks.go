package adversary

import (
	"cmp"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

// general reports whether the fast sweep would leave some moves untried.
func (s *modeSearch) general() bool { return s.network == nil || slices.Max(s.p.Spec().Gaps) > 0 }

// affordable is how many periods a problem of this size can be searched at.
func (s *modeSearch) affordable(fast bool) int {
	cost := s.system.StepCost()
	if !fast {
		cost = adjoint.StepCost(s.system.Problem, s.options.Order) / 4
	}
	return int(s.options.Effort * 4e6 / (cost * float64(span(s.p))))
}

// generalLanes is how many restarts a track of the general sweep can afford.
func (s *modeSearch) generalLanes() int { return min(max(s.affordable(false)/100, 1), lanes.Count) }

func (s *modeSearch) firstTracks() []*track {
	s.shapes = s.system.NewShapes(s.random(), int(min(256, 1e8/s.system.StepCost())))
	var tracks []*track
	room := memoryLimit / 2
	start := func(period int, fast bool) {
		size := s.generalLanes() * adjoint.Bytes(s.p, period, s.options.Order)
		cost := adjoint.StepCost(s.system.Problem, s.options.Order)
		if fast {
			size, cost = s.network.Bytes(period), s.network.StepCost()
		}
		if size <= room && float64(period)*cost <= longestPass && s.ctx.Err() == nil {
			room -= size
			tracks = append(tracks, s.newTrack(period, fast, 0))
		}
	}
	startAll := func(fast bool) {
		for _, period := range spread(max(3*span(s.p), 8), min(max(s.affordable(fast), 6), 28)) {
			start(period, fast)
		}
	}
	if s.network != nil {
		startAll(true)
	}
	if s.general() {
		startAll(false)
	}
	if len(tracks) == 0 && s.ctx.Err() == nil {
		s.note("The problem and its delays are too large for adjoint sweeps, so only the plain schedules were tried.")
	}
	return tracks
}

// newTrack starts from random schedules: near a given multiplier, or if that is
// zero, at several times the bound, where breaking is easy.
func (s *modeSearch) newTrack(period int, fast bool, near float64) *track {
	s.started++
	random := s.random(s.started)
	multiplier := func(int) float64 {
		from, to := 1.5*s.bound, 4*s.bound
		if near > 0 {
			from, to = near, 1.5*near
		}
		return min(max(from*math.Pow(to/from, random.Float64()), s.floor()), s.ceiling())
	}
	if fast {
		t := newTrack(s.network.NewSweeper(period, s.shapes, random), period, s.network.StepCost(), multiplier)
		t.fast = true
		return t
	}
	sweeper := adjoint.NewSweeper(s.system, s.generalLanes(), period, s.options.Order, s.shapes, random)
	return newTrack(sweeper, period, float64(sweeper.Restarts())*adjoint.StepCost(s.system.Problem, s.options.Order), multiplier)
}

// nextTracks keeps the best tracks, and tries the periods beside the very best.
func (s *modeSearch) nextTracks(ranked []*track, round int) []*track {
	best := ranked[0]
	tracks := slices.Clone(ranked[:min(len(ranked), max(len(ranked)/3, 4-round))])
	if s.general() && s.network != nil { // let the best schedule without rests have some
		if k := slices.IndexFunc(ranked, func(t *track) bool { return t.fast }); k >= 0 {
			tracks = append(tracks, s.adopt(ranked[k].best()))
		}
	}
	if round > 0 || s.system.StepCost() > 2e5 || best.cost > longestPass/16 {
		return tracks
	}
	for _, period := range []int{best.period - 1, best.period + 1, 2*best.period - 1, 2*best.period + 1} {
		if period > 0 && !slices.ContainsFunc(tracks, func(t *track) bool { return t.period == period }) {
			tracks = append(tracks, s.newTrack(period, best.fast, best.threshold()))
		}
	}
	return tracks
}

// adopt starts a track of the general sweep from a mode.
func (s *modeSearch) adopt(m mode) *track {
	t := s.newTrack(len(m.moves), false, 0)
	t.multipliers = slices.Repeat([]float64{m.multiplier}, t.Restarts())
	if sweeper, ok := t.sweeper.(adjoint.Sweeper); ok {
		sweeper.Adopt(m.moves, m.state, m.multiplier)
	}
	return t
}

// borrowed returns, for a search in fifo order, good schedules in any order with
// their ages cut down to fit. The fast sweep finds them cheaply, and they often
// need no cutting.
func (s *modeSearch) borrowed(work float64) (modes []mode) {
	if s.options.Order != reference.FIFO || s.p.Agents() < s.p.Dim() {
		return nil
	}
	unordered := *s.hunt
	unordered.options.Order = reference.AnyOrder
	free := unordered.newModeSearch(s.system)
	tracks := slices.DeleteFunc(free.firstTracks(), func(t *track) bool { return !t.fast })
	free.follow(tracks, legs[0], work, s.meter.part(0, 0))
	rank(tracks)
	for _, t := range tracks[:min(len(tracks), 3)] {
		if m := t.best(); adjoint.Bytes(s.p, t.period, reference.FIFO) < memoryLimit/8/s.generalLanes() {
			adjoint.PutInOrder(m.moves)
			modes = append(modes, m)
		}
	}
	return modes
}

// follow takes every track along a leg, shortened if the work would pass its budget.
func (s *modeSearch) follow(tracks []*track, l leg, work float64, progress meter) {
	sweeps := func(t *track) float64 {
		return s.options.Effort * max(l.steps*float64(span(s.p))/float64(t.period), l.steps/5)
	}
	total, step := 0.0, 0.0
	for _, t := range tracks {
		total += sweeps(t) * t.cost
		step += t.cost / float64(t.period)
	}
	share := s.budget(work, step, 400*float64(span(s.p))) / total
	// A few agents have few ways to oscillate, and need little breeding.
	generations := max(min(int(share), l.generations, max(s.p.Agents()/2, 3)), 1)
	// Long periods go first, so that the cores finish together.
	order := slices.Clone(tracks)
	slices.SortStableFunc(order, func(a, b *track) int { return cmp.Compare(sweeps(b)*b.cost, sweeps(a)*a.cost) })
	floor, ceiling := s.floor(), s.ceiling()
	progress.each(len(order), func(k int) {
		t := order[k]
		count, length := generations, max(int(min(share, 1)*sweeps(t)), 8)
		// Rests and fifo order tie a schedule to its seam, which only breeding
		// changes. A short period settles soon, so it gets more and shorter legs.
		if pieces := length / 40; !t.fast && t.Restarts() > 1 && l.generations > 1 && pieces > 1 {
			count, length = count*pieces, length/pieces
		}
		for range count {
			t.follow(s.ctx, l, length, floor, ceiling)
		}
	})
}
