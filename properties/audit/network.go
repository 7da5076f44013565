package audit

import (
	"slices"

	"example.com/stalemate/reference"
)

// A network lists what each agent's gradient reads: its neighbours in order, and
// last its own block. That link is there whether or not the problem declares a
// delay for it, since the history may show one.
type network struct {
	problem   *reference.Problem
	links     []reference.Link
	firstLink []int
	leastAges []int32 // that the problem declares, by link, or nil if all are 0
}

func newNetwork(p *reference.Problem) network {
	n := network{problem: p, links: make([]reference.Link, 0, len(p.Links())+p.Agents()), firstLink: make([]int, p.Agents()+1)}
	for i := range p.Agents() {
		from, to := p.LinksOf(i)
		for _, link := range p.Links()[from:to] {
			if link.Source != i {
				n.links = append(n.links, link)
			}
		}
		n.links = append(n.links, reference.Link{Reader: i, Source: i, Delay: p.Delay(i, i)})
		n.firstLink[i+1] = len(n.links)
	}
	if p.LeastAges() != nil {
		n.leastAges = make([]int32, len(n.links))
		for k, link := range n.links {
			if _, read := p.LinkIndex(link.Reader, link.Source); read {
				n.leastAges[k] = int32(p.LeastAge(link.Reader, link.Source))
			}
		}
	}
	return n
}

func (n network) linksOf(agent int32) []reference.Link {
	return n.links[n.firstLink[agent]:n.firstLink[agent+1]]
}

// placeOf finds a source among an agent's links.
func (n network) placeOf(agent, source int32) (place int, linked bool) {
	links := n.linksOf(agent)
	own := len(links) - 1
	if source == agent {
		return own, true
	}
	return slices.BinarySearchFunc(links[:own], int(source), func(l reference.Link, j int) int { return l.Source - j })
}

// matrixOf lays out a number of steps for each link, by reader and source.
func (n network) matrixOf(steps []int32) (*reference.Matrix, error) {
	entries := make([]reference.Entry, len(steps))
	for k, link := range n.links {
		entries[k] = reference.Entry{Row: link.Reader, Column: link.Source, Value: float64(steps[k])}
	}
	return reference.NewMatrix(n.problem.Agents(), n.problem.Agents(), entries)
}
