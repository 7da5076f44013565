package unbounded

import (
	"slices"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/reference"
)

// Steerable reports whether a table can prove anything: each read must be free to take any
// age by itself, and every agent to update at every step.
func Steerable(plan *replay.Plan, order reference.Order) bool {
	p := plan.Problem
	return order == reference.AnyOrder && p.Agents() == p.Dim() && p.Threads() == p.Agents() && p.LongestDelay() > 0 &&
		!slices.ContainsFunc(plan.Stepsizes, replay.Extreme)
}

// Delayed reports whether agent i can read something stale that matters to it.
func Delayed(plan *replay.Plan, i int) bool {
	sources, _ := plan.Form.Q.Row(i)
	return slices.ContainsFunc(sources, func(j int) bool { return plan.Problem.Delay(i, j) > 0 })
}

// A Network is part of a problem with one variable an agent, numbered anew. Its
// first Steered agents choose their ages and rest as listed. The others read
// fresh and never rest.
type Network struct {
	// Variables holds those that were listed, and then their neighbours.
	Variables []int
	Stepsizes []float64
	Steered   int
	// Depth is the greatest age that is read.
	Depth int
	// Reads holds each agent's row of Q, within Variables.
	Reads [][]Read

	plan      *replay.Plan
	low, high []float64 // by age and variable: the extremes of the newest values
	resting   []bool
	entries   int
}

// A Read is an entry of Q.
type Read struct {
	Source, Delay int32
	Value         float64
}

// NewNetwork returns the part on the listed variables, with ages up to depth. It
// is nil if they are not distinct variables, or a steered one has no stale read.
func NewNetwork(plan *replay.Plan, listed []int, steered, depth int) *Network {
	n := &Network{Variables: slices.Clone(listed), Steered: steered, plan: plan, resting: make([]bool, len(plan.Stepsizes))}
	place := slices.Repeat([]int32{-1}, len(plan.Stepsizes))
	for i, k := range listed {
		if k < 0 || k >= len(place) || place[k] >= 0 || i < steered && !Delayed(plan, k) {
			return nil
		}
		place[k] = int32(i)
	}
	for i := 0; i < len(n.Variables); i++ {
		k := n.Variables[i]
		sources, values := plan.Form.Q.Row(k)
		reads := make([]Read, 0, len(sources))
		for e, j := range sources {
			if place[j] < 0 && i < len(listed) {
				place[j], n.Variables = int32(len(n.Variables)), append(n.Variables, j)
			}
			delay := 0
			if i < steered {
				delay = min(plan.Problem.Delay(k, j), depth)
			}
			if place[j] >= 0 {
				reads, n.Depth = append(reads, Read{place[j], int32(delay), values[e]}), max(n.Depth, delay)
			}
		}
		n.Reads, n.Stepsizes, n.entries = append(n.Reads, reads), append(n.Stepsizes, plan.Stepsizes[k]), n.entries+len(reads)
	}
	return n
}

// StepCost is the work of one step.
func (n *Network) StepCost() float64 {
	return float64(3*n.entries+(2*n.Depth+10)*len(n.Variables)) + float64(len(n.resting))/16
}

// Look prepares step t from the last Depth+1 iterates, oldest first. Each is known
// only to within its radii, which may be nil.
func (n *Network) Look(t int, past, radii [][]float64) {
	n.plan.MarkResting(n.resting, t)
	size := len(n.Variables)
	if n.low == nil {
		n.low, n.high = make([]float64, (n.Depth+1)*size), make([]float64, (n.Depth+1)*size)
	}
	for age := range n.Depth + 1 {
		for j, x := range past[n.Depth-age] {
			low, high, cell := x, x, age*size+j
			if radii != nil {
				low, high = x+radii[n.Depth-age][j], x-radii[n.Depth-age][j]
			}
			if age > 0 {
				low, high = min(low, n.low[cell-size]), max(high, n.high[cell-size])
			}
			n.low[cell], n.high[cell] = low, high
		}
	}
}

// Reach says that steered agent i can make its next value at most low, and can
// make it at least high, but for rounding.
func (n *Network) Reach(i int) (low, high float64) {
	if n.resting[n.Variables[i]] {
		return n.low[i], n.high[i]
	}
	up, down := 0.0, 0.0
	for _, read := range n.Reads[i] {
		cell := int(read.Delay)*len(n.Variables) + int(read.Source)
		a, b := float64(read.Value*n.high[cell]), float64(read.Value*n.low[cell])
		if read.Value < 0 {
			a, b = b, a
		}
		up, down = up+a, down+b
	}
	return n.low[i] - float64(n.Stepsizes[i]*up), n.high[i] - float64(n.Stepsizes[i]*down)
}

// Next returns the value that agent i takes from x with fresh reads.
func (n *Network) Next(i int, x []float64) float64 {
	sum := 0.0
	for _, read := range n.Reads[i] {
		sum += float64(read.Value * x[read.Source])
	}
	return x[i] - float64(n.Stepsizes[i]*sum)
}
