package draw

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// A family is a kind of objective. Each is built from a matrix of terms B.
type family int

const (
	definite   family = iota // Q = B'B + I
	aligned                  // Q = B'B with B ≥ 0: every stale read errs the same way
	singular                 // Q = B'B with fewer terms than variables
	indefinite               // Q = B'SB for signs S, on bounded sets
	regression               // A = B, with any loss
)

// An outsize problem has one block, or its delays, in these ranges: past the small
// cases that a fixed buffer or a shortcut gets right. Few agents keep it quick.
const (
	leastLargeBlock, mostLargeBlock = 5, 12
	leastLongDelay, mostLongDelay   = 65, 100
	mostOutsizeAgents               = 3
)

// A builder fills in a draft.
type builder struct {
	Source
	limits Limits
	draft.Draft
	chosen properties.Additions
	family family
	weight float64   // the factor on f
	rough  bool      // whether numbers have many binary digits
	units  []float64 // the natural length of each agent's variables
}

// Problem draws a problem with a start, which meets Assumptions 1 to 3.
func Problem(s Source, limits Limits) *reference.Problem {
	b := &builder{Source: s, limits: limits, chosen: choose(s, limits), weight: 1}
	b.family, b.rough = OneOf(s, definite, aligned, indefinite, singular), s.OneIn(2)
	if b.chosen.Mean || (!limits.Basic && s.OneIn(3)) {
		b.family, b.Loss = regression, OneOf(s, reference.Losses()...)
	}
	least, most, longest := 1, limits.Agents, s(1, limits.Delay)
	largeBlock, longDelays := limits.Outsize && !limits.Basic && s.OneIn(10), limits.Outsize && s.OneIn(10)
	if largeBlock || longDelays {
		most = min(most, mostOutsizeAgents)
	}
	if longDelays || largeBlock || b.chosen.Threads {
		least = min(most, 2)
	}
	if b.drawAgents(least, most); largeBlock {
		b.Agents[s(0, len(b.Agents)-1)].Start = make([]float64, s(leastLargeBlock, mostLargeBlock))
	}
	b.drawObjective()
	b.drawSets()
	if longDelays {
		longest = s(leastLongDelay, mostLongDelay)
		b.drawDelays("uniform", longest)
	} else {
		b.drawDelays(OneOf(s, "uniform", "mixed", "one way", "straggler", "none"), longest)
	}
	b.drawGaps()
	b.drawAdditions(longest)
	return must(b.Problem())
}

// shortBits is few enough binary places for a sum of products to be exact.
const shortBits = 18

// number moves v by up to a quarter, if the problem is rough. The families whose Q may
// be singular keep to short numbers, so that it is exactly so, with r exactly in its range.
func (b *builder) number(v float64) float64 {
	if !b.rough {
		return v
	}
	if v *= 1 + float64(b.Source(-24, 24))/97; b.family == singular || b.family == aligned {
		return math.Ldexp(math.Round(math.Ldexp(v, shortBits)), -shortBits)
	}
	return v
}

func (b *builder) drawAgents(least, most int) {
	// The greater of two draws makes up for rapid's liking for the least.
	b.Agents = make([]draft.Agent, max(b.Source(least, most), b.Source(1, min(most, 3))))
	uneven, badlyScaled := b.chosen.VariableStepsizes || (!b.limits.Basic && b.OneIn(2)), !b.limits.EvenScale && b.OneIn(5)
	for i := range b.Agents {
		size, unit := 1, 1.0
		if uneven {
			size = b.Source(1, 3)
		}
		if badlyScaled {
			unit = math.Ldexp(1, 2*b.Source(-5, 5))
		}
		b.Agents[i].Start, b.units = make([]float64, size), append(b.units, unit)
	}
}

// drawTerms returns B. Each row involves all agents, two of them, or one.
func (b *builder) drawTerms() [][]float64 {
	agents := len(b.Agents)
	everyone := draft.Count(agents)
	n := len(b.Variables(everyone...))
	var groups [][]int
	switch shape := OneOf(b.Source, "dense", "chain", "star", "scattered"); shape {
	case "dense":
		for range b.Source(1, n+1) {
			groups = append(groups, everyone)
		}
	default:
		for i := range agents {
			other := max(i-1, 0)
			switch shape {
			case "star":
				other = 0
			case "scattered":
				other = b.Source(0, agents-1)
			}
			for range b.Agents[i].Start {
				groups = append(groups, []int{i, other})
			}
		}
	}
	if b.family == singular && len(groups) >= n {
		groups = groups[len(groups)-max(n-1, 1):]
	}
	terms := draft.Table[float64](len(groups), n)
	for row, group := range groups {
		for _, i := range group {
			for _, k := range b.Variables(i) {
				entry := OneOf(b.Source, 1.0, -1, 2, -2, 3, -3, 0)
				if b.family == aligned {
					entry = OneOf(b.Source, 2.0, 3, 1)
				}
				terms[row][k] = b.number(entry) / b.units[i]
			}
		}
	}
	return terms
}

