package generate

import (
	"pgregory.net/rapid"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// tightCase draws a long run on a Q > 0 from a start above 0, with the stalest
// reads. All agents then move the same way and see gradients that are too large.
// With small, steady steps, little is lost in the proof of the descent inequality;
// with steps near the bound, the agents overshoot together.
func tightCase(t *rapid.T, options Options) properties.Case {
	most := options.maxAgents()
	n := between(t, min(2, most), min(6, most))
	b := &builder{T: t}
	b.Matrix, b.Vector = draft.Table[float64](n, n), make([]float64, n)
	for i := range n {
		for j := range n {
			b.Matrix[i][j] = 1
		}
		b.Matrix[i][i] += oneOf(t, 0.125, 0.25, 0.5)
		b.Agents = append(b.Agents, draft.Agent{Start: []float64{float64(between(t, 7, 13)) / 10}})
	}
	small := oneIn(t, 2)
	if small {
		b.drawDelays("one way")
	} else {
		b.drawDelays("uniform")
	}
	p := b.build()
	stepsizes := options.bounds(p)
	for i := range stepsizes {
		if stepsizes[i] *= 0.99; small {
			stepsizes[i] *= oneOf(t, 0.02, 0.03, 0.04, 0.06)
		}
	}
	stalest, err := reference.Record(p, reference.Stalest(), 1)
	if err != nil {
		t.Fatalf("the generated schedule is malformed: %v", err)
	}
	return properties.Case{
		Run:   reference.Run{Problem: p, Stepsizes: stepsizes, Start: p.Start(), Schedule: stalest},
		Steps: longestDrawn,
	}
}
