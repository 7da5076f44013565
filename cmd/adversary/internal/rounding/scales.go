package rounding

import (
	"slices"

	"example.com/stalemate/reference"
)

// Scales is [reference.Problem.Scales], made fit to round. Working a scale out again
// can turn 0.9 into 0.8999999999999999, which would round down to 0.899999. So an
// agent whose stepsize is exactly the local rule's at a short scale gets that scale.
func Scales(p *reference.Problem, stepsizes []float64) ([]float64, error) {
	scales, err := p.Scales(stepsizes)
	if err != nil {
		return nil, err
	}
	used := p.AgentStepsizes(stepsizes)
	for _, scale := range []float64{slices.Min(scales), slices.Max(scales)} {
		short := Nearest.Shorten(scale)
		for i, stepsize := range p.LocalRule(short) {
			if stepsize == used[i] && scales[i] > 0 {
				scales[i] = short
			}
		}
	}
	return scales, nil
}
