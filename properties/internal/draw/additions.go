package draw

import (
	"math"
	"slices"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// choose picks one of the allowed additions, any number of them, or all.
func choose(s Source, limits Limits) properties.Additions {
	chosen := limits.Additions
	if limits.Basic {
		chosen.Mean, chosen.VariableStepsizes = false, false
	}
	every := []*bool{&chosen.L1, &chosen.OwnDelays, &chosen.Threads, &chosen.Mean, &chosen.VariableStepsizes, &chosen.Momentum, &chosen.Jitter}
	allowed := slices.DeleteFunc(every, func(is *bool) bool { return !*is })
	if len(allowed) == 0 {
		return chosen
	}
	how, one := OneOf(s, "one", "some", "one", "all"), s(0, len(allowed)-1)
	for k, is := range allowed {
		*is = how == "all" || (how == "one" && k == one) || (how == "some" && s.OneIn(2))
	}
	return chosen
}

func (b *builder) drawAdditions(longestDelay int) {
	b.Mean = b.chosen.Mean
	for i := range b.Agents {
		if b.chosen.OwnDelays {
			b.Delays[i][i] = OneOf(b.Source, longestDelay, b.Source(0, longestDelay))
		}
		for range b.Agents[i].Start {
			if b.chosen.L1 {
				b.Agents[i].L1 = append(b.Agents[i].L1, b.number(OneOf(b.Source, 0.5, 2, 0.125, 0, 8))*b.weight/b.units[i])
			}
		}
	}
	if b.chosen.Threads {
		b.drawThreads()
	}
	if b.chosen.Momentum {
		b.drawMomentum()
	}
	if b.chosen.Jitter {
		b.drawJitter()
	}
}

// drawMomentum gives all agents one β, or each its own, which may then be 0.
func (b *builder) drawMomentum() {
	shared, uneven := OneOf(b.Source, 0.5, 0.9, 0.25, 0.7, 0.99, 0.01), b.OneIn(3)
	for i := range b.Agents {
		b.Agents[i].Momentum = shared
		if uneven {
			b.Agents[i].Momentum = float64(b.Source(0, 19)) / 20
		}
	}
}

// drawJitter makes every delay constant, or nearly so, or gives each link a window of its own.
func (b *builder) drawJitter() {
	shared, uneven := OneOf(b.Source, 0, 1), b.OneIn(3)
	b.Jitters = draft.Table[int](len(b.Agents), len(b.Agents))
	for i, delays := range b.Delays {
		for j, delay := range delays {
			b.Jitters[i][j] = shared
			if uneven {
				b.Jitters[i][j] = b.Source(0, delay)
			}
		}
	}
}

// drawThreads leaves the rests unbounded, or gives gaps with room for every agent's turn.
func (b *builder) drawThreads() {
	n := len(b.Agents)
	b.Threads, b.AnyGap = b.Source(1, max(n-1, 1)), !b.OneIn(3)
	gap := (n-1)/b.Threads + b.Source(0, 2)
	for i := range b.Agents {
		b.Agents[i].Gap = gap
	}
}

// Spread gives most runs that may have them a stepsize for each variable, at most its agent's.
func Spread(s Source, p *reference.Problem, limits Limits, stepsizes []float64) []float64 {
	if _, boxed := p.Bounds(); !limits.Additions.VariableStepsizes || !boxed || p.Dim() == p.Agents() || s.OneIn(4) {
		return stepsizes
	}
	spread := slices.Clone(p.VariableStepsizes(stepsizes))
	for k := range spread {
		spread[k] *= OneOf(s, 1, 0.7, 0.3)
	}
	return spread
}

// threadRests returns at least the given number of steps' resting agents, in an order that can
// repeat. The agents take turns, or are picked at random. Where rests have no bound, one crew may first work alone.
func threadRests(s Source, p *reference.Problem, steps int) [][]int {
	turns := OneOf(s, reference.Fresh(), reference.Random(uint64(s(0, math.MaxInt16))))
	var crew [][]int
	if p.Gap(0) == reference.AnyGap && s.OneIn(3) {
		crew, steps = slices.Repeat(must(reference.Record(p, turns, 1)).Idle, steps-1), 1
	}
	for ; ; steps++ {
		if r := must(reference.Record(p, turns, steps)); p.CheckRepeated(r) == nil {
			return append(crew, r.Idle...)
		}
	}
}
