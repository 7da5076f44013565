package linear

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Shapes are random unit vectors, from rough ones to ones that Q hardly resists.
type Shapes [][]float64

const (
	// shapeFamilies is enough random vectors that one has a part along any given mode.
	shapeFamilies = 4
	// Each shape is smoothed smoothingRatio times as long as the last, so that it differs plainly.
	smoothingRatio = 4
	// One wave in wavesPerHarmonic goes on to the next frequency.
	wavesPerHarmonic = 4
	// An ellipse is a power of a uniform number, so mostly thin, and never a line, which could not turn.
	thinnest, thinning = 0.02, 3
)

// NewShapes smooths random vectors by more and more fresh steps, up to the given number.
func (s *System) NewShapes(random *rand.Rand, steps int) Shapes {
	n := len(s.Unit)
	damping := make([]float64, n)
	for k := range n {
		_, values := s.Q.Row(k)
		if size := floats.Norm(values, 1); size > 0 {
			damping[k] = 1 / size
		}
	}
	var shapes Shapes
	for range shapeFamilies {
		x := make([]float64, n)
		for k := range x {
			x[k] = random.NormFloat64()
		}
		for step, due := 0, 0; step <= steps; step++ {
			if step == due {
				if size := floats.Norm(x, 2); size > 0 && size < math.MaxFloat64 {
					floats.Scale(1/size, x)
					shapes = append(shapes, slices.Clone(x))
				}
				due = smoothingRatio * max(1, due)
			}
			for k := range x {
				x[k] -= damping[k] * s.Q.RowDot(k, x)
			}
		}
	}
	return shapes
}

// A Wave is a guess at a growing mode: one slow oscillation of the whole
// network. Sweeps that start from noise settle on patches that oscillate out of
// step with each other, which are harder to sustain.
type Wave struct {
	along, across []float64
	ellipse       float64
	frequency     float64
	// Lead is how far the adjoint is ahead of the state, in steps.
	Lead float64
}

// Wave draws a wave that repeats, up to its sign, with the given period. Most
// are of the lowest frequency and nearly standing, as most growing modes are.
func (shapes Shapes) Wave(random *rand.Rand, period int) Wave {
	halfTurns := 1
	for halfTurns < period && random.IntN(wavesPerHarmonic) == 0 {
		halfTurns++
	}
	w := Wave{
		along: shapes[random.IntN(len(shapes))], across: shapes[random.IntN(len(shapes))],
		ellipse: thinnest + math.Pow(random.Float64(), thinning), frequency: math.Pi * float64(halfTurns) / float64(period),
	}
	w.Lead = random.Float64() * math.Pi / 2 / w.frequency
	return w
}

// At sets x to the wave at time t.
func (w Wave) At(x []float64, t float64) {
	sin, cos := math.Sincos(w.frequency * t)
	floats.ScaleTo(x, cos, w.along)
	floats.AddScaled(x, w.ellipse*sin, w.across)
}
