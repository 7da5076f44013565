package bracket

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A Quantity is what [Over] moves.
type Quantity string

// The quantities. Each value takes the place of the problem's own, for every link or agent.
const (
	Delay    Quantity = "delay"     // between agents
	OwnDelay Quantity = "own-delay" // of an agent's own block in its gradient
	Gap      Quantity = "gap"
	Threads  Quantity = "threads"
)

// A Question is what [Over] is asked.
type Question struct {
	Quantity Quantity

	// Link, if not nil, names two agents. Only the delay between them moves, both ways.
	Link *[2]int

	// Descent asks about descent, in place of convergence.
	Descent bool
}

const (
	// longestTried is the longest delay or gap that is tried.
	longestTried = 1_000_000
	// longestHistory bounds the variables times the delay, which a run stores. A problem file may have twice as much.
	longestHistory = 100_000_000
)

// A family is one problem at each value of a quantity, from least to greatest.
type family struct {
	Question
	p               *reference.Problem
	least, greatest int
}

// movable lists the features beside which a family is known to be right about what each value covers.
const movable = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

func newFamily(p *reference.Problem, q Question) (family, error) {
	if p == nil {
		return family{}, errors.New("the problem is missing")
	}
	if err := movable.Check("a bracket over the "+string(q.Quantity), p.Features()); err != nil {
		return family{}, err
	}
	f := family{Question: q, p: p, greatest: max(1, min(longestTried, longestHistory/p.Dim()))}
	if err := f.check(); err != nil {
		return family{}, err
	}
	if q.Quantity == Threads {
		f.greatest = p.Agents()
	}
	// Few threads need long gaps, so the smallest values may have no schedule.
	f.least = sort.Search(f.greatest, func(value int) bool {
		_, err := f.at(value)
		return err == nil
	})
	return f, nil
}

// check returns an error unless the problem has the quantity to move.
func (f family) check() error {
	if f.Link != nil {
		return f.checkLink()
	}
	switch f.Quantity {
	case Delay:
		if !slices.ContainsFunc(f.p.Links(), func(link reference.Link) bool { return link.Reader != link.Source }) {
			return errors.New("no agent reads another's block, so there is no delay to move: ask about own-delay")
		}
	case Gap:
		if f.drawn() {
			return errors.New("the agents are drawn at random, so no gap can be kept")
		}
	case OwnDelay, Threads:
	default:
		return fmt.Errorf("the quantity is %q, but it must be %s, %s, %s or %s", f.Quantity, Delay, OwnDelay, Gap, Threads)
	}
	return nil
}

func (f family) checkLink() error {
	i, j := f.Link[0], f.Link[1]
	switch {
	case f.Quantity != Delay:
		return fmt.Errorf("a link has only a delay to move, and no %s", f.Quantity)
	case min(i, j) < 0 || max(i, j) >= f.p.Agents():
		return fmt.Errorf("there is no link [%d, %d]: the agents are numbered from 0 to %d", i, j, f.p.Agents()-1)
	case i == j:
		return fmt.Errorf("the link [%d, %d] must join two agents: for an agent's own block, ask about own-delay", i, j)
	case f.p.Lipschitz().At(i, j) == 0:
		return fmt.Errorf("there is no link [%d, %d]: those agents are not coupled", i, j)
	}
	return nil
}

func (f family) drawn() bool { return f.p.Spec().Draw == reference.RandomDraw }

// at returns the problem with the quantity at a value.
func (f family) at(value int) (*reference.Problem, error) {
	spec := f.p.Spec()
	switch f.Quantity {
	case Delay:
		spec.Delay, spec.Delays = value, nil
		if f.Link != nil {
			delays, err := f.delaysWithLinkAt(value)
			if err != nil {
				return nil, err
			}
			spec.Delay, spec.Delays = 0, delays
		}
	case OwnDelay:
		spec.OwnDelays = []int{value}
	case Gap:
		spec.Gaps = slices.Repeat([]int{value}, f.p.Agents())
	case Threads:
		if value < 1 {
			return nil, errors.New("there must be a thread")
		}
		spec.Threads = value
		if !f.p.Features().Has(feature.Rests) { // with fewer threads than agents, some must rest
			spec.Gaps = nil
		}
	}
	return reference.NewProblem(spec)
}

func (f family) delaysWithLinkAt(value int) (*reference.Matrix, error) {
	var entries []reference.Entry
	for _, link := range f.p.Links() {
		delay := link.Delay
		if *f.Link == [2]int{link.Reader, link.Source} || *f.Link == [2]int{link.Source, link.Reader} {
			delay = value
		}
		entries = append(entries, reference.Entry{Row: link.Reader, Column: link.Source, Value: float64(delay)})
	}
	return reference.NewMatrix(f.p.Agents(), f.p.Agents(), entries)
}

// withAnyGap returns the problem in which rests may have any finite bound.
func (f family) withAnyGap() (*reference.Problem, error) {
	spec := f.p.Spec()
	spec.Gaps, spec.Threads = nil, f.p.Threads()
	return reference.NewProblem(spec)
}

// nested reports whether every schedule of one value is also a schedule of a higher one. That
// fails where a jitter lifts a link's least age with its delay, and where exactly so many
// agents are drawn.
func (f family) nested(low, high int) bool {
	if f.Quantity == Threads && f.drawn() {
		return low == high
	}
	narrow, narrowErr := f.at(low)
	wide, wideErr := f.at(high)
	if narrowErr != nil || wideErr != nil {
		return false
	}
	for _, link := range wide.Links() {
		if wide.LeastAge(link.Reader, link.Source) > narrow.LeastAge(link.Reader, link.Source) {
			return false
		}
	}
	return true
}
