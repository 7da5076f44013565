package certify

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A Limit is an agent, or the link between two, that holds stepsizes back.
type Limit struct {
	// Agents holds one agent, or the two ends of a link in increasing order.
	Agents []int
	// Share is its part of the load, from 0 to 1.
	Share float64
}

// Limits ranks the agents and the links, greatest first, by their share of the
// load: the top eigenvalue of Γ^½ (L∘(1 + D + D')) Γ^½. A share is the relative
// change in the load for a relative change in an agent's stepsize, or in a link's
// round trip 1 + D_ij + D_ji. It is a floating-point guide to where a smaller
// stepsize or a faster link helps most, and proves nothing. It takes each agent's
// greatest stepsize, and ignores a thread limit.
func Limits(p *reference.Problem, stepsizes []float64) (agents, links []Limit, err error) {
	if p == nil {
		return nil, nil, errors.New("the problem is missing")
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, nil, err
	}
	w := loads(p, p.Lipschitz())
	if w == nil {
		return nil, nil, nil
	}
	mode, load := criticalMode(w, p.AgentStepsizes(stepsizes))
	if !(load > 0) || math.IsInf(load, 0) {
		return nil, nil, nil
	}
	for i, x := range mode {
		agents = append(agents, Limit{[]int{i}, x * w.RowDot(i, mode) / load})
	}
	for e := range w.Entries() {
		if e.Row < e.Column {
			links = append(links, Limit{[]int{e.Row, e.Column}, 2 * mode[e.Row] * e.Value * mode[e.Column] / load})
		}
	}
	greatestFirst := func(a, b Limit) int { return cmp.Compare(b.Share, a.Share) }
	slices.SortStableFunc(agents, greatestFirst)
	slices.SortStableFunc(links, greatestFirst)
	return agents, links, nil
}

// criticalMode returns the Perron vector x of ΓW, by the power method, and x'Wx.
func criticalMode(w *reference.Matrix, stepsizes []float64) (mode []float64, load float64) {
	const work = 3e7
	mode, image := ones(len(stepsizes)), make([]float64, len(stepsizes))
	for range min(int(work)/(w.Nonzeros()+len(mode)), 2000) + 1 {
		for i, stepsize := range stepsizes {
			image[i] = stepsize * w.RowDot(i, mode)
		}
		// Keeping a part of the old vector stops the iteration from alternating.
		floats.Scale(0.25, mode)
		floats.AddScaled(mode, 0.75/floats.Max(image), image)
	}
	for i, x := range mode {
		load += x * w.RowDot(i, mode)
	}
	return mode, load
}
