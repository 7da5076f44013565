package lanes

import (
	"math"
	"math/rand/v2"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A Sweeper improves [Count] schedules of one period. Its state x and adjoint p
// settle on the right and left eigenvectors of the period's product.
//
// Ages, rests and their programmes all carry on across the seam, so successive sweeps
// are one admissible run, and the seam limits no choice.
type Sweeper struct {
	runs
	shapes linear.Shapes
	random *rand.Rand
	// stateFactor and adjointFactor carry the ends of one sweep to the next.
	stateFactor, adjointFactor vector
	// holds counts the sweeps for which each lane keeps its moves, which free then says.
	holds [Count]int
	free  freedom
}

// NewSweeper starts every lane at random.
func (w *Network) NewSweeper(period int, shapes linear.Shapes, random *rand.Rand) *Sweeper {
	s := &Sweeper{runs: w.newRuns(period, false), shapes: shapes, random: random, free: make(freedom, w.system.Problem.Agents())}
	for l := range Count {
		s.reset(l)
	}
	return s
}

func (s *Sweeper) reset(lane int) {
	for _, all := range s.memory() {
		clearLane(all, lane)
	}
	if s.rests {
		for t := range s.steps {
			copyLane(s.gates.row(t), lane, s.open, 0)
		}
		if !s.shared {
			s.forbidLongRests(s.byRest.row(0))
		}
	}
	s.stateFactor[lane], s.adjointFactor[lane] = 1, 1
	s.addWave(lane, 1)
}

// memory returns all that one sweep leaves for the next.
func (s *Sweeper) memory() [][]vector {
	all := [][]vector{s.x.all, s.adjoint.all, s.ages.all, s.byAge.row(0), s.proposed.all, s.byRest.row(0), s.rested}
	if s.rests {
		all = append(all, s.gates.all)
	}
	for m := range s.earlier {
		all = append(all, s.earlier[m].all, s.owed[m].all)
	}
	return all
}

// addWave adds a random wave of the given size to a lane's state and adjoint.
func (s *Sweeper) addWave(lane int, size float64) {
	wave, values := s.shapes.Wave(s.random, s.steps), make([]float64, s.n)
	add := func(row []vector, t float64, weight float64) {
		wave.At(values, t)
		for k, v := range values {
			row[k][lane] += float32(weight * v)
		}
	}
	size *= math.Sqrt(2 / float64(s.depth+1))
	for t := -s.depth; t <= s.steps; t++ {
		add(s.x.row(t), float64(s.depth+t), size/float64(s.stateFactor[lane]))
	}
	for m, earlier := range s.earlier {
		for t := range s.steps + 1 {
			add(earlier.row(t), float64(s.depth+t-m-1), size/float64(s.stateFactor[lane]))
		}
	}
	add(s.adjoint.row(0), float64(s.depth+s.steps)+wave.Lead, size/float64(s.adjointFactor[lane]))
}

// Mutate replaces a lane by a copy of another, or of itself, disturbed by a wave
// of the given relative size.
func (s *Sweeper) Mutate(lane, parent int, size float64) {
	for _, all := range s.memory() {
		copyLane(all, lane, all, parent)
	}
	s.stateFactor[lane], s.adjointFactor[lane] = s.stateFactor[parent], s.adjointFactor[parent]
	s.addWave(lane, size)
	if size > largeWave && (s.rests || s.inOrder()) {
		s.scramble(lane)
	}
}

const (
	// largeWave is the relative size past which a disturbance leaves little of the old mode.
	largeWave = 0.3
	// holdSweeps is enough for a state and an adjoint to feel their new moves.
	holdSweeps = 2
)

// scramble gives a lane random moves, and holds them for a while.
// Where one choice limits the next, sweeps alone seldom leave the schedule they are at.
func (s *Sweeper) scramble(lane int) {
	s.setMoves(lane, roster.Random(s.system.Problem, s.steps, s.order, s.random))
	s.holds[lane] = holdSweeps
}

// nextFreedom counts down the holds.
func (s *Sweeper) nextFreedom() freedom {
	var kept uint8
	for l, sweeps := range s.holds {
		if sweeps > 0 {
			kept, s.holds[l] = kept|1<<l, sweeps-1
		}
	}
	if kept == 0 {
		return allFree
	}
	for i := range s.free {
		s.free[i] = kept
	}
	return s.free
}

// Continue starts every lane from the same lane of a sweeper of the same period, on
// the [Network.Simplified] network.
func (s *Sweeper) Continue(simple *Sweeper) {
	copy(s.x.all, simple.x.all)
	copy(s.adjoint.all, simple.adjoint.all)
	for m := range s.earlier {
		copy(s.earlier[m].all, simple.earlier[m].all)
		copy(s.owed[m].all, simple.owed[m].all)
	}
	s.stateFactor, s.adjointFactor = simple.stateFactor, simple.adjointFactor
	for t := 0; s.rests && t < s.steps; t++ {
		copy(s.proposed.row(t), s.x.row(t+1))
	}
	for l := 0; s.links != nil && l < Count; l++ {
		moves := simple.moves(l, s.steps)
		if s.inOrder() {
			roster.PutInOrder(moves)
		}
		s.setMoves(l, moves)
	}
}

// Sweep makes one backward and one forward pass with each lane's gain,
// and fills in estimates. The forward pass begins where the last one ended,
// mixed with the share damping of where that one began. A lane that overflows
// restarts, and reports infinite growth.
func (s *Sweeper) Sweep(gains []float64, damping float64, estimates []linear.Estimate) {
	for l := range Count {
		s.gains[0][l] = float32(gains[l])
		s.stateFactor[l] *= float32(1 - damping)
	}
	for t := range s.gains {
		s.gains[t] = s.gains[0]
	}
	s.backward()
	s.crossSeam()
	s.plan()
	sums := s.forward(filled(float32(damping)))
	for l := range Count {
		steps, before, after, size := float64(s.steps), sums.before[l], sums.after[l], sums.endSize[l]
		estimates[l] = linear.Estimate{
			Growth: math.Log(min(math.Abs(after/before), math.Sqrt(size/sums.startSize[l]))) / steps,
			Slope:  (sums.pushed[l] - sums.held[l]) / math.Abs(before) / steps,
		}
		// A mode that changes sign each period is as good as one that keeps it.
		s.stateFactor[l] = float32(math.Copysign(1/math.Sqrt(size), after))
		s.adjointFactor[l] = float32(1 / after)
		if product := abs(s.stateFactor[l] * s.adjointFactor[l]); !(product > 0 && product < math.MaxFloat32) {
			estimates[l] = linear.Estimate{Growth: math.Inf(1)}
			if size < 1 {
				estimates[l].Growth = math.Inf(-1)
			}
			s.reset(l)
		}
	}
}

func (s *Sweeper) crossSeam() {
	copy(s.ages.row(-1), s.ages.row(s.steps-1))
	copy(s.byAge.row(s.steps), s.byAge.row(0))
	copy(s.byRest.row(s.steps), s.byRest.row(0))
	for _, threads := range s.rosters {
		threads.BeginPeriod(s.steps)
	}
}

// backward chooses by its own signs where ages are not stored, so there it improves
// the schedule too.
func (s *Sweeper) backward() {
	s.front(func(w *tile, back int) {
		for t := 0; back == 0 && t >= -s.depth; t-- { // newest first, since the windows may overlap
			s.blend(s.adjoint.part(s.steps+t, w), s.adjoint.part(t, w), vector{}, s.adjointFactor)
		}
		for m := 0; back == 0 && m < len(s.owed); m++ {
			s.blend(s.owed[m].part(s.steps, w), s.owed[m].part(0, w), vector{}, s.adjointFactor)
		}
		t := s.steps - 1 - back
		clear(s.adjoint.part(t-s.depth, w))
		s.transmit(w, t)
	}, func(w *tile, back int) { s.retreat(w, s.steps-1-back) })
}

// products are the inner products that a forward pass gathers, for each lane.
type products struct {
	pushed, held       [Count]float64 // Σ p(t+1)·x(t+1), and the same without the gradient step
	before, after      [Count]float64 // the first adjoint with the first and the last state
	startSize, endSize [Count]float64 // those states with themselves
}

func (s *Sweeper) forward(damping vector) (sums products) {
	free := s.nextFreedom()
	s.front(func(w *tile, step int) {
		for t := -s.depth; step == 0 && t <= 0; t++ {
			s.blend(s.x.part(t, w), s.x.part(s.steps+t, w), damping, s.stateFactor)
		}
		for m := 0; step == 0 && m < len(s.earlier); m++ {
			s.blend(s.earlier[m].part(0, w), s.earlier[m].part(s.steps, w), damping, s.stateFactor)
		}
		s.look(w, step)
	}, func(w *tile, step int) {
		s.step(w, step, free)
		s.addDot(&sums.pushed, s.adjoint.part(step+1, w), s.x.part(step+1, w))
		s.addDot(&sums.held, s.adjoint.part(step+1, w), s.base(w, step))
		if step < s.steps-1 {
			return
		}
		for t := -s.depth; t <= 0; t++ {
			s.addEnds(&sums, s.adjoint.part(t, w), s.x.part(t, w), s.x.part(s.steps+t, w))
		}
		for m := range s.earlier {
			s.addEnds(&sums, s.owed[m].part(0, w), s.earlier[m].part(0, w), s.earlier[m].part(s.steps, w))
		}
	})
	return sums
}

// addEnds adds the products of one part of the state, at the two ends of a pass.
func (s *Sweeper) addEnds(sums *products, adjoint, start, end []vector) {
	s.addDot(&sums.before, adjoint, start)
	s.addDot(&sums.after, adjoint, end)
	s.addDot(&sums.startSize, start, start)
	s.addDot(&sums.endSize, end, end)
}

// Result returns the moves that a lane's last forward pass made, and the state that they
// led to. If the lane has not settled, they are mended where they cross the seam.
func (s *Sweeper) Result(lane int) (moves []reference.Move, state []float64) {
	add := func(part []vector) {
		for _, v := range part {
			state = append(state, float64(v[lane]))
		}
	}
	for _, earlier := range s.earlier {
		add(earlier.row(s.steps))
	}
	add(s.x.rows(s.steps-s.depth, s.steps))
	moves = s.moves(lane, s.steps)
	if s.rests {
		roster.FitRepeated(s.system.Problem, moves)
	}
	if s.inOrder() {
		roster.PutInOrder(moves)
	}
	return moves, state
}
