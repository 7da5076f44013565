package reference

import "slices"

// Record writes out the first steps of a schedule, which must be admissible.
// It lists every link.
func Record(p *Problem, schedule Schedule, steps int) (*Recorded, error) {
	var moves []Move
	err := p.play(schedule, steps, func(_ int, move Move, _ []int) bool {
		moves = append(moves, move.Clone())
		return true
	})
	if err != nil {
		return nil, err
	}
	order := AnyOrder
	if original, ok := schedule.(*Recorded); ok {
		order = original.Order
	}
	return record(p, moves, order, func(int) bool { return true }), nil
}

// RecordMoves writes out moves for p, whether or not they are admissible. It
// lists only the links that are ever stale.
func RecordMoves(p *Problem, moves []Move, order Order) *Recorded {
	return record(p, moves, order, func(k int) bool {
		return slices.ContainsFunc(moves, func(move Move) bool { return move.Ages[k] != 0 })
	})
}

func record(p *Problem, moves []Move, order Order, list func(link int) bool) *Recorded {
	r := &Recorded{Links: [][2]int{}, Order: order}
	var listed []int
	for k, link := range p.links {
		if list(k) {
			listed, r.Links = append(listed, k), append(r.Links, [2]int{link.Reader, link.Source})
		}
	}
	rests := false
	for _, move := range moves {
		ages, idle := make([]int, len(listed)), []int{}
		for column, k := range listed {
			ages[column] = move.Ages[k]
		}
		for i, resting := range move.Idle {
			if resting {
				idle, rests = append(idle, i), true
			}
		}
		r.Ages, r.Idle = append(r.Ages, ages), append(r.Idle, idle)
	}
	if !rests {
		r.Idle = nil
	}
	return r
}
