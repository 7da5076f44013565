package adjoint

import (
	"math"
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

// improve takes up to the given number of steps. A nil search does nothing.
func (s *startSearch) improve(steps int) {
	if s == nil || math.IsInf(s.Value, -1) {
		return
	}
	x, value, gradient := slices.Clone(s.X(0)), s.Value, s.gradient()
	direction, length, atX := s.direction(x, gradient), 1.0, true
	for range steps {
		next := floats.AddScaledTo(make([]float64, s.n), x, length, direction)
		if s.Problem.Project(next); slices.Equal(next, x) {
			break
		}
		s.SetStart(next)
		s.Refresh()
		if atX = s.Value > value; !atX {
			length /= backtrack
			continue
		}
		nextGradient := s.gradient()
		step, fall := floats.SubTo(x, next, x), floats.SubTo(gradient, gradient, nextGradient)
		if curvature := floats.Dot(step, fall); curvature > 0 {
			s.history = append(s.history[max(len(s.history)-rememberedSecants+1, 0):], secant{step, fall, curvature})
			length = 1
		} else {
			length *= stretch
		}
		x, value, gradient = next, s.Value, nextGradient
		direction = s.direction(x, gradient)
	}
	if !atX {
		s.history = s.history[(len(s.history)+1)/2:]
		s.SetStart(x)
		s.Refresh()
	}
}

// gradient returns the goal's gradient in the start, which every row of the
// history before step 0 repeats.
func (s *startSearch) gradient() []float64 {
	multiple := s.differentiate()
	gradient := make([]float64, s.n)
	for t := -s.depth; t <= 0; t++ {
		floats.AddScaled(gradient, 1/multiple, s.sensitivity(t))
	}
	return gradient
}

// direction is the two-loop recursion, from the metric Γ⁻¹, over the variables
// that the gradient does not press against a bound.
func (s *startSearch) direction(x, gradient []float64) []float64 {
	metric := make([]float64, s.n)
	for i := range s.Problem.Agents() {
		box, bounded := s.Problem.Set(i).(reference.Box)
		from, to := s.Problem.Block(i)
		for k := from; k < to; k++ {
			if !bounded || !Pressed(box, k-from, x[k], gradient[k]) {
				metric[k] = s.stepsize(i, k)
			}
		}
	}
	hold := func(v []float64) {
		for k, weight := range metric {
			if weight == 0 {
				v[k] = 0
			}
		}
	}
	d, weights := slices.Clone(gradient), make([]float64, len(s.history))
	hold(d)
	for k, pair := range slices.Backward(s.history) {
		weights[k] = floats.Dot(pair.step, d) / pair.curvature
		floats.AddScaled(d, -weights[k], pair.fall)
	}
	size := s.motion(s.perStepsize)
	if len(s.history) > 0 {
		last := s.history[len(s.history)-1]
		if bend := floats.Dot(last.fall, floats.MulTo(s.product, metric, last.fall)); bend > 0 {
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
