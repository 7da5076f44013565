package reference

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Ball is the set ‖x − Center‖ ≤ Radius. A nil Center is the origin.
type Ball struct {
	Center []float64
	Radius float64
}

func init() {
	setKinds["ball"] = SetKind{"ball", "radius", "center", func(radius float64, center []float64) Set { return Ball{center, radius} }}
}

func (b Ball) parameters() (string, float64, []float64) { return "ball", b.Radius, b.Center }

// Project implements [Set].
func (b Ball) Project(x []float64) {
	center := b.Center
	if center == nil {
		center = make([]float64, len(x))
	}
	distance := floats.Distance(x, center, 2)
	if !(distance > b.Radius) {
		return
	}
	floats.Sub(x, center)
	if !finite(distance) { // only the direction matters, and its length must not overflow
		floats.Scale(0x1p-64, x)
		distance = floats.Norm(x, 2)
	}
	for k, c := range center {
		x[k] = c + float64(x[k]/distance*b.Radius)
	}
}

// Check implements [Set].
func (b Ball) Check(dim int) error {
	if b.Radius < 0 {
		return fmt.Errorf("the ball is empty: its radius is %v", b.Radius)
	}
	if !finite(b.Radius) {
		return fmt.Errorf("the ball's radius is %v, not a finite number", b.Radius)
	}
	if b.Center == nil {
		return nil
	}
	return checkVector("the ball's center", b.Center, dim)
}

func (b Ball) clone() builtInSet { return Ball{slices.Clone(b.Center), b.Radius} }

func (b Ball) extent(k int) Extent {
	center := 0.0
	if b.Center != nil {
		center = b.Center[k]
	}
	return Extent{Lower: -up(b.Radius - center), Upper: up(center + b.Radius), Anchor: center, Radius: b.Radius}
}

func (b Ball) tolerance(x []float64) float64 { return projectionRounding(x, b.Radius) }

// projectGradient adds to g the part of x − g that lies outside the ball.
func (b Ball) projectGradient(g, x []float64) {
	if b.Center != nil {
		x = floats.SubTo(make([]float64, len(x)), x, b.Center)
	}
	y := floats.SubTo(make([]float64, len(x)), x, g)
	switch distance := floats.Norm(y, 2); {
	case distance <= b.Radius:
	case distance <= 2*b.Radius && finite(distance):
		floats.AddScaled(g, (distance-b.Radius)/distance, y)
	default: // g is larger than the ball, and would cancel in that sum
		userSet{Ball{Radius: b.Radius}}.projectGradient(g, x)
	}
}
