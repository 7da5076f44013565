// Package linear is Algorithm 1 on a quadratic with no constraints and no
// linear term, where a schedule is a product of matrices and has a growth rate.
package linear

import (
	"math"

	"example.com/stalemate/reference"
)

// A System is the recurrence x_i(t+1) = x_i(t) − c·γ_i Σ_j Q_ij x_j(t − age), for
// any gain c, in the coordinates x_i/√γ_i. These make Q's entries
// comparable however the problem is scaled.
type System struct {
	// Problem has the scaled Q as its objective and the original's network. Its
	// stepsizes are all c.
	Problem *reference.Problem
	Q       *reference.Matrix
	// Unit holds √γ for each variable: what 1 stands for in the original.
	Unit []float64

	// linkOf holds the link that each entry of Q is read over, or −1 if it is always fresh.
	linkOf []int32
	// values holds those entries, and ends where each row of them ends.
	values []float64
	ends   []int
	depth  int
}

// New scales the Hessian q of p, or of its linearisation at some point. The
// stepsizes are for each agent or each variable.
func New(p *reference.Problem, q *reference.Matrix, stepsizes []float64) (*System, error) {
	n := p.Dim()
	s := &System{Unit: make([]float64, n), depth: p.LongestDelay()}
	owner := p.Owners(n)
	for k, stepsize := range p.VariableStepsizes(stepsizes) {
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
	s.Problem, err = reference.NewProblem(spec)
	if err != nil {
		return nil, err
	}
	s.Q = objective.Q()
	for e := range s.Q.Entries() {
		link, found := p.LinkIndex(owner[e.Row], owner[e.Column])
		if !found {
			link = -1
		}
		s.linkOf = append(s.linkOf, int32(link))
	}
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

// LinkOf returns the link over which an entry of Q is read, counting entries row by
// row, or −1 if it is always fresh.
func (s *System) LinkOf(entry int) int { return int(s.linkOf[entry]) }

// StepCost is the work of one step of a replay, in multiplications.
func (s *System) StepCost() float64 {
	const rowWork, callWork = 6, 10 // estimates of what a row and a step cost beyond their entries
	return float64(s.Q.Nonzeros() + rowWork*len(s.Unit) + callWork)
}

// An Estimate is what a sweep learns about the schedule that it is improving.
type Estimate struct {
	// Growth is the logarithm of the growth per step: the lesser of what the
	// adjoint and the norm measure, which agree once the schedule has settled.
	Growth float64
	// Slope is the derivative of Growth in the logarithm of the gain.
	Slope float64
}
