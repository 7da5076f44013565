package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MaxDelay is the greatest delay or gap that a problem may have.
const MaxDelay = 10_000_000

// A Spec describes a problem and its network. Only Objective is required.
type Spec struct {
	Objective Objective

	// Blocks holds each agent's number of variables n_i. The default is one each.
	Blocks []int

	// Sets holds each agent's X_i. A nil list or entry is [Space].
	Sets []Set

	// Delay bounds the age on every link, when Delays is nil.
	Delay int

	// Delays holds, at (i, j), the greatest age of agent j's block when agent i
	// reads it: the paper's D^j_i of Assumption 4. Its diagonal is zero.
	Delays *Matrix

	// Gaps holds the most steps in a row that each agent may rest: G_i of
	// Assumption 5. The default is none.
	Gaps []int

	// Start is x(0). The default is the point of X nearest the origin.
	Start []float64
}

// A Link says that agent Reader needs agent Source's block, which may be up to
// Delay steps old.
type Link struct{ Reader, Source, Delay int }

// A Problem is Problem 1 on a network with bounded delays. It is immutable.
type Problem struct {
	spec      Spec
	offsets   []int
	sets      []builtInSet
	lipschitz *Matrix
	links     []Link
	firstLink []int
}

// A SpecError is a fault in one field of a [Spec].
type SpecError struct {
	Field string // objective, blocks, sets, delays, gaps or start
	Err   error
}

func (e *SpecError) Error() string { return e.Err.Error() }
func (e *SpecError) Unwrap() error { return e.Err }

// NewProblem checks a spec and fills in its defaults. Any error is a
// [*SpecError]. Assumption 2 is left to package proofs.
func NewProblem(spec Spec) (*Problem, error) {
	if spec.Objective == nil || spec.Objective.Dim() < 1 {
		return nil, &SpecError{"objective", errors.New("the objective is missing or has no variables")}
	}
	p := &Problem{spec: spec}
	for _, part := range []struct {
		field string
		build func() error
	}{
		{"blocks", p.buildBlocks}, {"sets", p.buildSets}, {"delays", p.checkDelays},
		{"gaps", p.buildGaps}, {"start", p.buildStart}, {"objective", p.buildLinks},
	} {
		if err := part.build(); err != nil {
			return nil, &SpecError{part.field, err}
		}
	}
	return p, nil
}

func (p *Problem) buildBlocks() (err error) {
	if p.spec.Blocks = slices.Clone(p.spec.Blocks); p.spec.Blocks == nil {
		p.spec.Blocks = slices.Repeat([]int{1}, p.Dim())
	}
	p.offsets, err = blockOffsets(p.spec.Blocks, p.Dim())
	return err
}

func (p *Problem) buildSets() error {
	if p.spec.Sets != nil && len(p.spec.Sets) != p.Agents() {
		return fmt.Errorf("there are %d sets for %d agents", len(p.spec.Sets), p.Agents())
	}
	given := p.spec.Sets
	p.spec.Sets, p.sets = make([]Set, p.Agents()), make([]builtInSet, p.Agents())
	copy(p.spec.Sets, given)
	for i, set := range p.spec.Sets {
		adopted := adopt(set)
		if err := adopted.Check(p.spec.Blocks[i]); err != nil {
			return fmt.Errorf("agent %d: %w", i, err)
		}
		p.sets[i] = adopted.clone()
		if _, own := adopted.(userSet); !own {
			p.spec.Sets[i] = p.sets[i]
		}
	}
	return nil
}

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
		name := fmt.Sprintf("delays[%d][%d]", e.Row, e.Column)
		if err := checkSteps(name, e.Value); err != nil {
			return err
		}
		if e.Row == e.Column {
			return fmt.Errorf("%s is %v, but the diagonal must be 0: an agent always knows its own block", name, e.Value)
		}
	}
	return nil
}

