package reference

import (
	"fmt"
	"slices"
)

func (p *Problem) buildJitter() error {
	if err := p.checkJitter(); err != nil || p.spec.Jitter == nil && p.spec.Jitters == nil {
		return err
	}
	if p.spec.Jitter != nil {
		p.spec.Jitter = new(*p.spec.Jitter)
	}
	ages := make([]int, len(p.links))
	for k, link := range p.links {
		ages[k] = p.LeastAge(link.Reader, link.Source)
	}
	if slices.ContainsFunc(ages, func(age int) bool { return age > 0 }) {
		p.leastAges = ages
	}
	return nil
}

func (p *Problem) checkJitter() error {
	table := p.spec.Jitters
	if table == nil && p.spec.Jitter != nil {
		return checkSteps("jitter", float64(*p.spec.Jitter))
	}
	if table == nil {
		return nil
	}
	if rows, columns := table.Dims(); rows != p.Agents() || columns != p.Agents() {
		return fmt.Errorf("jitter is %d×%d, but there are %d agents", rows, columns, p.Agents())
	}
	for e := range table.Entries() {
		if err := checkSteps(fmt.Sprintf("jitter[%d][%d]", e.Row, e.Column), e.Value); err != nil {
			return err
		}
	}
	return nil
}

// LeastAge returns the least age of source's block when reader reads it, which is 0 with no jitter.
func (p *Problem) LeastAge(reader, source int) int {
	switch {
	case p.spec.Jitters != nil:
		return max(0, p.Delay(reader, source)-int(p.spec.Jitters.At(reader, source)))
	case p.spec.Jitter != nil:
		return max(0, p.Delay(reader, source)-*p.spec.Jitter)
	}
	return 0
}

// LeastAges returns the least age of each of [Problem.Links], or nil if all are 0.
func (p *Problem) LeastAges() []int { return p.leastAges }

// leastAge is that of the link in place k.
func (p *Problem) leastAge(k int) int {
	if p.leastAges == nil {
		return 0
	}
	return p.leastAges[k]
}
