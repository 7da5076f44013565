// Package lanes is the vector adjoint sweep, for any quadratic f with boxes or no
// constraints. It improves eight schedules at once, one in each lane of a float32
// vector: periodic ones in a [Sweeper], and finite runs in a [Batch].
//
// A backward pass finds p(t), the sensitivity of a goal to x(t). A forward pass then
// makes, at each step, the move that does most for the goal to first order.
//
// With one variable per agent and ages in any order, the best age on a link is that
// of the greatest or the least value in the source's window, according to the signs of
// the link's weight w and of the reader's adjoint p. So the link contributes
//
//	w·(hi + lo)/2 + sign(p)·|w|·(hi − lo)/2,
//
// and a step is a sparse product that needs no ages. Blocks, in-order reads and least ages need
// them: there each age of each link gets a score, and masks take the place of gathers.
//
// The package also holds the other code that needs vector kernels: [Objective] and [Substitute].
package lanes

import (
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// LongestRest is the most steps in a row that a sweep plans for an agent to rest,
// whatever its gap. Under a thread limit nothing is planned, and rests have no such end.
const LongestRest = 64

// Supports refuses, by name, the features of a problem or of a linear system that the lanes do not follow.
func Supports(used feature.Set) error {
	const supported = feature.Network | feature.L1 | feature.Boxes | feature.Momentum | feature.Jitter
	return supported.Check("the vector sweep", used)
}

// A Network is a system laid out for sweeps.
type Network struct {
	system *linear.System
	order  reference.Order
	// n counts the variables, and depth is the longest delay.
	n, depth int
	// Exactly one of these layouts is there.
	windows *windows
	links   *links
	// tiles cut the network so that links join only the same or adjacent tiles. A
	// sweep can then take a few tiles through the whole period while they are in cache.
	tiles []tile
	// rests says that agents may rest, and shared that a roster decides who does.
	rests, shared bool
	kernels       *kernels
}

// NewNetwork lays out a system for every move that the order allows. Its features must pass [Supports].
func NewNetwork(system *linear.System, order reference.Order) *Network {
	p := system.Problem
	w := &Network{system: system, order: order, n: p.Dim(), depth: p.LongestDelay(), shared: roster.Needed(p)}
	w.kernels, _ = fastest()
	for i := range p.Agents() {
		w.rests = w.rests || p.Gap(i) > 0
	}
	w.tiles = []tile{{size: w.n}}
	if p.Agents() < p.Dim() || order == reference.FIFO && w.depth > 0 || system.LeastAges != nil {
		w.links = newLinks(system)
		return w
	}
	w.windows = newWindows(system)
	w.tiles = []tile{w.windows.tile}
	if !w.rests {
		w.tiles = w.windows.cut(max(w.windows.band, smallestTile))
	}
	return w
}

// Simple reports whether each choice stands alone: nobody rests, and ages need no plan.
func (w *Network) Simple() bool { return !w.rests && w.order == reference.AnyOrder }

// Simplified returns the [Network.Simple] network of the same system. Its schedules
// may break the thread limit and the order.
func (w *Network) Simplified() *Network {
	simple := *w
	if w.order != reference.AnyOrder {
		simple = *NewNetwork(w.system, reference.AnyOrder)
	}
	simple.rests, simple.shared = false, false
	return &simple
}

// agents describes the agents for runs of the given length, and counts their values
// in the programme for rests.
func (w *Network) agents(steps int) (agents []agent, values int) {
	p := w.system.Problem
	for i := 0; w.rests && i < p.Agents(); i++ {
		from, to := p.Block(i)
		a := agent{size: int32(to - from)}
		if !w.shared {
			a.longestRest = int32(min(p.Gap(i), steps-1, LongestRest))
		}
		agents, values = append(agents, a), values+int(a.longestRest)+2
	}
	return agents, values
}

// The work of a step in all lanes, in units of one multiplication of a replay, is fitted to timings.
const (
	callWork, variableWork, windowWork = 40, 5, 4
	// With stored ages: for each age of a read, each score, and each read, to choose and then to plan the order.
	ageWork, scoreWork, readWork = 3, 2, 10
	planAgeWork, planReadWork    = 1, 5
	// restWork is for each agent and value of the plan for rests, and bidWork for each bid for a thread.
	restWork, bidWork = 4, 40
	// pastWork is for each weight on the own past, which no kernel carries.
	pastWork = 60
)

// StepCost is the work of one step of a sweep in all lanes.
func (w *Network) StepCost() float64 {
	entries := w.system.Q.Nonzeros()
	cost := entries + entries/2 + (variableWork+pastWork*len(w.system.Past))*w.n + callWork
	if w.windows != nil {
		cost += windowWork * len(w.windows.windows)
	} else {
		cost += ageWork*w.links.readAges + scoreWork*w.links.scores + readWork*len(w.links.reads)
		if w.order == reference.FIFO {
			cost += planAgeWork*w.links.readAges + scoreWork*w.links.scores + planReadWork*len(w.links.reads)
		}
	}
	agents, values := w.agents(LongestRest + 1)
	cost += restWork * (values + len(agents))
	if w.shared {
		cost += bidWork * Count * len(agents)
	}
	return float64(cost)
}

// Bytes is the memory that a [Sweeper] of the given period holds.
func (w *Network) Bytes(period int) int {
	perStep, once := 2*w.n*(1+len(w.system.Past)), 2*w.n*(w.depth+3)
	if agents, values := w.agents(period); w.rests {
		perStep += 2*w.n + len(agents) + values
	}
	if w.windows != nil {
		once += w.windows.pairs
	} else {
		perStep, once = perStep+len(w.links.delays), once+3*len(w.links.reads)+w.links.scores
		if w.order == reference.FIFO {
			perStep += w.links.scores
		}
	}
	return 4 * Count * (perStep*(period+1) + once)
}
