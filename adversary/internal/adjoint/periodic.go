package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A Sweeper improves the growth of a few periodic schedules of a linear system,
// one after another. It is the counterpart of the fast sweeper, with blocks,
// rests and FIFO order.
type Sweeper []*periodicRun

// A periodicRun is one restart: a schedule, with its state and adjoint.
type periodicRun struct {
	run                        *Run
	shapes                     linear.Shapes
	random                     *rand.Rand
	stateFactor, adjointFactor float64
}

const (
	// largeWave is the relative size past which a disturbance leaves little of the old mode.
	largeWave = 0.3
	// warmUpPasses is enough power iterations for the adjoint of a growing schedule to settle.
	warmUpPasses = 64
)

// NewSweeper starts each restart at random.
func NewSweeper(system *linear.System, restarts, period int, order reference.Order, shapes linear.Shapes, random *rand.Rand) Sweeper {
	sweeper := make(Sweeper, restarts)
	for k := range sweeper {
		run := NewRun(system.Problem, make([]float64, system.Problem.Agents()), period, order)
		run.periodic = true
		sweeper[k] = &periodicRun{run: run, shapes: shapes, random: random}
		sweeper[k].reset()
	}
	return sweeper
}

// Restarts returns the number of schedules.
func (s Sweeper) Restarts() int { return len(s) }

// Sweep makes one backward and one forward pass in each restart, and fills in
// estimates. The forward pass begins where the last one ended, mixed with the
// share damping of where that one began.
func (s Sweeper) Sweep(multipliers []float64, damping float64, estimates []linear.Estimate) {
	for k, l := range s {
		estimates[k] = l.sweep(multipliers[k], damping)
	}
}

// Mutate replaces a restart by a copy of another, or of itself, disturbed by a wave
// of the given relative size. A large wave comes with new moves, which free the seam.
func (s Sweeper) Mutate(restart, parent int, size float64) {
	child, from := s[restart], s[parent]
	copy(child.run.x, from.run.x)
	copy(child.run.adjoint, from.run.adjoint)
	child.stateFactor, child.adjointFactor = from.stateFactor, from.adjointFactor
	if child.run.SetMoves(from.run.Moves); size > largeWave {
		child.run.Randomise(child.random)
	}
	child.addWave(size)
}

// Result returns the moves of a restart's last forward pass, and the state that they led to.
func (s Sweeper) Result(restart int) (moves []reference.Move, state []float64) {
	r := s[restart].run
	moves = CloneMoves(r.Moves)
	roster.FitRepeated(r.Problem, moves)
	return moves, slices.Clone(s[restart].window(r.x, len(r.Moves)))
}

// Adopt continues every restart from a schedule of the same period, and the state that it led to.
func (s Sweeper) Adopt(moves []reference.Move, state []float64, multiplier float64) {
	s[0].adopt(moves, state, multiplier)
	for restart := 1; restart < len(s); restart++ {
		s.Mutate(restart, 0, 0.04*float64(restart))
	}
}

func (s *periodicRun) reset() {
	s.run.Randomise(s.random)
	clear(s.run.x)
	clear(s.run.adjoint)
	clear(s.run.target)
	s.stateFactor, s.adjointFactor = 1, 1
	s.addWave(1)
}

func (s *periodicRun) adopt(moves []reference.Move, state []float64, multiplier float64) {
	r := s.run
	r.SetMoves(moves)
	s.setMultiplier(multiplier)
	copy(s.window(r.x, 0), state)
	r.Play()
	for range warmUpPasses { // the adjoint must fit the schedule before it guides any change
		s.backward()
		s.adjointFactor = 1 / floats.Norm(s.window(r.adjoint, 0), 2)
	}
	end := s.window(r.x, len(r.Moves))
	s.adjointFactor = 1 / floats.Dot(s.window(r.adjoint, 0), end)
	s.stateFactor = 1 / floats.Norm(end, 2)
}

func (s *periodicRun) window(history []float64, t int) []float64 {
	return history[t*s.run.n:][:(s.run.depth+1)*s.run.n]
}

func (s *periodicRun) addWave(size float64) {
	r := s.run
	wave, steps := s.shapes.Wave(s.random, len(r.Moves)), len(r.Moves)
	size *= math.Sqrt(2 / float64(r.depth+1))
	for t := -r.depth; t <= steps; t++ {
		wave.At(r.product, float64(t))
		floats.AddScaled(r.X(t), size/s.stateFactor, r.product)
	}
	wave.At(r.product, float64(steps)+wave.Lead)
	floats.AddScaled(r.sensitivity(0), size/s.adjointFactor, r.product)
}

func (s *periodicRun) setMultiplier(multiplier float64) {
	for i := range s.run.Stepsizes {
		s.run.Stepsizes[i] = multiplier
	}
}

func (s *periodicRun) backward() {
	r := s.run
	end := s.window(r.adjoint, len(r.Moves))
	copy(end, s.window(r.adjoint, 0))
	linear.Rescale(end, s.adjointFactor)
	clear(r.adjoint[:len(r.Moves)*r.n])
	r.backward()
}

func (s *periodicRun) sweep(multiplier, damping float64) linear.Estimate {
	r, period := s.run, len(s.run.Moves)
	s.setMultiplier(multiplier)
	s.backward()
	start, end := s.window(r.x, 0), s.window(r.x, period)
	// A mode that changes sign each period is as good as one that keeps it.
	factor := math.Copysign(s.stateFactor, floats.Dot(s.window(r.adjoint, 0), end))
	for k, v := range end {
		start[k] = damping*start[k] + (1-damping)*factor*v
	}
	linear.Rescale(start, 1/floats.Norm(start, 2))
	if r.order == reference.FIFO || r.longestRest > 0 {
		r.Play() // the lookahead needs iterates that follow from this start
	}
	r.choose(1, s.random)

	slope := 0.0
	for t := range period {
		slope += floats.Dot(r.sensitivity(t+1), r.X(t+1)) - floats.Dot(r.sensitivity(t+1), r.X(t))
	}
	before, after := floats.Dot(s.window(r.adjoint, 0), start), floats.Dot(s.window(r.adjoint, 0), end)
	size := floats.Norm(end, 2)
	estimate := linear.Estimate{
		Growth: math.Log(min(math.Abs(after/before), size)) / float64(period),
		Slope:  slope / math.Abs(before) / float64(period),
	}
	s.stateFactor, s.adjointFactor = 1/size, 1/after
	if product := math.Abs(s.stateFactor * s.adjointFactor); !(product > 0 && product < math.MaxFloat64) {
		estimate = linear.Estimate{Growth: math.Inf(1)}
		if size < 1 {
			estimate.Growth = math.Inf(-1)
		}
		s.reset()
	}
	return estimate
}
