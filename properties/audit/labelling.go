package audit

import "slices"

// A labelling gives each node a step. An update at step t makes its block of
// x(t+1), so a start has step −1. In a true labelling every update comes after
// its agent's last one and after each version that it read.
type labelling []int32

// length is the number of steps in the run.
func (g *graph) length(steps labelling) int32 {
	length := int32(0)
	for _, u := range g.last {
		length = max(length, steps[u]+1)
	}
	return length
}

// youngestAge is how many steps before t the version read was last current.
func (g *graph) youngestAge(steps labelling, t, read int32) int32 {
	if next := g.nodes[read].next; next != none {
		return max(0, t-steps[next])
	}
	return 0
}

// unbounded is above any step, and can be taken from one without overflow.
const unbounded = 1 << 30

// bounds holds a delay for each link, and a gap for each agent.
type bounds struct {
	delays, gaps []int32
	// keepsJitter says that the problem declares least ages, and that no read is fresher.
	keepsJitter bool
}

func (b bounds) clone() bounds {
	b.delays, b.gaps = slices.Clone(b.delays), slices.Clone(b.gaps)
	return b
}

func (b bounds) within(limits bounds) bool {
	if limits.keepsJitter && !b.keepsJitter {
		return false
	}
	atMost := func(a, b int32) bool { return a <= b }
	return slices.EqualFunc(b.delays, limits.delays, atMost) && slices.EqualFunc(b.gaps, limits.gaps, atMost)
}

func (g *graph) uniform(delay, gap int32) bounds {
	return bounds{delays: slices.Repeat([]int32{delay}, len(g.links)), gaps: slices.Repeat([]int32{gap}, len(g.last))}
}

// declared returns the problem's own bounds.
func (g *graph) declared() bounds {
	b := g.uniform(0, 0)
	b.keepsJitter = g.leastAges != nil
	for k, link := range g.links {
		b.delays[k] = int32(link.Delay)
	}
	for i := range b.gaps {
		b.gaps[i] = int32(min(g.problem.Gap(i), unbounded))
	}
	return b
}

// measure returns the least bounds that admit a labelling. The rests before an
// agent's first update and after its last one count as gaps.
func (g *graph) measure(steps labelling) bounds {
	b := g.uniform(0, 0)
	b.keepsJitter = g.leastAges != nil
	for u := g.first(); u < g.size(); u++ {
		n, t := &g.nodes[u], steps[u]
		b.gaps[n.agent] = max(b.gaps[n.agent], t-steps[n.previous]-1)
		reads, link := g.linkReads(u)
		for k, read := range reads {
			b.delays[link+k] = max(b.delays[link+k], g.youngestAge(steps, t, read))
			b.keepsJitter = b.keepsJitter && g.oldestAge(steps, t, read) >= g.leastAges[link+k]
		}
	}
	length := g.length(steps)
	for i, u := range g.last {
		b.gaps[i] = max(b.gaps[i], length-steps[u]-1)
	}
	return b
}

// threads is the most updates that share a step.
func (g *graph) threads(steps labelling) int {
	counts := make([]int32, g.length(steps))
	for _, t := range steps[g.first():] {
		counts[t]++
	}
	return int(slices.Max(counts))
}

// inOrder lists the updates by step.
func (g *graph) inOrder(steps labelling) []int32 {
	ends := make([]int32, g.length(steps)+1)
	for _, t := range steps[g.first():] {
		ends[t+1]++
	}
	accumulate(ends)
	order := make([]int32, g.size()-g.first())
	for u := g.first(); u < g.size(); u++ {
		order[ends[steps[u]]] = u
		ends[steps[u]]++
	}
	return order
}
