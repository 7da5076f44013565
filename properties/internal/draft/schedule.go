package draft

import (
	"slices"

	"example.com/stalemate/reference"
)

// Moves returns the rows of a [reference.Recorded] schedule, or the first steps of another, and at least one.
func Moves(run reference.Run, steps int) ([]reference.Move, error) {
	if err := run.Check(); err != nil {
		return nil, err
	}
	if err := run.Problem.CheckSchedule(run.Schedule, steps); err != nil {
		return nil, err
	}
	if recorded, is := run.Schedule.(*reference.Recorded); is {
		steps = len(recorded.Ages)
	}
	moves, err := run.Schedule.Moves(run.Problem)
	if err != nil {
		return nil, err
	}
	var period []reference.Move
	for move := range moves {
		if period = append(period, move.Clone()); len(period) >= steps {
			break
		}
	}
	return period, nil
}

// Repeatable returns a schedule that begins with the given rows, and stays admissible when it repeats.
func Repeatable(p *reference.Problem, r *reference.Recorded) (*reference.Recorded, error) {
	if p.CheckRepeated(r) == nil {
		return r, nil
	}
	// A step at which nobody rests keeps the rests at the two ends apart.
	longer := &reference.Recorded{Links: r.Links, Ages: append(slices.Clip(r.Ages), make([]int, len(r.Links)))}
	if len(r.Idle) > 0 {
		longer.Idle = append(slices.Clip(r.Idle), []int{})
	}
	return longer, p.CheckRepeated(longer)
}

// Schedule records rows on the links of p.
func Schedule(p *reference.Problem, rows []Row) *reference.Recorded {
	r := &reference.Recorded{Links: [][2]int{}, Ages: Table[int](len(rows), len(p.Links()))}
	for k, link := range p.Links() {
		r.Links = append(r.Links, [2]int{link.Reader, link.Source})
		for t, row := range rows {
			r.Ages[t][k] = min(row.Ages[link.Reader][link.Source], link.Delay)
		}
	}
	if !slices.ContainsFunc(rows, func(row Row) bool { return slices.Contains(row.Idle, true) }) {
		return r
	}
	for _, row := range rows {
		idle := []int{}
		for i, rests := range row.Idle {
			if rests {
				idle = append(idle, i)
			}
		}
		r.Idle = append(r.Idle, idle)
	}
	return r
}
