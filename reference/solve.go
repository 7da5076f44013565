package reference

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// A Solution is where a run stopped.
type Solution struct {
	X         []float64
	Value     float64 // [Problem.Cost] at X
	Residual  float64 // [Problem.Residual] at X
	Steps     int
	Converged bool // whether Residual met the tolerance
}

// Solve runs until the residual is at most tolerance, or for maxSteps. When a
// run that has begun ends in an error, the solution is still where it stopped.
func (r Run) Solve(ctx context.Context, tolerance float64, maxSteps int) (Solution, error) {
	return r.SolveObserved(ctx, tolerance, maxSteps, nil)
}

// SolveObserved is [Run.Solve], and shows each step to observe as [Run.Observe] does.
func (r Run) SolveObserved(ctx context.Context, tolerance float64, maxSteps int, observe func(Step) bool) (Solution, error) {
	if err := r.Check(); err != nil {
		return Solution{}, err
	}
	test := newStoppingTest(r.Problem, tolerance)
	if test.measureAll(r.Start) {
		maxSteps = 0
	}
	var s Solution
	var err error
	s.X, err = r.iterate(ctx, maxSteps, func(step Step, working []int) bool {
		s.Steps = step.Time + 1
		goOn := observe == nil || observe(step)
		return goOn && !test.met(step.After, working)
	})
	s.Value, s.Residual = r.Problem.Cost(s.X), r.Problem.Residual(s.X)
	s.Converged = s.Residual <= tolerance
	return s, err
}

// A stoppingTest finds the first iterate whose residual is within a tolerance, without forming
// the whole residual at every step. An update changes only its neighbours' blocks of the residual,
// and while the blocks that are still known exceed the tolerance, the whole does too.
type stoppingTest struct {
	p         *Problem
	tolerance float64
	residual  []float64
	// shares holds the square of each block over that of the tolerance, in units of 1/wholeShare,
	// and sum their total. They are whole numbers, so that taking one out leaves no rounding.
	shares []int64
	sum    int64
	// A block that has changed is stale, and has no share. The queue lists each such block once.
	stale []bool
	queue []int
	// largest is the largest block when all were last measured. Mostly it decides alone.
	largest int
}

const (
	wholeShare = 1 << 32
	// clearShare is above wholeShare by more than any rounding of a norm.
	clearShare = wholeShare + wholeShare>>16
	// Once one block in manyStale is stale, one pass for the whole gradient may be cheaper.
	manyStale = 8
)

func newStoppingTest(p *Problem, tolerance float64) *stoppingTest {
	return &stoppingTest{
		p:         p,
		tolerance: tolerance,
		residual:  make([]float64, p.Dim()),
		shares:    make([]int64, p.Agents()),
		stale:     make([]bool, p.Agents()),
	}
}

// met reports whether the residual at x is within the tolerance. Since the last call, only the
// given agents have changed x.
func (s *stoppingTest) met(x []float64, working []int) bool {
	for _, i := range working {
		s.forget(i)
		neighbours, _ := s.p.lipschitz.Row(i)
		for _, j := range neighbours {
			s.forget(j)
		}
	}
	if s.sum <= clearShare && s.stale[s.largest] {
		s.measure(x, s.largest)
	}
	for s.sum <= clearShare && len(s.queue) > 0 && len(s.queue) < s.p.Agents()/manyStale {
		last := len(s.queue) - 1
		i := s.queue[last]
		s.queue, s.stale[i] = s.queue[:last], false
		s.measure(x, i)
	}
	return s.sum <= clearShare && s.measureAll(x)
}

func (s *stoppingTest) forget(i int) {
	s.sum -= s.shares[i]
	s.shares[i] = 0
	if !s.stale[i] {
		s.stale[i] = true
		s.queue = append(s.queue, i)
	}
}

// measure brings the share of block i up to date.
func (s *stoppingTest) measure(x []float64, i int) {
	from, to := s.p.Block(i)
	s.p.Objective().Gradient(s.residual[from:to], x, from)
	s.account(x, i)
}

// measureAll brings every share up to date, and compares [Problem.Residual] with the tolerance.
func (s *stoppingTest) measureAll(x []float64) (met bool) {
	s.p.Objective().Gradient(s.residual, x, 0)
	clear(s.stale)
	s.queue = s.queue[:0]
	greatest := 0.0
	for i := range s.shares {
		size := s.account(x, i)
		if size > greatest {
			s.largest, greatest = i, size
		}
	}
	return floats.Norm(s.residual, 2) <= s.tolerance
}

// account turns block i of a gradient into that of the residual, and returns its length.
func (s *stoppingTest) account(x []float64, i int) (size float64) {
	s.p.gradientToResidual(s.residual, x, i)
	from, to := s.p.Block(i)
	size = floats.Norm(s.residual[from:to], 2)

	var share int64
	if !(size <= s.tolerance) { // NaN is no reason to stop
		share = 2 * wholeShare
	}
	if ratio := size / s.tolerance; ratio >= 0 && ratio*ratio < 2 {
		share = int64(ratio * ratio * wholeShare)
	}
	s.sum += share - s.shares[i]
	s.shares[i] = share
	return size
}