func (b *builder) drawObjective() {
	terms := b.drawTerms()
	targets := make([]float64, len(terms))
	for k := range targets {
		if targets[k] = b.number(float64(b.Source(-8, 8)) / 2); b.Loss.Facts().Labels {
			targets[k] = OneOf(b.Source, 1.0, -1)
		}
	}
	if b.family == regression {
		b.Matrix, b.Vector, b.Ridge = terms, targets, b.number(OneOf(b.Source, 0, 0.25, 1, 3))
		return
	}
	n := len(terms[0])
	if !b.limits.EvenScale && b.OneIn(5) {
		b.weight = math.Ldexp(1, 5*b.Source(-6, 6))
	}
	b.Matrix, b.Vector = draft.Table[float64](n, n), make([]float64, n)
	for row, term := range terms {
		sign := 1.0
		if b.family == indefinite && (row == 0 || b.OneIn(3)) {
			sign = -1
		}
		floats.AddScaled(b.Vector, b.weight*targets[row], term)
		for k := range term {
			floats.AddScaled(b.Matrix[k], b.weight*sign*term[k], term)
		}
	}
	for i, unit := range b.units {
		for _, k := range b.Variables(i) {
			if b.family == definite || b.family == indefinite {
				b.Matrix[k][k] += b.weight * b.number(OneOf(b.Source, 1.5, 4.5, 0.25)) / (unit * unit)
			}
		}
	}
}

// drawSets draws each agent's set, and its start within it.
func (b *builder) drawSets() {
	bounded := b.family == indefinite
	constrained, reach := bounded || b.OneIn(2), OneOf(b.Source, 1.0, 10)
	for i := range b.Agents {
		agent := &b.Agents[i]
		for k := range agent.Start {
			if agent.Start[k] = float64(b.Source(-30, 30)*3+1) / 30; b.family == aligned {
				agent.Start[k] = math.Abs(agent.Start[k])
			}
		}
		floats.Scale(reach*b.units[i], agent.Start)
		if agent.Set = (reference.Space{}); constrained || len(agent.Start) >= leastLargeBlock {
			agent.Set = b.drawSet(len(agent.Start), b.units[i], bounded)
		}
		agent.Set.Project(agent.Start)
	}
}

func (b *builder) drawSet(dim int, unit float64, bounded bool) reference.Set {
	length := func(low, high int) float64 { return b.number(float64(b.Source(low, high))/2) * unit }
	kind := "box"
	if boxed := b.chosen.L1 || b.chosen.VariableStepsizes; boxed && !b.limits.Basic {
		kind = OneOf(b.Source, "box", "open box", "space")
	} else if dim >= leastLargeBlock {
		kind = OneOf(b.Source, "simplex", "ball", "box", "space", "simplex")
	} else if !b.limits.Basic {
		kind = OneOf(b.Source, "box", "ball", "simplex", "open box", "space")
	}
	switch {
	case kind == "ball":
		ball := reference.Ball{Radius: length(1, 8)}
		if b.OneIn(2) {
			for range dim {
				ball.Center = append(ball.Center, length(-4, 4))
			}
		}
		return ball
	case kind == "simplex" && dim > 1:
		return reference.Simplex{Total: length(1, 8) * float64(dim) / 2}
	case kind == "space" && !bounded:
		return reference.Space{}
	}
	var box reference.Box
	for range dim {
		lower := -length(-1, 8)
		upper := lower + length(1, 16)
		if b.OneIn(16) {
			upper = lower
		}
		if kind == "open box" && !bounded {
			if b.OneIn(2) {
				lower = math.Inf(-1)
			} else {
				upper = math.Inf(1)
			}
		}
		box.Lower, box.Upper = append(box.Lower, lower), append(box.Upper, upper)
	}
	return box
}

func (b *builder) drawDelays(kind string, longest int) {
	agents := len(b.Agents)
	straggler := b.Source(0, agents-1)
	b.Delays = draft.Table[int](agents, agents)
	for i := range agents {
		for j := range i {
			switch {
			case kind == "uniform":
				b.Delays[i][j], b.Delays[j][i] = longest, longest
			case kind == "mixed":
				b.Delays[i][j], b.Delays[j][i] = b.Source(0, longest), b.Source(0, longest)
			case kind == "one way" && b.OneIn(2), kind == "straggler" && j == straggler:
				b.Delays[i][j] = 2 * longest
			case kind == "one way", kind == "straggler" && i == straggler:
				b.Delays[j][i] = 2 * longest
			case kind == "straggler":
				b.Delays[i][j], b.Delays[j][i] = b.Source(0, 1), b.Source(0, 1)
			}
		}
	}
}

func (b *builder) drawGaps() {
	if b.OneIn(2) {
		for i := range b.Agents {
			b.Agents[i].Gap = OneOf(b.Source, 1, 0, 2, 3, 7)
		}
	}
}
