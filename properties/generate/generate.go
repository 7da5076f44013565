package generate

import (
	"slices"

	"pgregory.net/rapid"

	"example.com/stalemate/properties"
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

	// Rule gives the bound on each agent's stepsize. The default is that of Theorem 1.
	Rule func(*reference.Problem) []float64
}

func (o Options) maxAgents() int {
	if o.MaxAgents < 1 {
		return 12
	}
	return o.MaxAgents
}

// bounds returns a new slice.
func (o Options) bounds(p *reference.Problem) []float64 {
	if o.Rule == nil {
		return p.LocalRule(1)
	}
	return slices.Clone(o.Rule(p))
}

// longestDrawn is the most steps in a case that is drawn.
const longestDrawn = 48

// Cases draws runs of 8 to 48 steps. One in four is of the kind on which the
// paper's bounds are nearly tight, and a wrong constant or rule shows.
func Cases(options Options) *rapid.Generator[properties.Case] {
	problems := Problems(options)
	return rapid.Custom(func(t *rapid.T) properties.Case {
		if oneIn(t, 4) {
			return tightCase(t, options)
		}
		p := problems.Draw(t, "problem")
		return properties.Case{
			Run: reference.Run{
				Problem:   p,
				Stepsizes: Stepsizes(p, options).Draw(t, "stepsizes"),
				Start:     p.Start(),
				Schedule:  Schedules(p).Draw(t, "schedule"),
			},
			Steps: between(t, 8, longestDrawn),
		}
	})
}

// Stepsizes draws a share of the bound for each agent or one for all, from 10⁻⁸ to within 10⁻⁹ of 1.
func Stepsizes(p *reference.Problem, options Options) *rapid.Generator[[]float64] {
	return rapid.Custom(func(t *rapid.T) []float64 {
		stepsizes := options.bounds(p)
		past := options.PastBound && oneIn(t, 3)
		share := func() float64 {
			switch {
			case past:
				return oneOf(t, 1, 1.1, 1.5, 2, 3, 10)
			case oneIn(t, 3):
				return float64(between(t, 1, 99)) / 100
			}
			return oneOf(t, 0.5, 0.95, 0.99, 0.999, 1-0x1p-30, 0.1, 1e-3, 1e-8)
		}
		shared, uneven := share(), oneIn(t, 3)
		for i := range stepsizes {
			if uneven {
				shared = share()
			}
			stepsizes[i] *= shared
		}
		return stepsizes
	})
}

// Numbers are drawn as integers and scaled, because rapid's floats crowd round zero.
func between(t *rapid.T, low, high int) int { return rapid.IntRange(low, high).Draw(t, "") }

func oneOf[T any](t *rapid.T, options ...T) T { return rapid.SampledFrom(options).Draw(t, "") }

// oneIn is true about one time in n, and shrinks to false.
func oneIn(t *rapid.T, n int) bool { return between(t, 1, n) == n }
