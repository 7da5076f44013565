package audit

import (
	"context"
	"slices"
)

// A turnFinder labels a history as shared memory would: updates take turns
// wherever the versions allow it, and each takes effect as late as it can, so
// that a slow update is stale itself and does not make its readers so.
//
// An update must come before those that read or follow it. To be fresh, it must
// also come before the next version of each block that it read. The strongly
// connected components of these two relations are the updates that cannot take
// turns. Tarjan's method finds them, the latest first.
type turnFinder struct {
	*graph
	most int // updates in one step

	visited, low []int32 // by node: its place in the search, from 1, and the least that it reaches
	count        int32   // of the nodes visited
	open         []int32 // the nodes visited that are in no component yet
	// before counts each finished node's steps to the end of the run, from 1.
	before labelling
	length int32
	levels []int32 // by node: the longest chain that follows it in its component
}

// byTurns returns such a labelling, with at most some updates in a step, or nil if ctx ends.
func byTurns(ctx context.Context, g *graph, most int) labelling {
	g.findReaders()
	perNode := func() []int32 { return make([]int32, g.size()) }
	f := &turnFinder{graph: g, most: most, visited: perNode(), low: perNode(), before: perNode(), levels: perNode()}
	for u := g.size() - 1; u >= g.first(); u-- {
		if f.visited[u] == 0 && !f.search(ctx, u) {
			return nil
		}
	}
	steps := f.before
	for u := range steps {
		if steps[u] = f.length - steps[u]; int32(u) < g.first() {
			steps[u] = -1
		}
	}
	return steps
}

// successor returns the k-th node that u should precede, which may be none, and whether there is a k-th.
func (f *turnFinder) successor(u int32, k int) (v int32, more bool) {
	readers := f.readersOf(u)
	if k < len(readers) {
		return readers[k], true
	}
	reads, _ := f.linkReads(u)
	if k -= len(readers); k < len(reads) {
		return f.nodes[reads[k]].next, true
	}
	return f.nodes[u].next, k == len(reads)
}

// search goes depth first from root, and reports false if ctx ends.
func (f *turnFinder) search(ctx context.Context, root int32) bool {
	type frame struct{ node, passed int32 }
	for path := []frame{{root, 0}}; len(path) > 0; {
		top := &path[len(path)-1]
		u := top.node
		if f.visited[u] == 0 {
			if f.count++; f.count%contextStride == 0 && ctx.Err() != nil {
				return false
			}
			f.visited[u], f.low[u], f.open = f.count, f.count, append(f.open, u)
		}
		v, more := f.successor(u, int(top.passed))
		switch {
		case !more:
			if path = path[:len(path)-1]; f.low[u] == f.visited[u] {
				f.close(u)
			}
		case v != none && f.visited[v] == 0:
			path = append(path, frame{v, 0}) // and meet v again afterwards
		default:
			if top.passed++; v != none && f.before[v] == 0 {
				f.low[u] = min(f.low[u], f.low[v])
			}
		}
	}
	return true
}

// close gives steps to root's component, before all those given so far.
func (f *turnFinder) close(root int32) {
	from := len(f.open) - 1
	for f.open[from] != root {
		from--
	}
	component := f.open[from:]
	f.open = f.open[:from]
	slices.Sort(component) // so that each comes after those that it depends on
	for _, u := range slices.Backward(component) {
		precede := func(v int32) {
			if v != none && f.before[v] == 0 {
				f.levels[u] = max(f.levels[u], f.levels[v]+1)
			}
		}
		precede(f.nodes[u].next)
		for _, v := range f.readersOf(u) {
			precede(v)
		}
	}
	slices.SortStableFunc(component, func(u, v int32) int { return int(f.levels[u] - f.levels[v]) })
	sharing := 0
	for k, u := range component {
		if k == 0 || f.levels[u] != f.levels[component[k-1]] || sharing == f.most {
			f.length, sharing = f.length+1, 0
		}
		f.before[u], sharing = f.length, sharing+1
	}
}
