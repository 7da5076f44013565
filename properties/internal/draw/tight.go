package draw

import (
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// Tight draws a run on a Q > 0 from a start above 0, with the stalest
// reads. All agents then move the same way and see gradients that are too large.
// With small, steady steps, little is lost in the proof of the descent inequality;
// with steps near the bound, the agents overshoot together.
func Tight(s Source, limits Limits, rule func(*reference.Problem) []float64) reference.Run {
	most := limits.Agents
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
		b.drawDelays("one way")
	} else {
		b.drawDelays("uniform")
	}
	p := must(b.Problem())
	stepsizes := rule(p)
	for i := range stepsizes {
		if stepsizes[i] *= 0.99; small {
			stepsizes[i] *= OneOf(s, 0.02, 0.03, 0.04, 0.06)
		}
	}
	return reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: must(reference.Record(p, reference.Stalest(), 1))}
}
