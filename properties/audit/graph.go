package audit

import (
	"context"
	"slices"
)

// none is the place of a node that does not exist.
const none = -1

// A node is one version of a block.
type node struct {
	name
	previous, next int32 // the agent's versions on either side
	line           int
	reads, value   int // where its own begin in the graph's lists
}

// A graph is a possible history. Its first nodes are the agents' starts, and the
// updates follow by their earliest step, each after all that it depends on.
type graph struct {
	network
	nodes  []node  // with one more at the end, to close the last one's ranges
	reads  []int32 // for each node, those of its links in order and then any others
	values []float64
	last   []int32 // each agent's last version
	// earliest is the labelling that puts every update as early as it can be.
	earliest labelling
	// remainder is what a killed run logged after a version that was lost, or nil.
	remainder *remainder

	// The nodes that read v are readers[firstReader[v]:firstReader[v+1]], once findReaders has run.
	readers     []int32
	firstReader []int
}

func (g *graph) size() int32  { return int32(len(g.nodes) - 1) }
func (g *graph) first() int32 { return int32(len(g.last)) }

func (g *graph) readsOf(u int32) []int32 { return g.reads[g.nodes[u].reads:g.nodes[u+1].reads] }

func (g *graph) valueOf(u int32) []float64 { return g.values[g.nodes[u].value:g.nodes[u+1].value] }

// linkReads returns what u read on its links, and the place of the first in the network's links.
func (g *graph) linkReads(u int32) (reads []int32, firstLink int) {
	agent := g.nodes[u].agent
	return g.readsOf(u)[:len(g.linksOf(agent))], g.firstLink[agent]
}

func (g *graph) readersOf(v int32) []int32 { return g.readers[g.firstReader[v]:g.firstReader[v+1]] }

func (g *graph) findReaders() {
	if g.readers != nil {
		return
	}
	g.readers, g.firstReader = make([]int32, len(g.reads)), make([]int, g.size()+2)
	for _, v := range g.reads {
		g.firstReader[v+2]++
	}
	accumulate(g.firstReader)
	for u := range g.size() {
		for _, v := range g.readsOf(u) {
			g.readers[g.firstReader[v+1]] = u
			g.firstReader[v+1]++
		}
	}
}

func buildGraph(ctx context.Context, l *log) (*graph, error) {
	x, missing, err := buildIndex(ctx, l)
	if err != nil {
		return nil, err
	}
	steps, err := earliestSteps(ctx, l, x, missing)
	if err != nil {
		return nil, err
	}
	p := l.problem
	g := &graph{network: l.network, last: make([]int32, p.Agents()), remainder: newRemainder(l, x, steps)}
	places := g.arrange(steps)
	place := func(n name) int32 {
		if n.version == 0 {
			return n.agent
		}
		return places[n.agent][n.version-1]
	}
	reads, values := 0, p.Dim()
	for k := range int32(l.count) {
		r := l.record(k)
		reads, values = reads+(len(r.reads)+len(l.linksOf(r.agent)))/2, values+len(r.value)
	}
	g.reads, g.values = make([]int32, 0, reads), append(make([]float64, 0, values), p.Start()...)
	for i := range g.first() {
		from, _ := p.Block(int(i))
		g.nodes[i], g.last[i] = node{name: name{i, 0}, previous: none, next: none, value: from}, i
	}
	var names []name
	for u := g.first(); u < g.size(); u++ {
		if u%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		n := &g.nodes[u]
		r := l.record(x[n.agent][n.version-1])
		*n = node{n.name, g.last[n.agent], none, r.line, len(g.reads), len(g.values)}
		g.nodes[n.previous].next, g.last[n.agent] = u, u
		names = l.appendReads(names[:0], r)
		for _, read := range names {
			g.reads = append(g.reads, place(read))
		}
		g.values = append(g.values, r.value...)
	}
	g.nodes[g.size()] = node{reads: len(g.reads), value: len(g.values)}
	return g, nil
}

// arrange names the nodes in the order of their steps, and returns each version's place.
func (g *graph) arrange(steps [][]int32) (places [][]int32) {
	var ends []int32
	for _, own := range steps {
		if len(own) > 0 {
			ends = append(ends, make([]int32, max(0, int(own[len(own)-1])+2-len(ends)))...)
		}
		for _, step := range own {
			ends[step+1]++
		}
	}
	ends[0] = g.first()
	accumulate(ends)
	g.nodes = make([]node, ends[len(ends)-1]+1)
	g.earliest = slices.Repeat(labelling{-1}, int(g.size()))
	for i, own := range steps {
		for k, step := range own {
			u := ends[step]
			ends[step]++
			g.nodes[u].name, g.earliest[u], own[k] = name{int32(i), int32(k + 1)}, step, u
		}
	}
	return steps
}

func accumulate[T int | int32](counts []T) {
	for k := 1; k < len(counts); k++ {
		counts[k] += counts[k-1]
	}
}
