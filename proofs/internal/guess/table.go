package guess

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/unbounded"
	"example.com/stalemate/proofs/internal/work"
)

const (
	// A table first covers this many agents round the peak of the mode, and then ever more.
	firstRegion, regionGrowth = 2048, 8
	// An agent whose swing is below this share of the peak is left to read fresh.
	faint = 1e-4
)

// findTable looks for a table that accept takes, near the growing run of a trend. It may return nil.
func findTable(meter *work.Meter, plan *replay.Plan, trend trend, accept func(*unbounded.Table) (bool, error)) (*unbounded.Table, error) {
	n, rate := len(plan.Stepsizes), math.Log(trend.Rate)
	swings := make([]float64, n)
	for cell, x := range trend.Change {
		swings[cell%n] = max(swings[cell%n], math.Abs(x)/math.Sqrt(plan.Stepsizes[cell%n]))
	}
	peak := floats.MaxIdx(swings)
	state := floats.ScaleTo(make([]float64, len(trend.Change)), 1/swings[peak], trend.Change)
	nearest := byDistance(plan, peak)
	for size := firstRegion; ; size *= regionGrowth {
		// Only the inner half is steered, so that the rest can fade out.
		region, inner := nearest[:min(size, len(nearest))], size/2
		if len(region) == len(nearest) {
			inner = size
		}
		var steered, others []int
		for place, k := range region {
			matters := swings[k] >= faint*swings[peak] || !plan.Plain() // only the paper's update may be left to drift
			if place < inner && matters && unbounded.Delayed(plan, k) {
				steered = append(steered, k)
			} else {
				others = append(others, k)
			}
		}
		for _, recipe := range recipes {
			run := newMixedRun(plan, state, rate, recipe, steered, others)
			if run == nil {
				break
			}
			d, err := run.draft(meter)
			if err != nil {
				return nil, err
			}
			if d == nil {
				continue
			}
			if table, err := d.settle(meter, accept); table != nil || err != nil {
				return table, err
			}
		}
		if len(region) == len(nearest) {
			return nil, nil
		}
	}
}

// byDistance lists the variables that are joined to root, nearest first.
func byDistance(plan *replay.Plan, root int) []int {
	order, seen := []int{root}, make([]bool, len(plan.Stepsizes))
	seen[root] = true
	for next := 0; next < len(order); next++ {
		neighbours, _ := plan.Form.Q.Row(order[next])
		for _, j := range neighbours {
			if !seen[j] {
				order, seen[j] = append(order, j), true
			}
		}
	}
	return order
}
