package reference

import "slices"

// scatteredCopy is about how many times more it costs to copy a variable alone than in a whole row.
const scatteredCopy = 32

// history is a ring of the latest iterates, which grows to its depth as time passes.
type history struct {
	p     *Problem
	depth int
	rows  [][]float64
	// updated is a ring of the agents that updated at each of the latest steps. It is nil
	// where so many may do so that whole rows are copied faster.
	updated [][]int
}

func newHistory(p *Problem, start []float64) *history {
	h := &history{p: p, depth: p.LongestDelay() + 2, rows: [][]float64{slices.Clone(start)}}
	if h.depth <= p.Agents()/p.Threads()/scatteredCopy {
		h.updated = make([][]int, h.depth-1)
	}
	return h
}

// at returns x(t), which must be one of the latest.
func (h *history) at(t int) []float64 { return h.rows[t%h.depth] }

// extend returns the row for x(t+1) as a copy of x(t). Only the given agents may then change it.
// The row held the oldest iterate, so only the blocks that were updated since need a copy.
func (h *history) extend(t int, working []int) []float64 {
	x := h.at(t)
	if t+1 < h.depth {
		h.rows = append(h.rows, slices.Clone(x))
	}
	next := h.at(t + 1)
	if h.updated == nil {
		copy(next, x)
		return next
	}
	for _, agents := range h.updated {
		for _, i := range agents {
			from, to := h.p.Block(i)
			copy(next[from:to], x[from:to])
		}
	}
	oldest := t % len(h.updated)
	h.updated[oldest] = append(h.updated[oldest][:0], working...)
	return next
}
