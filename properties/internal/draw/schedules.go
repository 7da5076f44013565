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
		for k, row := range rows {
			row.Ages[link.Reader][link.Source] = age(s, pattern, k, link.Delay)
		}
	}
	if rests != nil {
		schedule := draft.Schedule(p, rows)
		schedule.Idle = rests
		return schedule
	}
	habit := OneOf(s, "random", "lazy", "busy")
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

func age(s Source, pattern string, row, delay int) int {
	switch {
	case delay == 0 || pattern == "fresh":
		return 0
	case pattern == "any":
		return s(0, delay)
	case pattern == "extremes":
		return OneOf(s, 0, delay)
	case pattern == "sawtooth":
		return row % (delay + 1)
	}
	return delay
}
