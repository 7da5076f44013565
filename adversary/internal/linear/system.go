// Package linear is Algorithm 1 on a quadratic with no constraints and no
// linear term, where a schedule is a product of matrices and has a growth rate.
package linear

import (
	"math"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// supported lists the features that a System keeps, and then those that it leaves to its maker,
// who gives the Hessian.
const (
	supported = feature.Network | feature.Momentum | feature.Jitter | leftOut
	leftOut   = feature.Proximal | feature.Losses | feature.UsersOwn
)

// A System is a recurrence with no shift, at any multiple of its stepsizes, in the
// coordinates x_i/√γ_i. These make Q's entries comparable however the problem is scaled.
type System struct {
	// Affine has the scaled Q, and stepsizes of 1. Its problem has that objective, and the
	// original's network.
	*recurrence.Affine
	// Features holds those of the original's that are left.
	Features feature.Set
	// Unit holds √γ for each variable: what 1 stands for in the original.
	Unit []float64

	// values holds the entries of Q, and ends where each row of them ends.
	values []float64
	ends   []int
	depth  int
}

// New scales a recurrence with the Hessian q: its problem's own, or that at some point.
func New(rule *recurrence.Recurrence, q *reference.Matrix) (*System, error) {
	p, n := rule.Problem, rule.Problem.Dim()
	if err := supported.Check("the linear system", p.Features()); err != nil {
		return nil, err
	}
	s := &System{Features: p.Features() &^ leftOut, Unit: make([]float64, n), depth: p.LongestDelay()}
	for k, stepsize := range rule.Stepsizes {
		s.Unit[k] = math.Sqrt(stepsize)
	}
	entries := make([]reference.Entry, 0, q.Nonzeros())
	for e := range q.Entries() {
		e.Value *= s.Unit[e.Row] * s.Unit[e.Column]
		entries = append(entries, e)
	}
	scaled, err := reference.NewMatrix(n, n, entries)
	if err != nil {
		return nil, err
	}
	objective, err := reference.NewQuadratic(scaled, nil)
	if err != nil {
		return nil, err
	}
	spec := p.Spec()
	spec.Objective = sameLinks{Quadratic: objective, lipschitz: p.Lipschitz()}
	spec.Sets, spec.Start, spec.L1 = nil, nil, nil
	problem, err := reference.NewProblem(spec)
	if err != nil {
		return nil, err
	}
	s.Affine = rule.For(problem, slices.Repeat([]float64{1}, n)).Affine(objective.Q(), nil)
	for row := range n {
		_, values := s.Q.Row(row)
		s.values = append(s.values, values...)
		s.ends = append(s.ends, len(s.values))
	}
	return s, nil
}

// sameLinks keeps the original problem's L, so that a move means the same in
// both problems even where the Hessian happens to have zeros.
type sameLinks struct {
	*reference.Quadratic
	lipschitz *reference.Matrix
}

func (f sameLinks) Lipschitz([]int) (*reference.Matrix, error) { return f.lipschitz, nil }

// StepCost is the work of one step of a replay, in multiplications.
func (s *System) StepCost() float64 {
	const rowWork, callWork = 6, 10 // estimates of what a row and a step cost beyond their entries
	return float64(s.Q.Nonzeros() + rowWork*(1+len(s.Past))*len(s.Unit) + callWork)
}

// An Estimate is what a sweep learns about the schedule that it is improving.
type Estimate struct {
	// Growth is the logarithm of the growth per step: the lesser of what the
	// adjoint and the norm measure, which agree once the schedule has settled.
	Growth float64
	// Slope is the derivative of Growth in the logarithm of the gain.
	Slope float64
}
