package adjoint

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// A Sweeper improves the growth of one periodic schedule of a linear system. It
// is the counterpart of the fast sweeper, with blocks, rests and FIFO order.
type Sweeper struct {
	run                        *Run
	shapes                     linear.Shapes
	random                     *rand.Rand
	stateFactor, adjointFactor float64
}

// NewSweeper starts at random.
func NewSweeper(system *linear.System, period int, order reference.Order, shapes linear.Shapes, random *rand.Rand) *Sweeper {
	run := NewRun(system.Problem, make([]float64, system.Problem.Agents()), period, order)
	s := &Sweeper{run: run, shapes: shapes, random: random}
	s.run.periodic = true
	s.restart()
	return s
}

func (s *Sweeper) restart() {
	s.run.Scatter(s.random)
	clear(s.run.x)
	clear(s.run.adjoint)
	clear(s.run.target)
	s.stateFactor, s.adjointFactor = 1, 1
	s.Breed(0, 0, 1)
}

// Adopt continues from a schedule of the same period, and the state that it led to.
func (s *Sweeper) Adopt(moves []reference.Move, state []float64, multiplier float64) {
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

// Lanes returns 1: a sweep carries one schedule.
func (s *Sweeper) Lanes() int { return 1 }

func (s *Sweeper) window(history []float64, t int) []float64 {
	return history[t*s.run.n:][:(s.run.depth+1)*s.run.n]
}

// Breed disturbs the state by a wave of the given relative size.
func (s *Sweeper) Breed(_, _ int, size float64) {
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

func (s *Sweeper) setMultiplier(multiplier float64) {
	for i := range s.run.Stepsizes {
		s.run.Stepsizes[i] = multiplier
	}
}

func (s *Sweeper) backward() {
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

// Sweep makes one backward and one forward pass, and fills in the estimate. The
// forward pass begins where the last one ended, mixed with the share inertia of
// where that one began.
func (s *Sweeper) Sweep(multipliers []float64, inertia float64, estimates []linear.Estimate) {
	r, period := s.run, len(s.run.Moves)
	s.setMultiplier(multipliers[0])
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
	estimates[0] = linear.Estimate{
		Growth: math.Log(min(math.Abs(after/before), size)) / float64(period),
		Slope:  slope / math.Abs(before) / float64(period),
	}
	s.stateFactor, s.adjointFactor = 1/size, 1/after
	if product := math.Abs(s.stateFactor * s.adjointFactor); !(product > 0 && product < math.MaxFloat64) {
		estimates[0] = linear.Estimate{Growth: math.Inf(1)}
		if size < 1 {
			estimates[0].Growth = math.Inf(-1)
		}
		s.restart()
	}
}

// Result returns the moves of the last forward pass, and the state that they led to.
func (s *Sweeper) Result(int) (moves []reference.Move, state []float64) {
	return CloneMoves(s.run.Moves), slices.Clone(s.window(s.run.x, len(s.run.Moves)))
}
