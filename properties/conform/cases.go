package conform

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draw"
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

// generate returns the case at an index, which no other index affects.
func generate(ctx context.Context, index int, options Options) (c Case, adversarial bool, err error) {
	random := rand.New(rand.NewPCG(options.Seed, uint64(index)))
	limits, steps := draw.Limits{Agents: 3, Delay: 2}, 10
	adversarial = index >= smallCases && index%adversarialEvery == 0
	switch {
	case adversarial:
		limits, steps = draw.Limits{Agents: 4, Delay: 4}, 40
	case index >= smallCases && index%adversarialEvery == adversarialEvery-1:
		limits, steps = draw.Limits{Agents: 20, Delay: 70}, 150 // past the length of a typical fixed buffer
	case index >= smallCases:
		limits, steps = draw.Limits{Agents: 8, Delay: 10}, 40
	}
	limits.Basic, limits.EvenScale, limits.Outsize = !options.Extended, true, index >= smallCases
	limits.Additions = options.Additions
	source := draw.Uniform(random)
	p := draw.Problem(source, limits)
	c = Case{reference.Run{Problem: p, Stepsizes: p.ThreadRule(1), Start: p.Start()}, source(steps/2, steps)}

	// Stepsizes differ between agents and from the local rule, which a solver must not apply by itself.
	percent := draw.OneOf(source, 100, 300)
	for i := range c.Stepsizes {
		c.Stepsizes[i] *= float64(source(10, percent)) / 100
	}
	c.Stepsizes = draw.Spread(source, p, limits, c.Stepsizes)

	// The schedule uses all that the format allows: fewer rows than steps, and links in any order or left out.
	full := draw.Schedule(source, p, draw.OneOf(source, c.Steps, source(1, c.Steps-1)))
	links := random.Perm(len(full.Links))
	// A link that is left out is read fresh, which jitter may forbid.
	if len(links) > 1 && p.LeastAges() == nil && source.OneIn(3) {
		links = links[:source(1, len(links)-1)]
	}
	if c.Schedule = pickLinks(full, links); adversarial {
		hard, err := draw.Adversarial(ctx, properties.Case(c), random.Uint64())
		if adversarial = err == nil && len(hard) > 0; adversarial {
			c = Case(draw.OneOf(source, hard...))
		}
	}
	return bounded(ctx, c), adversarial, ctx.Err()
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
