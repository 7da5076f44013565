package audit

import (
	"context"
	"math/bits"
	"slices"
)

// A postponer looks for the earliest true labelling within some bounds. These
// are difference constraints on the steps T:
//
//	T(u) ≥ T(v) + 1           if u reads v, or follows it
//	T(u) ≥ T(v) + 1 + A       if u reads v, which is no start, on a link with least age A
//	T(next of v) ≥ T(u) − D   if u reads v on a link with delay D
//	T(v) ≥ T(u) − G − 1       if u follows v, of an agent with gap G
//
// It is Bellman and Ford's method, with passes that go forwards for the first
// two kinds and backwards for the others. They take in a stretch of the history at a
// time, and visit only the updates that have moved.
type postponer struct {
	*graph
	limits bounds
	steps  labelling
	// pushedBy holds the node whose constraint last moved each node.
	pushedBy []int32
	// ahead and behind hold the nodes that the next forward and backward pass must visit.
	ahead, behind nodeSet
	lowest        int32 // no node before it is in either

	// work counts the nodes and reads visited.
	work int64
	// gaveUp says that the last search ended for want of work, and so refuted nothing.
	gaveUp bool
	// tooLong says that the least ages have put some update past the longest run that is followed.
	tooLong bool
}

// A stretch has this many updates for each agent.
const stretchPerAgent = 16

// Least ages can ask for steps at which no agent updates. A run is stretched to at
// most this many steps for each update and spareSteps more, so that its memory stays linear.
const stepsPerUpdate, spareSteps = 2, 1 << 20

// A nodeSet has a bit for each node.
type nodeSet []uint64

func (s nodeSet) add(u int32)    { s[u>>6] |= 1 << (u & 63) }
func (s nodeSet) remove(u int32) { s[u>>6] &^= 1 << (u & 63) }

// cost is the work of one pass over the history.
func (g *graph) cost() int64 { return int64(g.size()) + int64(len(g.reads)) }

func newPostponer(g *graph) *postponer {
	g.findReaders()
	words := g.size()/64 + 1
	return &postponer{graph: g, pushedBy: make([]int32, g.size()), ahead: make(nodeSet, words), behind: make(nodeSet, words)}
}

// meet postpones the updates of a true labelling, in place, and reports whether
// that met the limits. It gives up when its work passes allowed.
func (p *postponer) meet(ctx context.Context, steps labelling, limits bounds, allowed int64) bool {
	p.steps, p.limits, p.work = steps, limits, int64(len(steps)/8+len(limits.delays))+1
	p.tooLong = false
	clear(p.ahead)
	clear(p.behind)
	clear(p.pushedBy) // node 0 is a start, so it ends every trail
	stretch := 64 * (stretchPerAgent*min(p.first(), 1<<20)/64 + 1)
	for from := int32(0); from < p.size(); from += stretch {
		to := min(from+stretch, p.size())
		for u := max(from, p.first()); u < to; u++ {
			p.behind.add(u)
			if limits.keepsJitter {
				p.ahead.add(u)
			}
		}
		for p.lowest = from; ; {
			before := p.work
			p.forwards(to)
			if p.tooLong {
				p.gaveUp = true
				return false
			}
			if p.backwards(to); p.lowest >= to {
				break
			}
			// The start cannot move, and a circle of pushes would go on for ever.
			refuted := p.lowest < p.first() || p.circles(p.lowest, p.work-before)
			if refuted || p.work > allowed || ctx.Err() != nil {
				p.gaveUp = !refuted
				return false
			}
		}
	}
	return true
}

func (p *postponer) push(by, u, least int32) {
	if p.steps[u] < least {
		p.steps[u], p.pushedBy[u], p.lowest = least, by, min(p.lowest, u)
		p.ahead.add(u)
		p.behind.add(u)
	}
}

// forwards covers the nodes before to, which ends a word of the sets or the history.
func (p *postponer) forwards(to int32) {
	for word := p.lowest >> 6; word<<6 < to; word++ {
		for p.work++; p.ahead[word] != 0; {
			u := word<<6 + int32(bits.TrailingZeros64(p.ahead[word]))
			p.ahead.remove(u)
			readers, least := p.readersOf(u), p.steps[u]+1
			for _, reader := range readers {
				p.push(u, reader, least+p.wait(reader, u))
			}
			if next := p.nodes[u].next; next != none {
				p.push(u, next, least)
			}
			p.work += int64(len(readers)) + 1
		}
	}
}

// wait returns the least age at which an update may read the version v.
func (p *postponer) wait(reader, v int32) int32 {
	if !p.limits.keepsJitter {
		return 0
	}
	agent := p.nodes[reader].agent
	place, linked := p.placeOf(agent, p.nodes[v].agent)
	if !linked {
		return 0
	}
	age := p.leastAges[p.firstLink[agent]+place]
	if p.steps[v]+age > stepsPerUpdate*p.size()+spareSteps {
		p.tooLong = true
		return 0
	}
	return age
}

func (p *postponer) backwards(to int32) {
	from := p.lowest
	if p.lowest = to; to == p.size() {
		latest := slices.MaxFunc(p.last, func(u, v int32) int { return int(p.steps[u] - p.steps[v]) })
		for i, u := range p.last {
			p.push(latest, u, p.steps[latest]-p.limits.gaps[i])
		}
		p.work += int64(len(p.last))
	}
	for word := (to - 1) >> 6; word >= min(from, p.lowest)>>6; word-- {
		for p.work++; p.behind[word] != 0 && p.lowest >= p.first(); {
			u := word<<6 + int32(bits.Len64(p.behind[word])) - 1
			p.behind.remove(u)
			n, t := &p.nodes[u], p.steps[u]
			p.push(u, n.previous, t-p.limits.gaps[n.agent]-1)
			reads, link := p.linkReads(u)
			for k, read := range reads {
				if next := p.nodes[read].next; next != none {
					p.push(u, next, t-p.limits.delays[link+k])
				}
			}
			p.work += int64(len(reads)) + 1
		}
	}
}

// circles follows the pushes back from u, for at most some work, and reports
// whether they come round. It is Brent's method.
func (p *postponer) circles(u int32, work int64) bool {
	mark := u
	for walked := int64(1); walked <= work/4 && u >= p.first(); walked++ {
		p.work++
		if u = p.pushedBy[u]; u == mark {
			return true
		}
		if walked&(walked-1) == 0 {
			mark = u
		}
	}
	return false
}
