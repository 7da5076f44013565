package unbounded

import (
	"math"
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

// Delayed reports whether agent i has a choice of ages for something that matters to it.
func Delayed(plan *replay.Plan, i int) bool {
	_, _, links := plan.Row(i)
	return slices.ContainsFunc(links, func(link int32) bool {
		least, greatest := plan.Window(int(link))
		return least < greatest
	})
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
	// Reads holds each agent's row of Q, within Variables, and Own its weights on its own past.
	Reads, Own [][]Read

	plan        *replay.Plan
	past, radii [][]float64 // as they were last looked at
	low, high   []float64   // by age and variable: the extremes of the newest values
	resting     []bool
	entries     int
}

// A Read is a weight on one variable, at any age from Least to Delay.
type Read struct {
	Source, Least, Delay int32
	Value                float64
}

// NewNetwork returns the part on the listed variables, with ages up to depth. It is nil if
// they are not distinct variables, a steered one has no choice, or some read must be older.
//
// The proof covers an update that is not the paper's only if every agent is steered, and
// weights on the own past only if nobody rests. Otherwise too the network is nil.
func NewNetwork(plan *replay.Plan, listed []int, steered, depth int) *Network {
	n := &Network{
		Variables: slices.Clone(listed), Steered: steered, Depth: len(plan.Past),
		plan: plan, resting: make([]bool, len(plan.Stepsizes)),
	}
	place := slices.Repeat([]int32{-1}, len(plan.Stepsizes))
	for i, k := range listed {
		if k < 0 || k >= len(place) || place[k] >= 0 || i < steered && !Delayed(plan, k) {
			return nil
		}
		place[k] = int32(i)
	}
	for i := 0; i < len(n.Variables); i++ {
		k := n.Variables[i]
		sources, values, links := plan.Row(k)
		reads := make([]Read, 0, len(sources))
		for e, j := range sources {
			if place[j] < 0 && i < len(listed) {
				place[j], n.Variables = int32(len(n.Variables)), append(n.Variables, j)
			}
			least, delay := 0, 0
			if i < steered {
				least, delay = plan.Window(int(links[e]))
				delay = max(least, min(delay, depth))
			}
			if place[j] >= 0 {
				reads = append(reads, Read{Source: place[j], Least: int32(least), Delay: int32(delay), Value: values[e]})
				n.Depth = max(n.Depth, delay)
			}
			if least > 0 { // each such window is scanned
				n.entries += delay - least
			}
		}
		var own []Read
		for m, weight := range plan.Terms(k) { // with no rests, the m-th last update was m steps ago
			own = append(own, Read{Source: int32(i), Least: int32(m), Delay: int32(m), Value: weight})
		}
		n.Reads, n.Own = append(n.Reads, reads), append(n.Own, own)
		n.Stepsizes, n.entries = append(n.Stepsizes, plan.Stepsizes[k]), n.entries+len(reads)+len(own)
	}
	if n.Depth > depth || n.Drifts() && !plan.Plain() || len(plan.Past) > 0 && plan.Rests() {
		return nil
	}
	return n
}

// Drifts reports whether some agents are not steered.
func (n *Network) Drifts() bool { return n.Steered < len(n.Variables) }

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
	n.past, n.radii = past, radii
	for age := range n.Depth + 1 {
		for j := range size {
			low, high := n.value(age, j)
			cell := age*size + j
			if age > 0 {
				low, high = min(low, n.low[cell-size]), max(high, n.high[cell-size])
			}
			n.low[cell], n.high[cell] = low, high
		}
	}
}

// value says that variable j, at that age, is at most low and at least high.
func (n *Network) value(age, j int) (low, high float64) {
	x := n.past[n.Depth-age][j]
	if n.radii == nil {
		return x, x
	}
	return x + n.radii[n.Depth-age][j], x - n.radii[n.Depth-age][j]
}

// Reach says that steered agent i can make its next value at most low, and can
// make it at least high, but for rounding.
func (n *Network) Reach(i int) (low, high float64) {
	if n.resting[n.Variables[i]] {
		return n.low[i], n.high[i]
	}
	down, up := n.sums(n.Reads[i])
	ownLow, ownHigh := n.sums(n.Own[i])
	return n.low[i] - float64(n.Stepsizes[i]*up) + ownLow, n.high[i] - float64(n.Stepsizes[i]*down) + ownHigh
}

// sums says that some ages make the sum of the reads at most down, and some at least up.
func (n *Network) sums(reads []Read) (down, up float64) {
	for _, read := range reads {
		cell := int(read.Delay)*len(n.Variables) + int(read.Source)
		low, high := n.low[cell], n.high[cell]
		if read.Least > 0 {
			low, high = math.Inf(1), math.Inf(-1)
			for age := read.Least; age <= read.Delay; age++ {
				atMost, atLeast := n.value(int(age), int(read.Source))
				low, high = min(low, atMost), max(high, atLeast)
			}
		}
		if read.Value < 0 {
			low, high = high, low
		}
		down, up = down+float64(read.Value*low), up+float64(read.Value*high)
	}
	return down, up
}

// Next returns the value that agent i takes from x with fresh reads.
func (n *Network) Next(i int, x []float64) float64 {
	sum := 0.0
	for _, read := range n.Reads[i] {
		sum += float64(read.Value * x[read.Source])
	}
	return x[i] - float64(n.Stepsizes[i]*sum)
}
