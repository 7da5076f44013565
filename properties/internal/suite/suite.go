// Package suite runs the checks of package properties on generated and
// adversarial cases. It draws from a seed, and so needs no test flags.
package suite

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/generate"
	"example.com/stalemate/properties/internal/stationary"
)

// A Pool is a kind of case.
type Pool int

// The pools.
const (
	Wide     Pool = iota // up to 12 agents, inside the bound and past it
	Small                // up to 4 agents, for exact arithmetic
	Long                 // up to 4 agents, inside the bound, for runs to the limit
	Isolated             // those of them that are known to meet Remark 2's hypothesis, Assumptions 6 and 7
)

// A Property is a check, and the cases that it gets.
type Property struct {
	Name  string
	Check properties.Check
	Pool  Pool
	// Solves says whether it runs the subject's solver.
	Solves bool
}

// All returns every check of package properties.
func All() []Property {
	return []Property{
		{"Assumption1", properties.Assumption1, Wide, true},
		{"Projection", properties.Projection, Wide, false},
		{"Gradient", properties.Gradient, Wide, false},
		{"Assumption3", properties.Assumption3, Wide, false},
		{"Lemma1", properties.Lemma1, Wide, false},
		{"Lemma2", properties.Lemma2, Wide, false},
		{"Lemma3", properties.Lemma3, Wide, true},
		{"Appendix", properties.Appendix, Wide, true},
		{"Descent", properties.Descent, Wide, true},
		{"Lyapunov", properties.Lyapunov, Wide, true},
		{"NoAscent", properties.NoAscent, Wide, true},
		{"Summability", properties.Summability, Wide, true},
		{"Relabelling", properties.Relabelling, Wide, true},
		{"Rescaling", properties.Rescaling, Wide, true},
		{"Twin", properties.Twin, Wide, true},
		{"Locality", properties.Locality, Small, false},
		{"Exact", properties.Exact, Small, false},
		{"ExactReplay", properties.ExactReplay, Small, true},
		{"Theorem1", properties.Theorem1, Long, true},
		{"Theorem2", properties.Theorem2, Long, true},
		{"Remark2", properties.Remark2, Isolated, true},
	}
}

// Named returns the properties of [All] with the given names.
func Named(names ...string) []Property {
	return slices.DeleteFunc(All(), func(p Property) bool { return !slices.Contains(names, p.Name) })
}

// DefaultCases is the usual [Options.Cases].
const DefaultCases = 400

// Options steer a run.
type Options struct {
	Seed uint64
	// Cases is how many cases each property of the Wide pool must pass. The others need a quarter as many.
	Cases int
	// Basic and Additions are those of [generate.Options].
	Basic     bool
	Additions properties.Additions
	// Unshrunk leaves a violation as it was found.
	Unshrunk bool
	// Drawn leaves out the adversary's cases, which cost the most. The others stay the same.
	Drawn bool
}

// A Result is how one property fared.
type Result struct {
	Name                           string
	Passed, Adversarial, Undecided int // Adversarial counts some of the Passed
	// Err is a [*properties.Failure], another error from the check, or says that too few cases were decided.
	Err error
}

func (r Result) String() string {
	return fmt.Sprintf("%d cases passed, %d of them from the adversary; %d were undecided", r.Passed, r.Adversarial, r.Undecided)
}

const (
	// Every adversaryPeriod-th case is also handed to the adversary.
	adversaryPeriod = 11
	// A property fails if it must draw more than this many cases for each that it passes.
	patience = 12
)

// Run gives each property cases until it fails or has passed enough. An undecided
// case does not count. The error is the context's, or the adversary's.
func Run(ctx context.Context, s properties.Subject, list []Property, options Options) ([]Result, error) {
	results := make([]Result, len(list))
	for k, property := range list {
		results[k].Name = property.Name
	}
	for _, pool := range []Pool{Wide, Small, Long, Isolated} {
		r := &runner{subject: s, options: options, quota: options.Cases, pool: pool}
		if pool != Wide {
			r.quota = (r.quota + 3) / 4
		}
		for k, property := range list {
			if property.Pool == pool {
				r.open = append(r.open, entry{property.Check, &results[k]})
			}
		}
		if err := r.run(ctx); err != nil {
			return nil, err
		}
	}
	return results, nil
}

type entry struct {
	check properties.Check
	*Result
}

// A runner feeds one pool's cases to the properties that are still open.
type runner struct {
	subject properties.Subject
	options Options
	pool    Pool
	quota   int
	open    []entry
}

func (r *runner) run(ctx context.Context) error {
	random := rand.New(rand.NewPCG(r.options.Seed, uint64(r.pool)))
	for drawn := 0; len(r.open) > 0 && drawn < patience*(r.quota+20); drawn++ {
		// Most cases are small: they are quick, and leave a fault fewer places to hide.
		most := 4
		if r.pool == Wide {
			most = []int{2, 3, 4, 6, 12}[drawn%5]
		}
		seed := int(random.Int32())
		c := generate.Cases(generate.Options{
			MaxAgents: most, Basic: r.options.Basic, Additions: r.options.Additions, Rule: r.subject.Rule,
			PastBound: r.pool < Long,
		}).Example(seed)
		if r.pool == Isolated && !stationary.Isolated(ctx, c.Problem) {
			continue
		}
		r.offer(ctx, c, false)
		if drawn%adversaryPeriod == adversaryPeriod-1 && len(r.open) > 0 && !r.options.Drawn {
			hard, err := generate.Adversarial(ctx, c, uint64(seed))
			if err != nil {
				return err
			}
			for _, c := range hard {
				r.offer(ctx, c, true)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	for _, e := range r.open {
		e.Err = fmt.Errorf("%w: only %d cases passed of the %d needed, and %d were undecided",
			properties.ErrUndecided, e.Passed, r.quota, e.Undecided)
	}
	return nil
}

func (r *runner) offer(ctx context.Context, c properties.Case, adversarial bool) {
	r.open = slices.DeleteFunc(r.open, func(e entry) bool {
		var err error
		if r.options.Unshrunk {
			err = e.check(ctx, r.subject, c)
		} else {
			err = properties.Shrink(ctx, e.check, r.subject, c)
		}
		switch {
		case errors.Is(err, properties.ErrUndecided):
			e.Undecided++
		case err != nil:
			e.Err = err
		default:
			if e.Passed++; adversarial {
				e.Adversarial++
			}
		}
		return e.Err != nil || e.Passed >= r.quota
	})
}
