package floquet

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
	"example.com/stalemate/reference/recurrence"
)

// A Subsystem is up to P of the agents, under a thread limit of P. They may keep the threads for
// a long stretch. Their modes are then those of a principal submatrix of Q, with no limit.
type Subsystem struct {
	// Alone is the system in which these agents are the only ones, and never rest.
	Alone *linear.System

	// whole is the problem of all the agents.
	whole *reference.Problem
	// agents and their variables are in rising order.
	agents, variables []int
}

const (
	// stretchGrowth is the logarithm of a subsystem's growth over one stretch, which
	// outweighs what it loses while the other agents take their turn.
	stretchGrowth = 6
	// For the sake of the checker, mostStretchSteps bounds the steps of a stretch, and
	// mostStretchCells the steps times the links.
	mostStretchSteps = 2048
	mostStretchCells = 4e8
	// The search for the strongest subsystem takes powerSteps from each of powerStarts variables.
	powerStarts = 8
	powerSteps  = 20
)

// StretchRate is the least rate of a mode that a stretch can carry.
const StretchRate = stretchGrowth / float64(mostStretchSteps)

// NewSubsystem returns the strongest subsystem of so many agents. An error is a refusal, or the
// end of the context.
func NewSubsystem(ctx context.Context, system *linear.System, agents int) (sub Subsystem, err error) {
	sub = strongestSubsystem(ctx, system, agents)
	if ctx.Err() != nil {
		return Subsystem{}, ctx.Err()
	}
	sub.Alone, err = sub.restrict(system)
	return sub, err
}

// findInSubsystem answers a request with the modes of the strongest subsystem, and reports
// whether the search is over.
func (st strategy) findInSubsystem(ctx context.Context, s *search.Search, request Request, bar progress.Bar) (over bool) {
	sub, err := NewSubsystem(ctx, request.System, request.System.Problem.Threads())
	if err != nil {
		s.Results.Skip(err)
		return ctx.Err() != nil
	}
	stretch := sub.LongestStretch()
	if sub.listableSteps() < 1 {
		s.Results.Note("A few agents that keep the threads were not searched, since the problem is too large to list a turn of all the others. " +
			"A divergence can do without that list, given no gaps, momentum, jitter or fixed start.")
	}
	if stretch < 1 {
		return false
	}
	acceptLifted := func(modes []Mode) bool {
		var lifted []Mode
		for _, m := range modes {
			needed := int(math.Ceil(stretchGrowth / m.Rate / float64(len(m.Moves))))
			repeats := min(needed, stretch/len(m.Moves))
			if repeats > 0 {
				lifted = append(lifted, sub.lift(m, repeats))
			}
		}
		over = len(lifted) > 0 && request.Accept(lifted)
		return over
	}
	alone := Request{System: sub.Alone, Work: request.Work, LeastRate: StretchRate, Accept: acceptLifted}
	st.run(st.newFinder(ctx, s, alone), bar)
	return over
}

// listableSteps is the longest stretch that the checker could take, with a turn after it.
func (sub Subsystem) listableSteps() int {
	p := sub.whole
	return min(mostStretchSteps, int(mostStretchCells/float64(len(p.Links())+p.Agents()))-schedules.Turn(p))
}

// LongestStretch is the most steps in a row that the subsystem may work, if every other agent
// then updates once. It is not positive where the gaps rule that out.
func (sub Subsystem) LongestStretch() int {
	p, turn := sub.whole, schedules.Turn(sub.whole)
	stretch := sub.listableSteps()
	for i := range p.Agents() {
		if _, inside := slices.BinarySearch(sub.agents, i); !inside {
			// It waits for the stretch, and for the turn − 2 groups of others.
			stretch = min(stretch, p.Gap(i)+2-turn)
		} else if p.Gap(i) < turn-1 {
			return 0
		}
	}
	return stretch
}

// strongestSubsystem looks for the principal submatrix of so many agents with the greatest eigenvalue,
// from the variables with the largest rows. Its answer means nothing once the context has ended.
func strongestSubsystem(ctx context.Context, system *linear.System, agents int) Subsystem {
	starts := lists.UpTo(len(system.Unit))
	rowNorms := make([]float64, len(starts))
	for k := range rowNorms {
		_, row := system.Q.Row(k)
		rowNorms[k] = floats.Norm(row, 2)
	}
	lists.SortBy(starts, func(k int) float64 { return -rowNorms[k] })

	var best Subsystem
	greatest := math.Inf(-1)
	for _, start := range lists.First(starts, powerStarts) {
		sub, eigenvalue := truncatedPower(ctx, system, start, agents)
		if best.agents == nil || eigenvalue > greatest {
			best, greatest = sub, eigenvalue
		}
	}
	return best
}

// truncatedPower is the power method from one variable, in which each step keeps only the
// largest blocks, of so many agents. It returns those, and its last Rayleigh quotient x'Qx.
func truncatedPower(ctx context.Context, system *linear.System, start, agents int) (sub Subsystem, eigenvalue float64) {
	x := make([]float64, len(system.Unit))
	product := make([]float64, len(x))
	x[start] = 1
	sub.variables = []int{start}
	for step := 0; step < powerSteps && ctx.Err() == nil; step++ {
		clear(product)
		for _, k := range sub.variables {
			columns, row := system.Q.Row(k)
			for place, column := range columns {
				product[column] += row[place] * x[k]
			}
		}
		eigenvalue = floats.Dot(x, product)
		sub = largestBlocks(system.Problem, product, agents)
		clear(x)
		for _, k := range sub.variables {
			x[k] = product[k]
		}
		floats.Scale(1/max(floats.Norm(x, 2), math.SmallestNonzeroFloat64), x)
	}
	return sub, eigenvalue
}

