package adversary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/reference"
)

// Under a thread limit of P, the same P agents may keep all the threads for a
// long time: a crew. Their modes are those of a smaller problem with no limit.

const (
	// crewGrowth is the logarithm of a crew's growth in one period, which
	// outweighs what it loses while the other agents take their turn.
	crewGrowth = 6
	// longestShift bounds the steps for which a crew works, and shiftCells the steps
	// times the links, for the sake of the checker.
	longestShift, shiftCells = 2048, 4e8
	// The search for a crew takes powerSteps from each of crewStarts agents.
	crewStarts, powerSteps = 8, 20
)

func limitsThreads(p *reference.Problem) bool { return p.Threads() < p.Agents() }

// turn is the fewest steps in which every agent can update.
func turn(p *reference.Problem) int { return (p.Agents() + p.Threads() - 1) / p.Threads() }

// findModes hands growing modes of a system to accept, until that reports that
// the search is over: those of a crew, and then those of all agents.
func (s *searcher) findModes(system *linear.System, work float64, bar progress, accept func([]mode) bool) {
	if limitsThreads(s.p) {
		if work /= 2; s.findCrewModes(system, work, bar.part(0, 0.5), accept) {
			return
		}
		bar = bar.part(0.5, 1)
	}
	s.newModeSearch(system).run(work, bar, accept)
}

func (s *searcher) findCrewModes(system *linear.System, work float64, bar progress, accept func([]mode) bool) (over bool) {
	c := strongestCrew(system)
	shift := min(longestShift, int(shiftCells/float64(len(s.p.Links())+s.p.Agents()))-turn(s.p))
	for i := range s.p.Agents() {
		if !slices.Contains(c.agents, i) {
			shift = min(shift, s.p.Gap(i)+2-turn(s.p))
		} else if s.p.Gap(i) < turn(s.p)-1 {
			return false
		}
	}
	alone, err := c.restrict(system)
	if err != nil || shift < 1 {
		return false
	}
	among := *s
	among.p = alone.Problem
	search := among.newModeSearch(alone)
	search.slowest = max(search.slowest, crewGrowth/float64(longestShift))
	search.run(work, bar, func(modes []mode) bool {
		var lifted []mode
		for _, m := range modes {
			if repeats := min(int(math.Ceil(crewGrowth/m.rate/float64(len(m.moves)))), shift/len(m.moves)); repeats > 0 {
				lifted = append(lifted, c.lift(m, alone.Problem, repeats))
			}
		}
		over = len(lifted) > 0 && accept(lifted)
		return over
	})
	for _, text := range among.notes {
		s.note(text)
	}
	return over
}

// A crew is as many agents of a problem as it has threads.
type crew struct {
	p *reference.Problem
	// agents and their variables are in rising order.
	agents, variables []int
}

// strongestCrew looks for the crew whose part of Q has the greatest eigenvalue, by
// power steps that keep only the largest blocks.
func strongestCrew(system *linear.System) crew {
	p, q := system.Problem, system.Q
	strength := func(k int) float64 {
		_, row := q.Row(k)
		return floats.Norm(row, 2)
	}
	starts := upTo(p.Dim())
	sortBy(starts, func(k int) float64 { return -strength(k) })
	best, greatest := crew{}, math.Inf(-1)
	for _, start := range firstOf(starts, crewStarts) {
		x, c, value := make([]float64, p.Dim()), crew{variables: []int{start}}, 0.0
		x[start] = 1
		for range powerSteps {
			product := make([]float64, p.Dim())
			for _, k := range c.variables {
				columns, row := q.Row(k)
				for place, column := range columns {
					product[column] += row[place] * x[k]
				}
			}
			value, c = floats.Dot(x, product), largestBlocks(p, product)
			clear(x)
			for _, k := range c.variables {
				x[k] = product[k]
			}
			floats.Scale(1/max(floats.Norm(x, 2), math.SmallestNonzeroFloat64), x)
		}
		if best.agents == nil || value > greatest {
			best, greatest = c, value
		}
	}
	return best
}

func largestBlocks(p *reference.Problem, x []float64) crew {
	agents := upTo(p.Agents())
	sortBy(agents, func(i int) float64 {
		from, to := p.Block(i)
		return -floats.Dot(x[from:to], x[from:to])
	})
	c := crew{p: p, agents: slices.Sorted(slices.Values(agents[:p.Threads()]))}
	for _, i := range c.agents {
		for k, end := p.Block(i); k < end; k++ {
			c.variables = append(c.variables, k)
		}
	}
	return c
}

// restrict returns the system in which the crew is alone, and never rests.
func (c crew) restrict(system *linear.System) (*linear.System, error) {
	var spec reference.Spec
	var couplings, delays []reference.Entry
	for row, k := range c.variables {
		columns, values := system.Q.Row(k)
		for place, variable := range columns {
			if column, inside := slices.BinarySearch(c.variables, variable); inside {
				couplings = append(couplings, reference.Entry{Row: row, Column: column, Value: values[place]})
			}
		}
	}
	for reader, i := range c.agents {
		from, to := c.p.Block(i)
		spec.Blocks = append(spec.Blocks, to-from)
		first, last := c.p.LinksOf(i)
		for _, link := range c.p.Links()[first:last] {
			if source, inside := slices.BinarySearch(c.agents, link.Source); inside {
				delays = append(delays, reference.Entry{Row: reader, Column: source, Value: float64(link.Delay)})
			}
		}
	}
	q, err := reference.NewMatrix(len(c.variables), len(c.variables), couplings)
	if err != nil {
		return nil, err
	}
	if spec.Objective, err = reference.NewQuadratic(q, nil); err != nil {
		return nil, err
	}
	if spec.Delays, err = reference.NewMatrix(len(c.agents), len(c.agents), delays); err != nil {
		return nil, err
	}
	alone, err := reference.NewProblem(spec)
	if err != nil {
		return nil, err
	}
	return linear.New(alone, q, slices.Repeat([]float64{1}, len(c.agents)))
}

// lift repeats a mode of the crew alone, and then gives every other agent one
// update with fresh reads. Rows share their memory.
func (c crew) lift(m mode, alone *reference.Problem, repeats int) mode {
	working := func(agents []int) []bool {
		idle := slices.Repeat([]bool{true}, c.p.Agents())
		for _, i := range agents {
			idle[i] = false
		}
		return idle
	}
	var shift []reference.Move
	for _, move := range m.moves {
		ages := make([]int, len(c.p.Links()))
		for k, link := range alone.Links() {
			place, _ := c.p.LinkIndex(c.agents[link.Reader], c.agents[link.Source])
			ages[place] = move.Ages[k]
		}
		shift = append(shift, reference.Move{Ages: ages, Idle: working(c.agents)})
	}
	lifted := mode{slices.Repeat(shift, repeats), make([]float64, c.p.Dim()), m.multiplier, m.rate}
	others := slices.DeleteFunc(upTo(c.p.Agents()), func(i int) bool { return !shift[0].Idle[i] })
	fresh := make([]int, len(c.p.Links()))
	for group := range slices.Chunk(others, len(c.agents)) {
		lifted.moves = append(lifted.moves, reference.Move{Ages: fresh, Idle: working(group)})
	}
	for place, v := range largestIterate(m.state, len(c.variables)) {
		lifted.state[c.variables[place]] = v
	}
	return lifted
}
