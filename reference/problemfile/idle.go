package problemfile

import (
	"cmp"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
)

// noteIdleSettings tells of each delay, gap or limit that cannot change a run.
func (b *builder) noteIdleSettings(p *reference.Problem) {
	spec := p.Spec()
	b.noteIdleDelays(p)
	var unread []int
	for i, delay := range spec.OwnDelays {
		if _, read := p.LinkIndex(i, i); delay > 0 && !read {
			unread = append(unread, i)
		}
	}
	if len(unread) > 0 {
		b.notef("the own delay has no effect on %s, such as agent %d, whose gradient does not depend on its own block",
			text.Plural(len(unread), "agent"), unread[0])
	}
	if (spec.Jitter != nil || spec.Jitters != nil) && p.LeastAges() == nil {
		b.notef("the jitter has no effect, since it is nowhere less than a link's delay")
	}
	constantOwn := func(l reference.Link) bool { return l.Reader == l.Source && spec.Jitters.At(l.Reader, l.Reader) == 0 }
	if spec.Jitters != nil && slices.ContainsFunc(p.Links(), constantOwn) {
		b.notef("an own delay is constant wherever the diagonal of the jitter is 0")
	}
	if len(p.Links()) == 0 && slices.ContainsFunc(spec.Gaps, func(gap int) bool { return gap > 0 }) {
		b.notef("the gaps have no effect but to slow a run, since no agent reads anything that can be stale")
	}
	switch {
	case spec.Threads >= p.Agents() && spec.Draw == reference.RandomDraw:
		b.notef("the random draw has no effect, since every agent gets a thread: leave out threads and draw to prove more")
	case spec.Threads >= p.Agents() && spec.Gaps == nil:
		b.notef("the limit of %s has no effect on %s, except that with no gaps it lets them rest for any time",
			text.Plural(spec.Threads, "thread"), text.Plural(p.Agents(), "agent"))
	case spec.Threads >= p.Agents():
		b.notef("the limit of %s has no effect on %s", text.Plural(spec.Threads, "thread"), text.Plural(p.Agents(), "agent"))
	case spec.Threads > 0 && len(p.Links()) == 0:
		b.notef("the limit on threads has no effect but to slow a run, since no agent reads another's block")
	}
}

func (b *builder) noteIdleDelays(p *reference.Problem) {
	spec := p.Spec()
	var first reference.Entry
	idle := 0
	if spec.Delays != nil {
		for e := range spec.Delays.Entries() {
			if _, read := p.LinkIndex(e.Row, e.Column); !read {
				first, idle = cmp.Or(first, e), idle+1
			}
		}
	}
	const alone = "the delays have no effect, since no agent reads another's block"
	switch unused := (spec.Delay > 0 || idle > 0) && !schema.HasNeighbours(p); {
	case unused && spec.OwnDelays == nil:
		b.notef("%s; if an agent's own block can be stale, as on a parameter server, give own_delay or --own-delay", alone)
	case unused:
		b.notef(alone)
	case idle > 0:
		b.notef("the delay has no effect on %s of agents with no coupling, such as delays[%d][%d]", text.Plural(idle, "pair"), first.Row, first.Column)
	}
}
