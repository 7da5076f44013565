package conform

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/reference"
)

const (
	// The first cases have at most 3 agents and 10 steps, so that most failures start small.
	smallCases = 100
	// After those, the adversary chooses the schedule of one case in this many.
	adversarialEvery = 20
	// A case ends before x passes this size, whose square single precision still holds.
	largestIterate = 1e12
)

// A size bounds a case.
type size struct{ agents, delay, gap, steps int }

// A generator draws the parts of one case.
type generator struct {
	*rand.Rand
	size
	extended bool
}

// generate returns the case at an index, which no other index affects.
func generate(ctx context.Context, index int, options Options) (c Case, adversarial bool, err error) {
	g := generator{rand.New(rand.NewPCG(options.Seed, uint64(index))), size{3, 3, 2, 10}, options.Extended}
	adversarial = index >= smallCases && index%adversarialEvery == 0
	switch {
	case adversarial:
		g.size = size{4, 4, 2, 40}
	case index >= smallCases && index%adversarialEvery == adversarialEvery-1:
		g.size = size{20, 70, 8, 150} // past the length of a typical fixed buffer
	case index >= smallCases:
		g.size = size{8, 10, 4, 40}
	}
	agents := g.between(2, g.agents)
	if !adversarial && index > 0 && g.oneIn(20) {
		agents = 1
	}
	p, err := g.problem(agents)
	if err != nil {
		return c, false, err
	}
	c = Case{reference.Run{Problem: p, Stepsizes: g.stepsizes(p), Start: g.start(p)}, g.between(g.steps/2, g.steps)}
	if c.Schedule, err = g.schedule(p, c.Steps); err != nil {
		return c, false, err
	}
	if adversarial {
		c, adversarial = g.harden(ctx, c)
	}
	return bounded(ctx, c), adversarial, ctx.Err()
}

func (g generator) between(least, most int) int { return least + g.IntN(most-least+1) }
func (g generator) oneIn(n int) bool            { return g.IntN(n) == 0 }

// number is a multiple of 0.01 up to limit in size. Few are exact in binary, so
// that a loss of precision shows.
func (g generator) number(limit int) float64 { return float64(g.between(-100*limit, 100*limit)) / 100 }

func (g generator) positive(limit int) float64 { return float64(g.between(10, 100*limit)) / 100 }

func (g generator) vector(n, limit int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = g.number(limit)
	}
	return v
}

func (g generator) problem(agents int) (p *reference.Problem, err error) {
	spec := reference.Spec{Blocks: slices.Repeat([]int{1}, agents), Gaps: make([]int, agents), Sets: make([]reference.Set, agents)}
	blocks, rests, constrained := g.extended && !g.oneIn(4), g.oneIn(2), g.oneIn(2)
	n := 0
	var delays []reference.Entry
	for i := range agents {
		if blocks {
			spec.Blocks[i] = g.between(1, 3)
		}
		if rests {
			spec.Gaps[i] = g.between(0, g.gap)
		}
		if constrained {
			spec.Sets[i] = g.set(spec.Blocks[i])
		}
		n += spec.Blocks[i]
		for j := range agents {
			if j != i {
				delays = append(delays, reference.Entry{Row: i, Column: j, Value: float64(g.between(0, g.delay))})
			}
		}
	}
	if spec.Delays, err = reference.NewMatrix(agents, agents, delays); err != nil {
		return nil, err
	}
	if g.extended && g.oneIn(2) {
		spec.Objective, err = g.regression(n)
	} else {
		spec.Objective, err = g.quadratic(n, constrained && !g.extended)
	}
	if err != nil {
		return nil, err
	}
	return reference.NewProblem(spec)
}

// quadratic is bounded below: it is diagonally dominant unless the sets are compact.
func (g generator) quadratic(n int, compact bool) (reference.Objective, error) {
	var entries []reference.Entry
	dominant, sparse := !compact || g.oneIn(2), g.oneIn(3)
	for i := range n {
		diagonal := g.positive(2)
		if !dominant && g.oneIn(3) {
			diagonal = -diagonal
		}
		entries = append(entries, reference.Entry{Row: i, Column: i, Value: diagonal})
		for j := range i {
			if sparse && g.oneIn(2) {
				continue
			}
			value := g.number(2)
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: value}, reference.Entry{Row: j, Column: i, Value: value})
			if dominant {
				entries = append(entries, reference.Entry{Row: i, Column: i, Value: math.Abs(value)}, reference.Entry{Row: j, Column: j, Value: math.Abs(value)})
			}
		}
	}
	q, err := reference.NewMatrix(n, n, entries)
	if err != nil {
		return nil, err
	}
	return reference.NewQuadratic(q, g.vector(n, 5))
}

