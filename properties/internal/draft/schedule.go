package draft

import (
	"cmp"
	"slices"

	"example.com/stalemate/reference"
)

// Recorded checks a run for the given steps, and returns it with a [reference.Recorded] schedule.
func Recorded(run reference.Run, steps int) (reference.Run, error) {
	err := run.Check()
	if _, is := run.Schedule.(*reference.Recorded); err == nil && (is || steps < 0) {
		err = run.Problem.CheckSchedule(run.Schedule, steps)
	} else if err == nil {
		run.Schedule, err = reference.Record(run.Problem, run.Schedule, max(steps, 1))
	}
	return run, err
}

// Moves returns the rows of a schedule, as [Recorded] writes it.
func Moves(run reference.Run, steps int) ([]reference.Move, error) {
	run, err := Recorded(run, steps)
	if err != nil {
		return nil, err
	}
	recorded, _ := run.Schedule.(*reference.Recorded)
	moves, err := recorded.Moves(run.Problem)
	if err != nil {
		return nil, err
	}
	var period []reference.Move
	for move := range moves {
		if period = append(period, move.Clone()); len(period) == len(recorded.Ages) {
			break
		}
	}
	return period, nil
}

// Repeatable adds steps to a schedule until it stays admissible when it repeats. Each serves the agents
// whose rests at the two ends come nearest to their gaps. A thread limit can defeat that.
func Repeatable(p *reference.Problem, r *reference.Recorded) (repeatable *reference.Recorded, found bool) {
	longer := *r
	freshest := make([]int, len(r.Links))
	for k, link := range r.Links {
		freshest[k] = p.LeastAge(link[0], link[1])
	}
	for added := 0; p.CheckRepeated(&longer) != nil; added++ {
		if added > p.Agents() {
			return r, false
		}
		if len(longer.Idle) > 0 {
			agents := Count(p.Agents())
			slices.SortStableFunc(agents, func(i, j int) int {
				return cmp.Compare(p.Gap(i)-restAtSeam(longer.Idle, i), p.Gap(j)-restAtSeam(longer.Idle, j))
			})
			longer.Idle = append(slices.Clip(longer.Idle), slices.Clone(agents[p.Threads():]))
		}
		longer.Order, longer.Ages = reference.AnyOrder, append(slices.Clip(longer.Ages), slices.Clone(freshest))
	}
	return &longer, true
}

// restAtSeam counts agent i's idle steps at the two ends, which is all of them twice if it never updates.
func restAtSeam(idle [][]int, i int) int {
	first, last := 0, len(idle)
	for first < len(idle) && slices.Contains(idle[first], i) {
		first++
	}
	for last > 0 && slices.Contains(idle[last-1], i) {
		last--
	}
	return first + len(idle) - last
}

// Schedule records rows on the links of p.
func Schedule(p *reference.Problem, rows []Row) *reference.Recorded {
	r := &reference.Recorded{Links: [][2]int{}, Ages: Table[int](len(rows), len(p.Links()))}
	for k, link := range p.Links() {
		r.Links = append(r.Links, [2]int{link.Reader, link.Source})
		least := p.LeastAge(link.Reader, link.Source)
		for t, row := range rows {
			r.Ages[t][k] = min(max(row.Ages[link.Reader][link.Source], least), link.Delay)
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
