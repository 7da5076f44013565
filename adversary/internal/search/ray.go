package search

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/reference"
)

// A Ray is the multiples of a direction: the user's stepsizes, or the local rule. The user
// calls such a multiple a scale, and
//
//	scale = gain · unit,
//
// where the unit is the power of ten that brings the gains near 1. So the sweeps stay
// within float32 whatever the direction's size, and a gain has the digits of its scale.
type Ray struct {
	p *reference.Problem
	// direction is nil for the local rule.
	direction []float64
	unit      float64
	// bound is that of the ray's task.
	bound float64
}

// ErrFarDirection reports a direction whose multiples near the bound are out of range.
var ErrFarDirection = errors.New("the direction is too far from the paper's stepsizes for float64")

// NewRay returns the ray along a direction, for which nil is the local rule, and the task
// of searching it.
func NewRay(p *reference.Problem, direction []float64, settings Settings) (*Ray, *Task, error) {
	stepsizes := direction
	if direction == nil && p != nil {
		stepsizes = p.LocalRule(1)
		if err := p.CheckStepsizes(stepsizes); err != nil {
			return nil, nil, fmt.Errorf("the paper's stepsizes do not fit in float64, so rescale f: %w", err)
		}
	}
	task, err := NewTask(p, stepsizes, settings)
	if err != nil {
		return nil, nil, err
	}
	unit := math.Pow10(int(math.Round(math.Log10(task.Bound))))
	ray := &Ray{p: p, direction: direction, unit: unit, bound: task.Bound / unit}
	task.Base = ray.Stepsizes(1)
	task.Bound = ray.bound
	if err := p.CheckStepsizes(task.Base); err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrFarDirection, err)
	}
	return ray, task, nil
}

// Scale returns the multiple of the direction that a gain stands for. It is 0 for +Inf,
// which is the gain of nothing found.
func (r *Ray) Scale(gain float64) float64 {
	if math.IsInf(gain, 1) {
		return 0
	}
	return digits.Round(gain*r.unit, digits.Exact)
}

// Stepsizes returns, to the last bit, the stepsizes that a user would get from the gain's scale.
func (r *Ray) Stepsizes(gain float64) []float64 {
	if r.direction == nil {
		return r.p.LocalRule(r.Scale(gain))
	}
	return floats.ScaleTo(make([]float64, len(r.direction)), r.Scale(gain), r.direction)
}
