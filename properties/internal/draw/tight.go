package draw

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// Tight draws a run on a Q > 0 from a start above 0, with the stalest
// reads. All agents then move the same way and see gradients that are too large.
// With small, steady steps, little is lost in the proof of the descent inequality;
// with steps near the bound, the agents overshoot together. A few runs are tight for L_ij instead.
func Tight(s Source, limits Limits, rule func(*reference.Problem) []float64) reference.Run {
	most := limits.Agents
	if most > 1 && !limits.Basic && s.OneIn(4) {
		p := must(OneOf(s, steepest, cancelling)(s).Problem())
		stepsizes := rule(p)
		floats.Scale(0.9, stepsizes)
		return reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: Schedule(s, p, 2)}
	}
	n := s(min(2, most), min(6, most))
	b := &builder{Source: s, limits: limits}
	b.Matrix, b.Vector = draft.Table[float64](n, n), make([]float64, n)
	for i := range n {
		for j := range n {
			b.Matrix[i][j] = 1
		}
		b.Matrix[i][i] += OneOf(s, 0.125, 0.25, 0.5)
		b.Agents = append(b.Agents, draft.Agent{Start: []float64{float64(s(7, 13)) / 10}})
	}
	small := s.OneIn(2)
	if small {
		b.drawDelays("one way", s(1, limits.Delay))
	} else {
		b.drawDelays("uniform", s(1, limits.Delay))
	}
	chosen := choose(s, limits)
	if chosen.OwnDelays || chosen.Threads {
		// Their terms in the rule matter most where the other delays are short.
		b.chosen = properties.Additions{OwnDelays: chosen.OwnDelays, Threads: chosen.Threads}
		b.drawDelays("uniform", s(0, 1))
		b.drawAdditions(s(1, limits.Delay))
	}
	if chosen.Momentum {
		b.drawMomentum()
	}
	if chosen.Jitter {
		b.drawJitter()
	}
	p := must(b.Problem())
	stepsizes := rule(p)
	for i := range stepsizes {
		if stepsizes[i] *= 0.99; small {
			stepsizes[i] *= OneOf(s, 0.02, 0.03, 0.04, 0.06)
		}
	}
	stalest := must(reference.Record(p, reference.Stalest(), 1))
	if p.Threads() < n {
		stalest.Idle = threadRests(s, p, n)
		stalest.Ages = slices.Repeat(stalest.Ages, len(stalest.Idle))
	}
	return reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: stalest}
}

// steepest draws a regression of two samples that starts where L_01 is attained: the
// loss curves most at the sample that couples the agents more, and least at the other.
func steepest(s Source) *draft.Draft {
	loss := OneOf(s, slices.DeleteFunc(reference.Losses(), func(l reference.Loss) bool { return l.Facts().LeastCurvature >= 0 })...)
	start := []float64{float64(s(1, 9)) / 10, float64(s(1, 9)) / 10}
	d := draft.Draft{
		Loss: loss, Matrix: [][]float64{{1, 1}, {1, -float64(s(5, 9)) / 10}},
		Agents: []draft.Agent{{Start: start[:1]}, {Start: start[1:]}}, Delays: [][]int{{0, s(0, 3)}, {0, 0}},
	}
	d.Vector = []float64{floats.Dot(d.Matrix[0], start), floats.Dot(d.Matrix[1], start) - loss.Facts().LeastCurvedAt}
	return &d
}

// cancelling draws least squares with orthogonal columns, so that L_01 is nothing but the allowance for rounding.
func cancelling(s Source) *draft.Draft {
	d := draft.Draft{
		Loss: reference.LeastSquares, Vector: []float64{1, 2, 3},
		Agents: []draft.Agent{{Start: []float64{1}}, {Start: []float64{-1}}}, Delays: [][]int{{0, s(0, 3)}, {0, 0}},
	}
	a, b := float64(s(51, 96))/97, float64(s(51, 96))/97
	d.Matrix = [][]float64{{a, b}, {b, b}, {1, -(a*b + b*b)}}
	return &d
}
