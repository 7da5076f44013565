package reference

import (
	"errors"
	"fmt"
	"slices"
)

// CheckStepsizes returns an error unless each agent has a finite, positive
// stepsize. With boxes or no sets, each variable may have its own instead.
func (p *Problem) CheckStepsizes(stepsizes []float64) error {
	switch {
	case len(stepsizes) == p.Agents():
	case len(stepsizes) == p.Dim():
		if _, boxed := p.Bounds(); !boxed {
			return errors.New("a stepsize for each variable works with boxes or no constraints, and not with another set such as a ball or a simplex")
		}
	case p.Dim() == p.Agents():
		return fmt.Errorf("there are %d stepsizes for %d agents", len(stepsizes), p.Agents())
	default:
		return fmt.Errorf("there are %d stepsizes for %d agents and %d variables", len(stepsizes), p.Agents(), p.Dim())
	}
	for i, stepsize := range stepsizes {
		if stepsize <= 0 || !finite(stepsize) {
			return fmt.Errorf("stepsizes[%d] is %v, but it must be finite and positive", i, stepsize)
		}
	}
	return nil
}

// VariableStepsizes returns, as a new slice, the stepsize of each variable.
// The stepsizes must pass [Problem.CheckStepsizes].
func (p *Problem) VariableStepsizes(stepsizes []float64) []float64 {
	if len(stepsizes) == p.Dim() {
		return slices.Clone(stepsizes)
	}
	each := make([]float64, 0, p.Dim())
	for i, size := range p.spec.Blocks {
		for range size {
			each = append(each, stepsizes[i])
		}
	}
	return each
}

// AgentStepsizes returns, as a new slice, the greatest stepsize of each agent.
// The stepsizes must pass [Problem.CheckStepsizes].
func (p *Problem) AgentStepsizes(stepsizes []float64) []float64 {
	if len(stepsizes) == p.Agents() {
		return slices.Clone(stepsizes)
	}
	greatest := make([]float64, p.Agents())
	for i := range greatest {
		from, to := p.Block(i)
		greatest[i] = slices.Max(stepsizes[from:to])
	}
	return greatest
}

// Owners returns the agent of each entry in a list of the given length, which
// has one entry for each agent, or else one for each variable.
func (p *Problem) Owners(length int) []int {
	if length == p.Agents() {
		return upTo(length)
	}
	return blockOwners(p.offsets)
}