// largestBlocks returns the subsystem of that many agents whose blocks of x are largest.
func largestBlocks(p *reference.Problem, x []float64, count int) Subsystem {
	agents := lists.UpTo(p.Agents())
	lists.SortBy(agents, func(i int) float64 {
		from, to := p.Block(i)
		return -floats.Dot(x[from:to], x[from:to])
	})
	sub := Subsystem{whole: p, agents: agents[:count]}
	slices.Sort(sub.agents)
	for _, i := range sub.agents {
		from, to := p.Block(i)
		for k := from; k < to; k++ {
			sub.variables = append(sub.variables, k)
		}
	}
	return sub
}

// restrict returns the system in which these agents are alone, and never rest. It builds their
// problem field by field.
func (sub Subsystem) restrict(system *linear.System) (*linear.System, error) {
	const supported = feature.Network | feature.Momentum | feature.Jitter
	if err := supported.Check("the search among a few agents", system.Features); err != nil {
		return nil, err
	}
	q := linear.Principal(system.Q, sub.variables)
	objective, err := reference.NewQuadratic(q, nil)
	if err != nil {
		return nil, err
	}
	spec := reference.Spec{Objective: objective}
	spec.Delays, err = sub.byLink(func(link reference.Link) int { return link.Delay })
	if err != nil {
		return nil, err
	}
	spec.Jitters, err = sub.byLink(func(link reference.Link) int { return link.Delay - sub.whole.LeastAge(link.Reader, link.Source) })
	if err != nil {
		return nil, err
	}
	for _, i := range sub.agents {
		from, to := sub.whole.Block(i)
		spec.Blocks = append(spec.Blocks, to-from)
		spec.Momentum = append(spec.Momentum, sub.whole.Momentum(i))
	}
	alone, err := reference.NewProblem(spec)
	if err != nil {
		return nil, err
	}
	// The system's Q is scaled by the stepsizes already.
	rule, err := recurrence.New(alone, slices.Repeat([]float64{1}, len(sub.agents)))
	if err != nil {
		return nil, err
	}
	return linear.New(rule, q)
}

// byLink returns a table of some number of steps, for each link among these agents.
func (sub Subsystem) byLink(steps func(reference.Link) int) (*reference.Matrix, error) {
	var entries []reference.Entry
	for reader, i := range sub.agents {
		first, last := sub.whole.LinksOf(i)
		for _, link := range sub.whole.Links()[first:last] {
			if source, inside := slices.BinarySearch(sub.agents, link.Source); inside {
				entries = append(entries, reference.Entry{Row: reader, Column: source, Value: float64(steps(link))})
			}
		}
	}
	return reference.NewMatrix(len(sub.agents), len(sub.agents), entries)
}

// lift turns a mode of the subsystem alone into one of the whole. It repeats the mode, and then
// gives the other agents their turn.
func (sub Subsystem) lift(m Mode, repeats int) Mode {
	m = sub.Embed(m)
	m.Moves = append(slices.Repeat(m.Moves, repeats), sub.Turn()...)
	return m
}

// Embed writes a mode of the subsystem alone for the whole problem, whose other agents rest.
func (sub Subsystem) Embed(m Mode) Mode {
	p := sub.whole
	othersRest := allRestBut(p, sub.agents)
	var period []reference.Move
	for _, move := range m.Moves {
		ages := schedules.Freshest(p)
		for k, link := range sub.Alone.Problem.Links() {
			place, _ := p.LinkIndex(sub.agents[link.Reader], sub.agents[link.Source])
			ages[place] = move.Ages[k]
		}
		period = append(period, reference.Move{Ages: ages, Idle: othersRest})
	}

	// One iterate stands for the state, since all that is taken from it is a start.
	state := make([]float64, p.Dim())
	for place, value := range largestIterate(m.State, len(sub.variables)) {
		state[sub.variables[place]] = value
	}
	return Mode{Moves: period, Gain: m.Gain, State: state, Rate: m.Rate}
}

// Turn gives every other agent one update, with the freshest reads. Its rows share their ages.
func (sub Subsystem) Turn() []reference.Move {
	p := sub.whole
	outside := allRestBut(p, sub.agents)
	others := slices.DeleteFunc(lists.UpTo(p.Agents()), func(i int) bool { return !outside[i] })
	fresh := schedules.Freshest(p)
	var moves []reference.Move
	for group := range slices.Chunk(others, p.Threads()) {
		moves = append(moves, reference.Move{Ages: fresh, Idle: allRestBut(p, group)})
	}
	return moves
}

func allRestBut(p *reference.Problem, working []int) []bool {
	idle := slices.Repeat([]bool{true}, p.Agents())
	for _, i := range working {
		idle[i] = false
	}
	return idle
}
