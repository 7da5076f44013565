package adjoint

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A startSearch improves a climber's start by projected L-BFGS steps. Unlike a
// library optimiser it keeps its curvature while the moves, and so the function,
// change under it.
type startSearch struct {
	*Climber
	history []secant
	// x is the best start so far, with its value and gradient.
	x, gradient []float64
	value       float64
	// The next start to try is x + length·direction.
	direction []float64
	length    float64
	// away says that the run's start is a failed trial, not x.
	away bool
}

// A secant is a step of the start, and the fall of the gradient along it.
type secant struct {
	step, fall []float64
	curvature  float64
}

const (
	rememberedSecants = 24
	// A step that fails is cut hard, since each trial costs a whole run. One that
	// meets no curvature is stretched.
	backtrack, stretch = 5, 3
)

// begin stands at the run's start.
func (s *startSearch) begin(here slope) {
	s.length = 1
	s.standAt(here)
}

func (s *startSearch) standAt(here slope) {
	s.x, s.value, s.gradient, s.away = slices.Clone(s.X(0)), s.Value, here.gradient, false
	s.direction = s.newDirection(s.x, here)
}

// propose gives the run the next start to try, unless that is no change.
func (s *startSearch) propose() bool {
	next := floats.AddScaledTo(s.scratch, s.x, s.length, s.direction)
	s.Problem.Project(next)
	if slices.Equal(next, s.x) {
		return false
	}
	s.SetStart(next)
	return true
}

// judge reports whether the start that was tried is better.
func (s *startSearch) judge() bool {
	s.away = !(s.Value > s.value)
	if s.away {
		s.length /= backtrack
	}
	return !s.away
}

// accept moves to a better start.
func (s *startSearch) accept(here slope) {
	step, fall := floats.SubTo(s.x, s.X(0), s.x), floats.SubTo(s.gradient, s.gradient, here.gradient)
	if curvature := floats.Dot(step, fall); curvature > 0 {
		oldest := max(len(s.history)-rememberedSecants+1, 0)
		s.history = append(s.history[oldest:], secant{step: step, fall: fall, curvature: curvature})
		s.length = 1
	} else {
		s.length *= stretch
	}
	s.standAt(here)
}

// goBack gives the run the best start again, and reports whether it had another.
// Curvature that misled is half forgotten.
func (s *startSearch) goBack() bool {
	if s.away {
		s.history = s.history[(len(s.history)+1)/2:]
		s.SetStart(s.x)
	}
	return s.away
}

// newDirection is the two-loop recursion, from the metric Γ⁻¹, over the variables
// that the gradient does not press against a bound.
func (s *startSearch) newDirection(x []float64, here slope) []float64 {
	metric := slices.Clone(s.Stepsizes)
	for k, push := range here.gradient {
		if s.boxed && Pressed(s.box, k, x[k], push) {
			metric[k] = 0
		}
	}
	hold := func(v []float64) {
		for k, weight := range metric {
			if weight == 0 {
				v[k] = 0
			}
		}
	}
	d, weights := slices.Clone(here.gradient), make([]float64, len(s.history))
	hold(d)
	for k, pair := range slices.Backward(s.history) {
		weights[k] = floats.Dot(pair.step, d) / pair.curvature
		floats.AddScaled(d, -weights[k], pair.fall)
	}
	size := here.motion
	if len(s.history) > 0 {
		last := s.history[len(s.history)-1]
		if bend := floats.Dot(last.fall, floats.MulTo(s.scratch, metric, last.fall)); bend > 0 {
			size = last.curvature / bend
		}
	}
	floats.Mul(d, metric)
	floats.Scale(size, d)
	for k, pair := range s.history {
		floats.AddScaled(d, weights[k]-floats.Dot(pair.fall, d)/pair.curvature, pair.step)
	}
	hold(d)
	return d
}

// Pressed reports whether a push on variable k of a box, now at x, meets a bound.
func Pressed(box reference.Box, k int, x, push float64) bool {
	return x == box.Lower[k] && push < 0 || x == box.Upper[k] && push > 0
}
