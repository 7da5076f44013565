package generate

import (
	"context"
	"fmt"

	"pgregory.net/rapid"

	"example.com/stalemate/adversary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// Schedules draws 1 to 16 rows. Links are read at the greatest age, at any age,
// at the two extremes, in a sawtooth or fresh: all alike, or each in its own way.
// Agents rest at random, for as long as they may, or never.
func Schedules(p *reference.Problem) *rapid.Generator[*reference.Recorded] {
	return rapid.Custom(func(t *rapid.T) *reference.Recorded {
		rows := make([]draft.Row, oneOf(t, 4, 1, 2, 3, 7, 9, 12, 16))
		for k := range rows {
			rows[k] = draft.FreshRow(p.Agents())
		}
		shared := oneOf(t, "stalest", "any", "extremes", "sawtooth", "mixed")
		for _, link := range p.Links() {
			pattern := shared
			if shared == "mixed" {
				pattern = oneOf(t, "fresh", "stalest", "any", "extremes", "sawtooth")
			}
			for k, row := range rows {
				row.Ages[link.Reader][link.Source] = drawAge(t, pattern, k, link.Delay)
			}
		}
		habit := oneOf(t, "random", "lazy", "busy")
		for i := range p.Agents() {
			// One update in each pass keeps rests from joining up across the seam.
			update, rested := between(t, 0, len(rows)-1), 0
			for k := 1; k < len(rows); k++ {
				if rested++; rested > p.Gap(i) || habit == "busy" || (habit == "random" && !oneIn(t, 2)) {
					rested = 0
				}
				rows[(update+k)%len(rows)].Idle[i] = rested > 0
			}
		}
		return draft.Schedule(p, rows)
	})
}

func drawAge(t *rapid.T, pattern string, row, delay int) int {
	switch {
	case delay == 0 || pattern == "fresh":
		return 0
	case pattern == "any":
		return between(t, 0, delay)
	case pattern == "extremes":
		return oneOf(t, 0, delay)
	case pattern == "sawtooth":
		return row % (delay + 1)
	}
	return delay
}

const (
	// effort is the share of the adversary's usual work that a case gets.
	effort = 0.003
	// longestCase cuts short a witness of a long period.
	longestCase = 128
)

// Adversarial returns cases with the problem and the stepsizes of c, and with the
// starts and schedules that package adversary finds worst: the tightest for the
// descent inequality, the slowest, and past the bound a counterexample if it
// finds one. The same case and seed give the same result.
func Adversarial(ctx context.Context, c properties.Case, seed uint64) ([]properties.Case, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	options := adversary.Options{Seed: seed, Effort: effort}
	tightest, err := adversary.Tightest(ctx, c.Problem, c.Stepsizes, options)
	if err != nil {
		return nil, err
	}
	slowest, err := adversary.Slowest(ctx, c.Problem, c.Stepsizes, c.Steps, options)
	if err != nil {
		return nil, err
	}
	found, err := adversary.Search(ctx, c.Problem, c.Stepsizes, options)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var cases []properties.Case
	for _, w := range []*proofs.Witness{tightest.Run, slowest.Run, found.Witness, found.Evidence} {
		if w == nil {
			continue
		}
		if c.Problem.CheckRepeated(w.Schedule) != nil {
			// A step at which nobody rests keeps the rests at the two ends apart.
			w.Schedule.Ages = append(w.Schedule.Ages, make([]int, len(w.Schedule.Links)))
			w.Schedule.Idle = append(w.Schedule.Idle, []int{})
		}
		if err := c.Problem.CheckRepeated(w.Schedule); err != nil {
			return nil, fmt.Errorf("the adversary's schedule is not admissible: %w", err)
		}
		cases = append(cases, properties.Case{Run: w.Run(), Steps: min(max(c.Steps, len(w.Schedule.Ages)), longestCase)})
	}
	return cases, nil
}
