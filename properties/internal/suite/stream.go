package suite

import (
	"context"
	"math/rand/v2"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/stationary"
)

// Every adversaryPeriod-th case is also handed to the adversary.
const adversaryPeriod = 11

// A stream is one pool's cases. They are drawn when first needed, and every property gets the same ones.
type stream struct {
	pool    Pool
	options Options
	subject properties.Subject
	random  *rand.Rand
	drawn   int
	cases   []entry
}

type entry struct {
	properties.Case
	adversarial bool
}

func newStream(pool Pool, s properties.Subject, options Options) *stream {
	return &stream{pool: pool, options: options, subject: s, random: rand.New(rand.NewPCG(options.Seed, uint64(pool)))}
}

// draw adds one case and any that the adversary makes of it, or none if the pool does not take it.
func (s *stream) draw(ctx context.Context) error {
	// Most cases are small: they are quick, and leave a fault fewer places to hide.
	most := 4
	if s.pool == Wide {
		most = []int{2, 3, 4, 6, 12}[s.drawn%5]
	}
	s.drawn++
	seed := int(s.random.Int32())
	c := generate.Cases(generate.Options{
		MaxAgents: most, Basic: s.options.Basic, Additions: s.options.Additions, Rule: s.subject.Rule,
		PastBound: s.pool < Long,
	}).Example(seed)
	if s.pool == Isolated && !stationary.Isolated(ctx, c.Problem) {
		return ctx.Err()
	}
	s.cases = append(s.cases, entry{Case: c})
	if s.drawn%adversaryPeriod != 0 || s.options.Drawn {
		return nil
	}
	hard, err := generate.Adversarial(ctx, c, uint64(seed))
	for _, c := range hard {
		s.cases = append(s.cases, entry{Case: c, adversarial: true})
	}
	return err
}
