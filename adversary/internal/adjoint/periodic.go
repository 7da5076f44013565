package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A Sweeper improves the growth of a few periodic schedules of a linear system,
// one after another. It is the counterpart of the fast sweeper, with blocks,
// rests and FIFO order.
type Sweeper []*lane

type lane struct {
	run                        *Run
	shapes                     linear.Shapes
	random                     *rand.Rand
	stateFactor, adjointFactor float64
}

// NewSweeper starts each lane at random.
func NewSweeper(system *linear.System, lanes, period int, order reference.Order, shapes linear.Shapes, random *rand.Rand) Sweeper {
	sweeper := make(Sweeper, lanes)
	for k := range sweeper {
		run := NewRun(system.Problem, make([]float64, system.Problem.Agents()), period, order)
		run.periodic = true
		sweeper[k] = &lane{run: run, shapes: shapes, random: random}
		sweeper[k].restart()
	}
	return sweeper
}

// Lanes returns the number of schedules.
func (s Sweeper) Lanes() int { return len(s) }

// Sweep makes one backward and one forward pass in each lane, and fills in
// estimates. The forward pass begins where the last one ended, mixed with the
// share inertia of where that one began.
func (s Sweeper) Sweep(multipliers []float64, inertia float64, estimates []linear.Estimate) {
	for k, l := range s {
		estimates[k] = l.sweep(multipliers[k], inertia)
	}
}

// Breed replaces a lane by a copy of another, or of itself, disturbed by a wave
// of the given relative size. A large wave comes with new moves, which free the seam.
func (s Sweeper) Breed(lane, parent int, size float64) {
	child, from := s[lane], s[parent]
	copy(child.run.x, from.run.x)
	copy(child.run.adjoint, from.run.adjoint)
	child.stateFactor, child.adjointFactor = from.stateFactor, from.adjointFactor
	if child.run.SetMoves(from.run.Moves); size > 0.3 {
		child.run.Scatter(child.random)
	}
	child.addWave(size)
}

// Result returns the moves of a lane's last forward pass, and the state that they led to.
func (s Sweeper) Result(lane int) (moves []reference.Move, state []float64) {
	r := s[lane].run
	return CloneMoves(r.Moves), slices.Clone(s[lane].window(r.x, len(r.Moves)))
}

// Adopt continues every lane from a schedule of the same period, and the state that it led to.
func (s Sweeper) Adopt(moves []reference.Move, state []float64, multiplier float64) {
	s[0].adopt(moves, state, multiplier)
	for lane := 1; lane < len(s); lane++ {
		s.Breed(lane, 0, 0.04*float64(lane))
	}
}

func (s *lane) restart() {
	s.run.Scatter(s.random)
	clear(s.run.x)
	clear(s.run.adjoint)
	clear(s.run.target)
	s.stateFactor, s.adjointFactor = 1, 1
	s.addWave(1)
}

func (s *lane) adopt(moves []reference.Move, state []float64, multiplier float64) {
	r := s.run
	r.SetMoves(moves)
	s.setMultiplier(multiplier)
	copy(s.window(r.x, 0), state)
	r.Play()
	for range 64 { // the adjoint must fit the schedule before it guides any change
		s.backward()
		s.adjointFactor = 1 / floats.Norm(s.window(r.adjoint, 0), 2)
	}
	end := s.window(r.x, len(r.Moves))
	s.adjointFactor = 1 / floats.Dot(s.window(r.adjoint, 0), end)
	s.stateFactor = 1 / floats.Norm(end, 2)
}

func (s *lane) window(history []float64, t int) []float64 {
	return history[t*s.run.n:][:(s.run.depth+1)*s.run.n]
}

func (s *lane) addWave(size float64) {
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

func (s *lane) setMultiplier(multiplier float64) {
	for i := range s.run.Stepsizes {
		s.run.Stepsizes[i] = multiplier
	}
}

func (s *lane) backward() {
	r := s.run
	end := s.window(r.adjoint, len(r.Moves))
	copy(end, s.window(r.adjoint, 0))
	rescale(end, s.adjointFactor)
	clear(r.adjoint[:len(r.Moves)*r.n])
	r.backward()
}

func rescale(x []float64, factor float64) {
	for k, v := range x {
		if v *= factor; math.Abs(v) < 1e-100 {
			v = 0 // subnormal numbers are slow
		}
		x[k] = v
	}
}

func (s *lane) sweep(multiplier, inertia float64) linear.Estimate {
	r, period := s.run, len(s.run.Moves)
	s.setMultiplier(multiplier)
	s.backward()
	start, end := s.window(r.x, 0), s.window(r.x, period)
	// A mode that changes sign each period is as good as one that keeps it.
	factor := math.Copysign(s.stateFactor, floats.Dot(s.window(r.adjoint, 0), end))
	for k, v := range end {
		start[k] = inertia*start[k] + (1-inertia)*factor*v
	}
	rescale(start, 1/floats.Norm(start, 2))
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
		s.restart()
	}
	return estimate
}