func (g generator) regression(n int) (reference.Objective, error) {
	loss := []reference.Loss{reference.LeastSquares, reference.Logistic, reference.Cauchy}[g.IntN(3)]
	b := g.vector(g.between(2, n+3), 3)
	rows := make([][]float64, len(b))
	for s := range rows {
		rows[s] = g.vector(n, 1)
		if loss == reference.Logistic {
			b[s] = math.Copysign(1, b[s])
		}
	}
	a, err := reference.DenseMatrix(rows)
	if err != nil {
		return nil, err
	}
	return reference.NewRegression(loss, a, b, g.positive(1)*float64(g.IntN(2)))
}

func (g generator) set(dim int) reference.Set {
	box := reference.Box{Lower: make([]float64, dim), Upper: make([]float64, dim)}
	for k := range dim {
		a, b := g.number(2), g.number(2)
		box.Lower[k], box.Upper[k] = min(a, b), max(a, b)
	}
	if !g.extended {
		return box
	}
	switch g.IntN(7) {
	case 0:
		box.Lower[0] = math.Inf(-1)
	case 1:
		box.Upper[0] = math.Inf(1)
	case 2:
		return reference.Ball{Radius: g.positive(2)}
	case 3:
		return reference.Ball{Center: g.vector(dim, 1), Radius: g.positive(2)}
	case 4:
		return reference.Simplex{Total: g.positive(2)}
	case 5:
		return reference.Space{}
	}
	return box
}

// stepsizes differ between agents and from the local rule, which a solver must not apply by itself.
func (g generator) stepsizes(p *reference.Problem) []float64 {
	stepsizes := p.LocalRule(1)
	limit := 1 + 2*g.IntN(2)
	for i := range stepsizes {
		stepsizes[i] *= g.positive(limit)
	}
	return stepsizes
}

func (g generator) start(p *reference.Problem) []float64 {
	x := g.vector(p.Dim(), 3)
	p.Project(x)
	return x
}

// schedule uses all that the format allows: fewer rows than steps, links in any
// order or left out, and ages that reach back before the start.
func (g generator) schedule(p *reference.Problem, steps int) (*reference.Recorded, error) {
	seed := g.Uint64()
	kinds := []reference.Schedule{reference.Fresh(), reference.Stalest(), reference.Sawtooth(), reference.Infrequent(seed)}
	kind := reference.Random(seed)
	if g.oneIn(3) {
		kind = kinds[g.IntN(len(kinds))]
	}
	full, err := reference.Record(p, kind, steps)
	if err != nil {
		return nil, err
	}
	links := g.Perm(len(full.Links))
	if len(links) > 1 && g.oneIn(3) {
		links = links[:g.between(1, len(links)-1)]
	}
	schedule := pickLinks(full, links)
	if short := pickRows(schedule, g.between(1, steps-1)); g.oneIn(2) && p.CheckRepeated(short) == nil {
		return short, nil
	}
	return schedule, nil
}

// harden gives a case the schedule that is hardest on it, if the adversary finds one.
func (g generator) harden(ctx context.Context, c Case) (Case, bool) {
	options := adversary.Options{Seed: g.Uint64(), Effort: 0.1}
	var stress adversary.Stress
	var err error
	if g.oneIn(2) {
		stress, err = adversary.Slowest(ctx, c.Problem, c.Stepsizes, c.Steps, options)
	} else {
		stress, err = adversary.Tightest(ctx, c.Problem, c.Stepsizes, options)
	}
	if err != nil || stress.Run == nil {
		return c, false
	}
	c.Start, c.Schedule, c.Steps = stress.Run.Start, stress.Run.Schedule, len(stress.Run.Schedule.Ages)
	return c, true
}

// bounded ends a case before its iterates grow too large.
func bounded(ctx context.Context, c Case) Case {
	steps := 0
	_, _ = c.Observe(ctx, c.Steps, func(step reference.Step) bool { // an error only ends the count
		if floats.Norm(step.After, math.Inf(1)) > largestIterate {
			return false
		}
		steps++
		return true
	})
	c.Steps = steps
	return c
}
