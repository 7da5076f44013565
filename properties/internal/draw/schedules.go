package draw

import (
	"example.com/stalemate/properties/internal/draft"
	"example.com/stalemate/reference"
)

// Schedule draws rows that stay admissible when they repeat. A thread limit can take more than period rows.
func Schedule(s Source, p *reference.Problem, period int) *reference.Recorded {
	var rests [][]int
	if p.Threads() < p.Agents() {
		rests = threadRests(s, p, period)
		period = len(rests)
	}
	rows := make([]draft.Row, period)
	for k := range rows {
		rows[k] = draft.FreshRow(p.Agents())
	}
	shared := OneOf(s, "stalest", "any", "extremes", "sawtooth", "mixed")
	for _, link := range p.Links() {
		pattern := shared
		if shared == "mixed" {
			pattern = OneOf(s, "fresh", "stalest", "any", "extremes", "sawtooth")
		}
		least := p.LeastAge(link.Reader, link.Source)
		for k, row := range rows {
			row.Ages[link.Reader][link.Source] = least + age(s, pattern, k, link.Delay-least)
		}
	}
	if rests != nil {
		schedule := draft.Schedule(p, rows)
		schedule.Idle = rests
		return schedule
	}
	habit := OneOf(s, "random", "lazy", "busy")
	if p.Spec().Draw == reference.RandomDraw {
		habit = "busy" // there is a thread for every agent, and a draw leaves none idle
	}
	for i := range p.Agents() {
		// One update in each pass keeps rests from joining up across the seam.
		update, rested := s(0, period-1), 0
		for k := 1; k < period; k++ {
			if rested++; rested > p.Gap(i) || habit == "busy" || (habit == "random" && !s.OneIn(2)) {
				rested = 0
			}
			rows[(update+k)%period].Idle[i] = rested > 0
		}
	}
	return draft.Schedule(p, rows)
}

// age returns how much older a read is than the least that its link allows, which is at most width.
func age(s Source, pattern string, row, width int) int {
	switch {
	case width == 0 || pattern == "fresh":
		return 0
	case pattern == "any":
		return s(0, width)
	case pattern == "extremes":
		return OneOf(s, 0, width)
	case pattern == "sawtooth":
		return row % (width + 1)
	}
	return width
}