func (p *Problem) buildGaps() error {
	if p.spec.Gaps = slices.Clone(p.spec.Gaps); p.spec.Gaps == nil {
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

func (p *Problem) buildStart() error {
	if p.spec.Start = slices.Clone(p.spec.Start); p.spec.Start == nil {
		return nil
	}
	return p.CheckStart(p.spec.Start)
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
	for i := range p.Agents() {
		sources, _ := p.lipschitz.Row(i)
		for _, j := range sources {
			if j != i {
				p.links = append(p.links, Link{i, j, p.Delay(i, j)})
			}
		}
		p.firstLink[i+1] = len(p.links)
	}
	return nil
}

// Spec returns the problem's description, with Blocks, Sets and Gaps filled in.
// Start is nil if none was given.
func (p *Problem) Spec() Spec { return p.spec }

// Objective returns f.
func (p *Problem) Objective() Objective { return p.spec.Objective }

// Dim returns the number of variables n.
func (p *Problem) Dim() int { return p.spec.Objective.Dim() }

// Agents returns the number of agents N.
func (p *Problem) Agents() int { return len(p.spec.Blocks) }

// Block returns where agent i's variables are: x[from:to].
func (p *Problem) Block(i int) (from, to int) { return p.offsets[i], p.offsets[i+1] }

// Set returns X_i.
func (p *Problem) Set(i int) Set { return p.spec.Sets[i] }

// Lipschitz returns the symmetric matrix of constants L_ij of Assumption 3.
func (p *Problem) Lipschitz() *Matrix { return p.lipschitz }

// Delay returns the greatest age of source's block when reader reads it.
func (p *Problem) Delay(reader, source int) int {
	switch {
	case reader == source:
		return 0
	case p.spec.Delays != nil:
		return int(p.spec.Delays.At(reader, source))
	default:
		return p.spec.Delay
	}
}

// LongestDelay returns the greatest delay on any link.
func (p *Problem) LongestDelay() int {
	longest := 0
	for _, link := range p.links {
		longest = max(longest, link.Delay)
	}
	return longest
}

// Gap returns G_i.
func (p *Problem) Gap(i int) int { return p.spec.Gaps[i] }

// Links returns every pair i ≠ j with L_ij > 0, by reader and then by source.
func (p *Problem) Links() []Link { return p.links }

// LinksOf returns which links agent i reads: Links()[from:to].
func (p *Problem) LinksOf(i int) (from, to int) { return p.firstLink[i], p.firstLink[i+1] }

// LinkIndex returns the place in Links of the link on which reader reads source.
func (p *Problem) LinkIndex(reader, source int) (index int, found bool) {
	from, to := p.LinksOf(reader)
	k, found := slices.BinarySearchFunc(p.links[from:to], source, func(l Link, j int) int { return l.Source - j })
	return from + k, found
}

// Start returns a new copy of the given start, or else of the point of X
// nearest the origin.
func (p *Problem) Start() []float64 {
	if p.spec.Start != nil {
		return slices.Clone(p.spec.Start)
	}
	x := make([]float64, p.Dim())
	p.Project(x)
	return x
}

// CheckStart returns an error unless x is a point of X.
func (p *Problem) CheckStart(x []float64) error {
	if err := checkVector("start", x, p.Dim()); err != nil {
		return err
	}
	for i, set := range p.sets {
		if from, to := p.Block(i); !contains(set, x[from:to]) {
			return fmt.Errorf("the start is infeasible: agent %d's block %v is outside its set", i, x[from:min(to, from+8)])
		}
	}
	return nil
}

// Project replaces x by Π_X[x].
func (p *Problem) Project(x []float64) {
	for i, set := range p.spec.Sets {
		from, to := p.Block(i)
		set.Project(x[from:to])
	}
}

// Residual returns ‖x − Π_X[x − ∇f(x)]‖, which is zero exactly on X*.
func (p *Problem) Residual(x []float64) float64 {
	y := make([]float64, len(x))
	p.spec.Objective.Gradient(y, x, 0)
	for i, set := range p.sets {
		from, to := p.Block(i)
		set.projectGradient(y[from:to], x[from:to])
	}
	return floats.Norm(y, 2)
}
