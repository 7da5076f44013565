package reference

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference/feature"
)

// A Spec describes a problem and its network. Only Objective is required.
// Each field is accounted for in features.go.
type Spec struct {
	Objective Objective

	// Blocks holds each agent's number of variables n_i. The default is one each.
	Blocks []int

	// Sets holds each agent's X_i. A nil list or entry is [Space].
	Sets []Set

	// Delay bounds the age on every link, when Delays is nil.
	Delay int

	// Delays holds, at (i, j), the greatest age of agent j's block when agent i
	// reads it: the paper's D^j_i of Assumption 4. An entry on its diagonal
	// means the same as one in OwnDelays.
	Delays *Matrix

	// Gaps holds the most steps in a row that each agent may rest: G_i of
	// Assumption 5. The default is none, or with Threads any finite bound.
	Gaps []int

	// Start is x(0). The default is the point of X nearest the origin.
	Start []float64

	// The rest are additions to the paper's model.

	// L1 adds Σ λ_k |x_k| to the cost. It holds one λ, or one for each
	// variable, and needs boxes or no sets.
	L1 []float64

	// OwnDelays holds the greatest age of an agent's own block in its gradient:
	// one number, or one for each agent. The step is added to the current block.
	OwnDelays []int

	// Threads is the most agents that update in one step. Zero is no limit.
	Threads int

	// Momentum holds β, from 0 to under 1: one number, or one for each agent. Before it
	// projects, an update adds β times the step of that agent's last update.
	Momentum []float64

	// Jitter, if not nil, keeps each link's ages from max(0, D − Jitter) to its delay D,
	// own links too. Zero means constant delays.
	Jitter *int

	// Jitters takes the place of Jitter, with an entry for each link as in Delays. Its
	// diagonal is for the own links.
	Jitters *Matrix

	// Draw says how the agents that get the Threads are chosen.
	Draw Draw
}

// A Problem is Problem 1 on a network with bounded delays. It is immutable.
type Problem struct {
	spec      Spec
	offsets   []int
	sets      []builtInSet
	lipschitz *Matrix
	links     []Link
	firstLink []int
	leastAges []int // by link, or nil if all are 0
	rota      []turn
	features  feature.Set

	longestDelay int
}

// A SpecError is a fault in one field of a [Spec].
type SpecError struct {
	Field string // objective, blocks, sets, delays, own_delay, gaps, threads, momentum, jitter, draw, l1 or start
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
		{"own_delay", p.buildOwnDelays}, {"gaps", p.buildGaps}, {"threads", p.buildRota},
		{"momentum", p.buildMomentum}, {"l1", p.buildL1}, {"start", p.buildStart}, {"objective", p.buildLinks},
		{"jitter", p.buildJitter}, {"draw", p.checkDraw},
	} {
		if err := part.build(); err != nil {
			return nil, &SpecError{part.field, err}
		}
	}
	p.findFeatures()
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

func (p *Problem) buildStart() error {
	if p.spec.Start = slices.Clone(p.spec.Start); p.spec.Start == nil {
		return nil
	}
	return p.CheckStart(p.spec.Start)
}

// Spec returns the problem's description, with Blocks, Sets and Gaps filled in.
// Start is nil if none was given, and so is Gaps with Threads. L1, OwnDelays
// and Momentum are nil or of full length, and the diagonal of Delays is zero.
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

// oneOrEach returns, as a new slice, n values from a list of one or of n.
func oneOrEach[T int | float64](name string, values []T, n int, of string) ([]T, error) {
	switch len(values) {
	case 0:
		return make([]T, n), nil
	case 1:
		return slices.Repeat(values, n), nil
	case n:
		return slices.Clone(values), nil
	}
	return nil, fmt.Errorf("%s has %d entries, but it needs one, or one for each of the %d %s", name, len(values), n, of)
}

// Lipschitz returns the symmetric matrix of constants L_ij of Assumption 3.
func (p *Problem) Lipschitz() *Matrix { return p.lipschitz }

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

// Residual returns ‖x − Π_X[x − ∇f(x)]‖, which is zero exactly on X*. With an
// l1 term, its proximal map takes the place of Π_X.
func (p *Problem) Residual(x []float64) float64 {
	y := make([]float64, len(x))
	p.spec.Objective.Gradient(y, x, 0)
	for i := range p.sets {
		p.gradientToResidual(y, x, i)
	}
	return floats.Norm(y, 2)
}

// gradientToResidual turns block i of y from that of ∇f(x) into that of x − Π_X[x − ∇f(x)].
func (p *Problem) gradientToResidual(y, x []float64, i int) {
	from, to := p.Block(i)
	if l1 := p.L1(); l1 != nil {
		for k := from; k < to; k++ {
			y[k] = min(max(x[k], y[k]-l1[k]), y[k]+l1[k]) // x − softThreshold(x − y, λ), without cancelling
		}
	}
	p.sets[i].projectGradient(y[from:to], x[from:to])
}
