package generate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draw"
	"example.com/stalemate/reference"
)

// Options say what to draw from. The zero value is everything that Theorem 1 covers.
type Options struct {
	// MaxAgents is the most agents in a problem. Below 1 it means 12.
	MaxAgents int

	// Basic keeps to quadratics with one variable per agent, in a finite box or unconstrained.
	Basic bool

	// PastBound gives a third of the cases stepsizes of up to 10 times the bound.
	PastBound bool

	// Rule gives the bound on each agent's stepsize. The default is that of Theorem 1,
	// made sharper by any thread limit, and times 1 − β_i for momentum.
	Rule func(*reference.Problem) []float64

	// Additions may be drawn, alone and together. Basic leaves out those that it cannot hold.
	Additions properties.Additions

	// Scale, if not zero, makes every stepsize that multiple of its bound: the paper's,
	// or else Rule's. In [Cases], package adversary then picks the starts and the schedules,
	// unless the agents are drawn at random. With momentum, the paper's bound is safe only below the scale 1 − β.
	Scale float64

	// Problem, if not nil, is the problem of every case, and may have an objective of your own.
	// Stepsizes, starts and schedules are still drawn.
	Problem *reference.Problem
}

func (o Options) limits() draw.Limits {
	limits := draw.Limits{Agents: o.MaxAgents, Delay: 6, Outsize: true, Basic: o.Basic, Additions: o.Additions}
	if o.MaxAgents < 1 {
		limits.Agents = 12
	}
	return limits
}

// bounds returns a new slice.
func (o Options) bounds(p *reference.Problem) []float64 {
	if o.Rule == nil {
		return p.ThreadRule(1)
	}
	return slices.Clone(o.Rule(p))
}

// scaled returns Scale times the bounds, as a new slice.
func (o Options) scaled(p *reference.Problem) []float64 {
	if o.Rule == nil {
		return p.LocalRule(o.Scale)
	}
	stepsizes := o.bounds(p)
	floats.Scale(o.Scale, stepsizes)
	return stepsizes
}

// longestDrawn is the most steps in a case that is drawn, beyond its longest delay.
const longestDrawn = 48

// Cases draws runs that go 8 to 48 steps past their longest delay. One in four is of the kind on which the
// paper's bounds are nearly tight, and a wrong constant or rule shows.
func Cases(options Options) *rapid.Generator[properties.Case] {
	attacker := &draw.Attacker{Alike: options.Problem != nil}
	return rapid.Custom(func(t *rapid.T) properties.Case {
		if options.Problem == nil && options.Scale == 0 && source(t).OneIn(4) {
			return properties.Case{Run: draw.Tight(source(t), options.limits(), options.bounds), Steps: longestDrawn}
		}
		p := Problems(options).Draw(t, "problem")
		c := properties.Case{
			Run: reference.Run{
				Problem:   p,
				Stepsizes: Stepsizes(p, options).Draw(t, "stepsizes"),
				Start:     p.Start(),
				Schedule:  Schedules(p).Draw(t, "schedule"),
			},
			Steps: p.LongestDelay() + source(t)(8, longestDrawn),
		}
		if options.Problem != nil {
			c.Start = draw.Start(source(t), p)
		}
		if options.Scale == 0 || p.Spec().Draw == reference.RandomDraw {
			return c
		}
		attacked, err := attacker.Attack(t.Context(), source(t), c)
		if err != nil {
			t.Fatalf("at scale %v: %v", options.Scale, err)
		}
		return attacked
	})
}

// Stepsizes draws a share of the bound for each agent or one for all, from 10⁻⁸ to within 10⁻⁹ of 1.
func Stepsizes(p *reference.Problem, options Options) *rapid.Generator[[]float64] {
	if options.Scale != 0 {
		return rapid.Map(rapid.Just(p), options.scaled)
	}
	return rapid.Custom(func(t *rapid.T) []float64 {
		stepsizes := options.bounds(p)
		past := options.PastBound && source(t).OneIn(3)
		share := func() float64 {
			switch {
			case past:
				return draw.OneOf(source(t), 1, 1.1, 1.5, 2, 3, 10)
			case source(t).OneIn(3):
				return float64(source(t)(1, 99)) / 100
			}
			return draw.OneOf(source(t), 0.5, 0.95, 0.99, 0.999, 1-0x1p-30, 0.1, 1e-3, 1e-8)
		}
		shared, uneven := share(), source(t).OneIn(3)
		for i := range stepsizes {
			if uneven {
				shared = share()
			}
			stepsizes[i] *= shared
		}
		return draw.Spread(source(t), p, options.limits(), stepsizes)
	})
}

// Problems draws problems with a start: uneven blocks, dense and sparse coupling,
// every objective and set of package reference, convex, singular and indefinite,
// well and badly scaled, with one-way delays, stragglers and gaps. Half have numbers
// of many binary digits, and some have a block of up to 12 variables or delays past 64.
func Problems(options Options) *rapid.Generator[*reference.Problem] {
	if options.Problem != nil {
		return rapid.Just(options.Problem)
	}
	return rapid.Custom(func(t *rapid.T) *reference.Problem {
		return draw.Problem(source(t), options.limits())
	})
}

// Schedules draws 1 to 16 rows. Links are read at the greatest age, at any age,
// at the two extremes, in a sawtooth or as fresh as jitter allows: all alike, or each in its own way.
// Agents rest at random, for as long as they may, or never. Under a thread limit
// there are as many more rows as it takes for every agent to update.
func Schedules(p *reference.Problem) *rapid.Generator[*reference.Recorded] {
	return rapid.Custom(func(t *rapid.T) *reference.Recorded {
		return draw.Schedule(source(t), p, draw.OneOf(source(t), 4, 1, 2, 3, 7, 9, 12, 16))
	})
}

// Adversarial returns cases with the problem and the stepsizes of c, and with the
// starts and schedules that package adversary finds worst: the tightest for the
// descent inequality, the slowest, and past the bound a counterexample if it
// finds one. The same case and seed give the same result.
func Adversarial(ctx context.Context, c properties.Case, seed uint64) ([]properties.Case, error) {
	return draw.Adversarial(ctx, c, seed)
}

func source(t *rapid.T) draw.Source {
	return func(low, high int) int { return rapid.IntRange(low, high).Draw(t, "") }
}
