package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxDelay is the greatest delay or gap that a problem may have.
const MaxDelay = 10_000_000

// AnyGap is what [Problem.Gap] gives where rests may have any finite bound.
const AnyGap = math.MaxInt32

// A Link says that agent Reader needs agent Source's block, which may be up to
// Delay steps old.
type Link struct{ Reader, Source, Delay int }

func checkSteps(name string, steps float64) error {
	if steps < 0 || steps > MaxDelay || steps != math.Trunc(steps) {
		return fmt.Errorf("%s is %.16g, but it must be a whole number of steps from 0 to %d", name, steps, MaxDelay)
	}
	return nil
}

func (p *Problem) checkDelays() error {
	if p.spec.Delays == nil {
		return checkSteps("delays", float64(p.spec.Delay))
	}
	if rows, columns := p.spec.Delays.Dims(); rows != p.Agents() || columns != p.Agents() {
		return fmt.Errorf("delays is %d×%d, but there are %d agents", rows, columns, p.Agents())
	}
	for e := range p.spec.Delays.Entries() {
		if err := checkSteps(fmt.Sprintf("delays[%d][%d]", e.Row, e.Column), e.Value); err != nil {
			return err
		}
	}
	return nil
}

// buildOwnDelays gathers OwnDelays and the diagonal of Delays in the former.
func (p *Problem) buildOwnDelays() error {
	own, err := oneOrEach("own_delay", p.spec.OwnDelays, p.Agents(), "agents")
	if err != nil {
		return err
	}
	given, onDiagonal := len(p.spec.OwnDelays) > 0, false
	for i, delay := range own {
		if err := checkSteps(fmt.Sprintf("own_delay[%d]", i), float64(delay)); err != nil {
			return err
		}
		if p.spec.Delays == nil || p.spec.Delays.At(i, i) == 0 {
			continue
		}
		if own[i], onDiagonal = int(p.spec.Delays.At(i, i)), true; given && own[i] != delay {
			return fmt.Errorf("agent %d has an own_delay of %d, but delays[%d][%d] says %d: give only one of them", i, delay, i, i, own[i])
		}
	}
	if onDiagonal {
		others := slices.DeleteFunc(slices.Collect(p.spec.Delays.Entries()), func(e Entry) bool { return e.Row == e.Column })
		p.spec.Delays = assemble(p.Agents(), p.Agents(), others)
	}
	if p.spec.OwnDelays = own; slices.Max(own) == 0 {
		p.spec.OwnDelays = nil
	}
	return nil
}

func (p *Problem) buildGaps() error {
	if p.spec.Gaps = slices.Clone(p.spec.Gaps); p.spec.Gaps == nil {
		if p.spec.Threads != 0 {
			return nil
		}
		p.spec.Gaps = make([]int, p.Agents())
	}
	if len(p.spec.Gaps) != p.Agents() {
		return fmt.Errorf("gaps has %d entries, but there are %d agents", len(p.spec.Gaps), p.Agents())
	}
	for i, gap := range p.spec.Gaps {
		if err := checkSteps(fmt.Sprintf("gaps[%d]", i), float64(gap)); err != nil {
			return err
		}
	}
	return nil
}

func (p *Problem) buildLinks() error {
	l, err := p.spec.Objective.Lipschitz(slices.Clone(p.spec.Blocks))
	if err != nil {
		return err
	}
	if l == nil {
		return errors.New("the objective gave no constants L")
	}
	if rows, columns := l.Dims(); rows != p.Agents() || columns != p.Agents() {
		return fmt.Errorf("the objective's L is %d×%d, but there are %d agents", rows, columns, p.Agents())
	}
	for e := range l.Entries() {
		if e.Value < 0 {
			return fmt.Errorf("the objective's L[%d][%d] is %v, but it cannot be negative", e.Row, e.Column, e.Value)
		}
	}
	// The proof of Theorem 1 needs L_ij = L_ji, which upper bounds need not satisfy.
	p.lipschitz = l.symmetrise(math.Max)
	p.firstLink = make([]int, p.Agents()+1)
	p.links = make([]Link, 0, p.lipschitz.Nonzeros())
	for i := range p.Agents() {
		sources, _ := p.lipschitz.Row(i)
		for _, j := range sources {
			if j != i || p.Delay(i, i) > 0 {
				p.links = append(p.links, Link{i, j, p.Delay(i, j)})
				p.longestDelay = max(p.longestDelay, p.Delay(i, j))
			}
		}
		p.firstLink[i+1] = len(p.links)
	}
	if p.links = slices.Clip(p.links); len(p.links) == 0 {
		p.links = nil
	}
	return nil
}

// Delay returns the greatest age of source's block when reader reads it.
func (p *Problem) Delay(reader, source int) int {
	switch {
	case reader == source && p.spec.OwnDelays == nil:
		return 0
	case reader == source:
		return p.spec.OwnDelays[reader]
	case p.spec.Delays != nil:
		return int(p.spec.Delays.At(reader, source))
	default:
		return p.spec.Delay
	}
}

// LongestDelay returns the greatest delay on any link.
func (p *Problem) LongestDelay() int { return p.longestDelay }

// Gap returns G_i, or [AnyGap].
func (p *Problem) Gap(i int) int {
	if p.spec.Gaps == nil {
		return AnyGap
	}
	return p.spec.Gaps[i]
}

// Links returns every pair i ≠ j with L_ij > 0, by reader and then by source.
// It includes the pair (i, i) of an agent with an own delay and L_ii > 0.
func (p *Problem) Links() []Link { return p.links }

// LinksOf returns which links agent i reads: Links()[from:to].
func (p *Problem) LinksOf(i int) (from, to int) { return p.firstLink[i], p.firstLink[i+1] }

// LinkIndex returns the place in Links of the link on which reader reads source.
func (p *Problem) LinkIndex(reader, source int) (index int, found bool) {
	from, to := p.LinksOf(reader)
	k, found := slices.BinarySearchFunc(p.links[from:to], source, func(l Link, j int) int { return l.Source - j })
	return from + k, found
}
