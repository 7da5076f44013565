package draw

import (
	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// Start draws a point of X for a given problem: its own start, unless that is
// stationary, or one that lies from a hundredth to ten times its size away.
func Start(s Source, p *reference.Problem) []float64 {
	start := p.Start()
	if s.OneIn(4) && p.Residual(start) > 0 {
		return start
	}
	size := floats.Norm(start, 2)
	if size == 0 {
		size = 1
	}
	reach := size * OneOf(s, 1, 10, 0.01)
	for k := range start {
		start[k] += reach * float64(2*s(-10, 10)+1) / 20
	}
	p.Project(start)
	return start
}
