// Package lanes is the fast adjoint sweep, for one variable per agent, ages in
// any order and no resting. It improves eight schedules at once, one in each
// lane of a float32 vector.
//
// The best age on a link is that of the greatest or the least value in the
// source's window, according to the signs of the link's weight w and of the
// reader's adjoint p. So the link contributes
//
//	w·(hi + lo)/2 + sign(p)·|w|·(hi − lo)/2,
//
// and a step is a sparse product that needs no ages, gathers or branches. The
// backward pass makes the same choice, so both passes improve the schedule.
package lanes

import (
	"slices"

	"example.com/stalemate/adversary/internal/linear"
)

// Count is the number of restarts that a sweep carries.
const Count = 8

type vector [Count]float32

// A window sums up the values that a link may read, by hi + lo and hi − lo.
type window struct{ sum, width vector }

type extremes struct{ hi, lo vector }

// A term is half a link's weight, and the index of what it multiplies.
type term struct {
	index  int32
	weight float32
}

// A tile is a run of agents, laid out for the kernels. The assembly reads its fields.
type tile struct {
	// first is the first agent, and agents how many there are in all tiles.
	first, agents, depth int

	diagonal []float32
	// reach holds the greatest delay with which each agent is read.
	reach []int32
	// slots holds, for each agent and each delay up to its reach, where its
	// window is stored. Place 0 takes the windows that nobody reads.
	slots []int32
	// reads holds each agent's links in turn, indexing windows.
	readCounts []int32
	reads      []term
	// readers holds the links out of each agent, from its reach down to delay 0,
	// indexing agents.
	readerCounts []int32
	readers      []term
}

// A Network is a system laid out for sweeps.
type Network struct {
	tile // all the agents
	// tiles cut the network so that links join only the same or adjacent tiles. A
	// sweep can then take a few tiles through the whole period while they are in cache.
	tiles   []tile
	system  *linear.System
	windows int
}

// NewNetwork lays out a system that has one variable per agent.
func NewNetwork(system *linear.System) *Network {
	p := system.Problem
	n, links := p.Agents(), p.Links()
	w := &Network{system: system, windows: 1, tile: tile{
		agents: n, depth: p.LongestDelay(),
		diagonal: make([]float32, n), reach: make([]int32, n), readCounts: make([]int32, n),
		reads: make([]term, len(links)), readers: make([]term, len(links)),
	}}
	band := 0
	for _, link := range links {
		w.reach[link.Source] = max(w.reach[link.Source], int32(link.Delay))
		w.readCounts[link.Reader]++
		band = max(band, link.Reader-link.Source)
	}
	first := make([]int, n+1)
	for j, reach := range w.reach {
		if _, stale := p.LinkIndex(j, j); !stale {
			w.diagonal[j] = float32(system.Q.At(j, j))
		}
		first[j+1] = first[j] + int(reach) + 1
	}
	w.slots, w.readerCounts = make([]int32, first[n]), make([]int32, first[n])
	for _, link := range links {
		w.slots[first[link.Source]+link.Delay] = 1
		w.readerCounts[first[link.Source+1]-1-link.Delay]++
	}
	for k, used := range w.slots {
		if used != 0 {
			w.slots[k] = int32(w.windows)
			w.windows++
		}
	}
	next, placed := slices.Clone(w.readerCounts), int32(0)
	for k, count := range w.readerCounts {
		next[k], placed = placed, placed+count
	}
	for k, link := range links {
		weight := float32(-system.Q.At(link.Reader, link.Source) / 2)
		w.reads[k] = term{w.slots[first[link.Source]+link.Delay], weight}
		group := first[link.Source+1] - 1 - link.Delay
		w.readers[next[group]] = term{int32(link.Reader), weight}
		next[group]++
	}
	w.tiles = w.cut(max(band, smallestTile))
	return w
}

// smallestTile is enough agents to repay a call, and to let memory be fetched ahead.
const smallestTile = 256

// cut divides a tile into tiles of the given number of agents.
func (rest tile) cut(size int) []tile {
	var tiles []tile
	for len(rest.reach) > 0 {
		agents := min(size, len(rest.reach))
		slots := agents + total(rest.reach[:agents])
		part := tile{first: rest.first, agents: rest.agents, depth: rest.depth}
		part.reach, part.diagonal = take(&rest.reach, agents), take(&rest.diagonal, agents)
		part.slots = take(&rest.slots, slots)
		part.readCounts, part.readerCounts = take(&rest.readCounts, agents), take(&rest.readerCounts, slots)
		part.reads, part.readers = take(&rest.reads, total(part.readCounts)), take(&rest.readers, total(part.readerCounts))
		tiles = append(tiles, part)
		rest.first += agents
	}
	return tiles
}

func take[T float32 | int32 | term](from *[]T, count int) []T {
	front := (*from)[:count]
	*from = (*from)[count:]
	return front
}

func total(counts []int32) int {
	sum := 0
	for _, count := range counts {
		sum += int(count)
	}
	return sum
}

// StepCost is the work of one step of a sweep in all lanes, in units of one
// multiplication of a replay.
func (w *Network) StepCost() float64 {
	return float64(3*len(w.reads)/2 + 4*len(w.slots) + 6*len(w.reach) + 40)
}

// Bytes is the memory that a sweep of the given period holds.
func (w *Network) Bytes(period int) int { return 64 * (len(w.reach)*(w.depth+1+period) + w.windows) }
