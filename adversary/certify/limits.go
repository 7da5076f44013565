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
	return TopLimits(p, stepsizes, math.MaxInt)
}

// TopLimits returns the first few agents and links of [Limits], without holding every link.
func TopLimits(p *reference.Problem, stepsizes []float64, few int) (agents, links []Limit, err error) {
	if p == nil {
		return nil, nil, errors.New("the problem is missing")
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, nil, err
	}
	w := newLoads(p, p.Lipschitz())
	if w == nil || few <= 0 {
		return nil, nil, nil
	}
	mode, load := criticalMode(w, p.AgentStepsizes(stepsizes))
	if !(load > 0) || math.IsInf(load, 0) {
		return nil, nil, nil
	}
	least := math.Inf(-1) // that a link must beat
	for i, x := range mode {
		agents = append(agents, Limit{[]int{i}, x * w.rowDot(i, mode) / load})
		columns, values := w.Row(i)
		for e, j := range columns {
			if share := 2 * x * values[e] * mode[j] / load; i < j && share > least {
				links = append(links, Limit{[]int{i, j}, share})
			}
		}
		if len(links)/2 > few {
			links = greatest(links, few)
			least = links[few-1].Share
		}
	}
	return greatest(agents, few), greatest(links, few), nil
}

func greatest(limits []Limit, few int) []Limit {
	slices.SortStableFunc(limits, func(a, b Limit) int { return cmp.Compare(b.Share, a.Share) })
	return limits[:min(len(limits), few)]
}

// criticalMode returns the Perron vector x of ΓW, by the power method, and x'Wx.
func criticalMode(w *loads, stepsizes []float64) (mode []float64, load float64) {
	// The ranking settles long before the vector does. Keeping a part of the old vector
	// stops the iteration from alternating.
	const work, mostSteps, kept = 3e7, 2000, 0.25
	mode, image := ones(len(stepsizes)), make([]float64, len(stepsizes))
	for range min(int(work)/(w.Nonzeros()+len(mode)), mostSteps) + 1 {
		for i, stepsize := range stepsizes {
			image[i] = stepsize * w.rowDot(i, mode)
		}
		floats.Scale(kept, mode)
		floats.AddScaled(mode, (1-kept)/floats.Max(image), image)
	}
	for i, x := range mode {
		load += x * w.rowDot(i, mode)
	}
	return mode, load
}
