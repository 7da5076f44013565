package audit

import (
	"slices"

	"example.com/stalemate/reference"
)

// A version stays current while its agent rests, so a read of it is true at a range of
// ages. The start has been current for ever, since a read from before step 0 gets it too.

// oldestAge is how many steps before t the version read was first current.
func (g *graph) oldestAge(steps labelling, t, read int32) int32 {
	if read < g.first() {
		return unbounded
	}
	return t - steps[read] - 1
}

// age is the one that a report gives a read on a link: the youngest, or as near to a
// declared least age as is true. It is never older than the run.
func (g *graph) age(steps labelling, t, read int32, link int) int32 {
	youngest := g.youngestAge(steps, t, read)
	if g.leastAges == nil {
		return youngest
	}
	return max(youngest, min(g.leastAges[link], g.oldestAge(steps, t, read), t))
}

// windows returns the least and the greatest age on each link. A read of the start could have had any
// age up to the greatest, so it does not count for the least. A link that had no other read,
// or on which the gradient does not depend, shows nothing. It keeps the least age that the problem declares.
func (g *graph) windows(steps labelling) (least, greatest []int32) {
	least, greatest = slices.Repeat([]int32{unbounded}, len(g.links)), make([]int32, len(g.links))
	for u := g.first(); u < g.size(); u++ {
		reads, first := g.linkReads(u)
		for k, read := range reads {
			link := first + k
			age := g.age(steps, steps[u], read, link)
			greatest[link] = max(greatest[link], age)
			if read >= g.first() {
				least[link] = min(least[link], age)
			}
		}
	}
	for k, link := range g.links {
		if least[k] < unbounded && g.problem.Lipschitz().At(link.Reader, link.Source) > 0 {
			continue
		}
		least[k] = 0
		if g.leastAges != nil {
			least[k] = g.leastAges[k]
			greatest[k] = max(greatest[k], least[k])
		}
	}
	return least, greatest
}

// setJitter gives a spec the jitter that leaves each link the ages from least to its delay: one
// number if that will do. It gives none if no least age is above 0.
func (n network) setJitter(spec *reference.Spec, least, delays []int32) (err error) {
	spec.Jitter, spec.Jitters = nil, nil
	if slices.Max(least) == 0 {
		return nil
	}
	widths := make([]int32, len(delays))
	for k := range widths {
		widths[k] = delays[k] - least[k]
	}
	widest := slices.Max(widths)
	for k, width := range widths {
		if least[k] > 0 && width < widest {
			spec.Jitters, err = n.matrixOf(widths)
			return err
		}
	}
	spec.Jitter = new(int(widest))
	return nil
}

// withoutJitter returns a problem's spec, in which any read may be fresh.
func withoutJitter(p *reference.Problem) reference.Spec {
	spec := p.Spec()
	spec.Jitter, spec.Jitters = nil, nil
	return spec
}
