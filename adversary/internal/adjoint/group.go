package adjoint

import (
	"cmp"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

const (
	// fewestInLanes is how many runs repay a sweep of all the lanes.
	fewestInLanes = 3
	// largestBatch bounds the bytes that one core holds in lanes.
	largestBatch = 1 << 27
)

// Pack returns the places of runs that can share a sweep, longest first so that cores
// finish together. The network is that of the problem's whole Hessian, or nil where
// [lanes.Applies] does not hold; then each run is alone. So is a loop that has more state than x.
func Pack(runs []*Run, network *lanes.Network) (packs [][]int) {
	places := make([]int, len(runs))
	for k := range places {
		places[k] = k
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(len(runs[b].Moves), len(runs[a].Moves)) })
	for len(places) > 0 {
		longest, size, filled := len(runs[places[0]].Moves), min(len(places), lanes.Count), 0
		for _, k := range places[:size] {
			filled += len(runs[k].Moves)
		}
		if network == nil || runs[0].looped || filled < fewestInLanes*longest || network.BatchBytes(longest) > largestBatch {
			size = 1
		}
		packs, places = append(packs, places[:size]), places[size:]
	}
	return packs
}

// newBatch plays a pack of runs, and puts them in lanes.
func newBatch(runs []*Run, network *lanes.Network) *lanes.Batch {
	batch := network.NewBatch(runs[0].Problem, len(runs[0].Moves))
	for lane, r := range runs {
		r.Play()
		batch.Load(lane, r.Moves, r.X)
		batch.SetStepsize(lane, r.Stepsizes[0])
	}
	return batch
}

// A Group is climbers that climb in step. Until [Group.Close], only their values and
// starts are up to date.
type Group struct {
	climbers []*Climber
	sweep    sweep
}

// A sweep makes the passes over a group's runs. Its forward passes set the climbers' values.
type sweep interface {
	// play runs the moves as they are, from each climber's start and stepsizes.
	play()
	differentiate()
	// slope follows differentiate.
	slope(k int) slope
	// choose follows differentiate. It changes the moves and plays them, and undo takes
	// one run's change back.
	choose()
	undo(k int)
	moves(k int) []reference.Move
}

// A slope is the gradient of a goal in a run's start, and the run's motion Σ‖s‖²/γ.
type slope struct {
	gradient []float64
	motion   float64
}

// NewGroup joins the climbers of one pack. More than one must all have the goal Rise{}.
func NewGroup(climbers []*Climber, network *lanes.Network) *Group {
	if len(climbers) == 1 {
		return &Group{climbers: climbers, sweep: &scalarSweep{Climber: climbers[0], chooser: newChooser(climbers[0].Run)}}
	}
	v := &vectorSweep{climbers: climbers}
	var runs []*Run
	for k, c := range climbers {
		runs, v.leastMotion[k] = append(runs, c.Run), leastMotion(c.Run, 2*math.Abs(c.Problem.Cost(c.X(0))))
	}
	v.batch = newBatch(runs, network)
	v.play()
	return &Group{climbers: climbers, sweep: v}
}

// Refresh plays and measures the runs again, after their stepsizes have been scaled.
func (g *Group) Refresh() { g.sweep.play() }

// Moves returns a copy of the present moves of the climber at place k.
func (g *Group) Moves(k int) []reference.Move { return g.sweep.moves(k) }

// Close brings the climbers' own runs up to date.
func (g *Group) Close() {
	for k, c := range g.climbers {
		c.Moves = g.Moves(k)
		c.Refresh()
	}
}

// A scalarSweep is one run in float64.
type scalarSweep struct {
	*Climber
	chooser *chooser
	// multiple is that of the goal which the adjoint is for.
	multiple float64
}

func (s *scalarSweep) play() { s.Refresh() }

func (s *scalarSweep) differentiate() {
	clear(s.adjoint)
	s.multiple = s.Goal.seed(s.Run, s.Value)
	s.backward()
}

func (s *scalarSweep) slope(int) slope {
	return slope{gradient: s.startSensitivity(1 / s.multiple), motion: s.motion(Rise{}.divisor(s.Run))}
}

func (s *scalarSweep) choose() {
	if s.saved == nil {
		s.saved = CloneMoves(s.Moves)
	}
	for t, move := range s.Moves {
		copy(s.saved[t].Ages, move.Ages)
		copy(s.saved[t].Idle, move.Idle)
	}
	s.chooser.choose(s.share, s.random)
	s.Value = s.Goal.Value(s.Run)
}

func (s *scalarSweep) undo(int)                   { s.Moves, s.saved = s.saved, s.Moves }
func (s *scalarSweep) moves(int) []reference.Move { return CloneMoves(s.Moves) }

// A vectorSweep is up to [lanes.Count] runs in float32.
type vectorSweep struct {
	climbers       []*Climber
	batch          *lanes.Batch
	rises, motions [lanes.Count]float64
	// leastMotion keeps out rises that float64 could not confirm.
	leastMotion [lanes.Count]float64
}

func (v *vectorSweep) play() {
	for k, c := range v.climbers {
		v.batch.SetStart(k, c.X(0))
		v.batch.SetStepsize(k, c.Stepsizes[0])
	}
	v.batch.Play()
	v.measure()
}

func (v *vectorSweep) measure() {
	v.rises, v.motions = v.batch.Rises()
	for k, c := range v.climbers {
		c.Value = v.rises[k]
		if !(v.motions[k] > v.leastMotion[k]) {
			c.Value = math.Inf(-1)
		}
	}
}

func (v *vectorSweep) differentiate() { v.batch.Differentiate(v.rises) }
func (v *vectorSweep) slope(k int) slope {
	return slope{gradient: v.batch.Gradient(k), motion: v.motions[k]}
}

func (v *vectorSweep) choose() {
	var shares [lanes.Count]float64
	for k, c := range v.climbers {
		if !math.IsInf(c.Value, -1) {
			shares[k] = c.share
		}
	}
	v.batch.Choose(shares, v.climbers[0].random)
	v.measure()
}

func (v *vectorSweep) undo(k int)                   { v.batch.Undo(k) }
func (v *vectorSweep) moves(k int) []reference.Move { return v.batch.Moves(k) }
