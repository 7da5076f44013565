package adversary

import (
	"slices"

	"example.com/stalemate/reference"
)

// firstMoves returns the first steps of a schedule, or nil if it is malformed.
func firstMoves(p *reference.Problem, schedule reference.Schedule, steps int) (moves []reference.Move) {
	all, err := schedule.Moves(p)
	if err != nil {
		return nil
	}
	for move := range all {
		move = move.Clone()
		for k, link := range p.Links() {
			move.Ages[k] = min(max(move.Ages[k], 0), link.Delay) // a resting reader's age may be anything
		}
		if moves = append(moves, move); len(moves) == steps {
			break
		}
	}
	return moves
}

// plainSchedules returns the fresh, the stalest and the sawtooth schedule, which
// win on some problems. The sawtooth shares one period among all links. Under a
// thread limit the agents take turns.
func plainSchedules(p *reference.Problem) (schedules [][]reference.Move) {
	depth, rows := p.LongestDelay(), turn(p)
	fits := func(rows int) bool { return rows == 1 || rows*(len(p.Links())+p.Dim()) < mostAges }
	for limitsThreads(p) && fits(rows) && rows <= longestRest(p) &&
		p.CheckRepeated(reference.RecordMoves(p, firstMoves(p, reference.Fresh(), rows), reference.AnyOrder)) != nil {
		rows++ // gaps may need a longer rota
	}
	if !fits(rows) {
		return nil
	}
	if schedules = append(schedules, firstMoves(p, reference.Fresh(), rows)); depth > 0 {
		schedules = append(schedules, firstMoves(p, reference.Stalest(), rows))
	}
	if rows *= depth/rows + 1; depth > 0 && fits(rows) {
		sawtooth := firstMoves(p, reference.Stalest(), rows)
		for t, move := range sawtooth {
			for k, age := range move.Ages {
				move.Ages[k] = min(age, t)
			}
		}
		schedules = append(schedules, sawtooth)
	}
	return schedules
}

// fromFreshest rotates repeated moves so that their reads reach least far back past the first row.
func fromFreshest(moves []reference.Move) []reference.Move {
	reach := make([]int, len(moves))
	for t, move := range moves {
		for _, age := range move.Ages {
			for back := range min(age, len(moves)) {
				reach[(t-back+len(moves))%len(moves)] += age - back
			}
		}
	}
	first := slices.Index(reach, slices.Min(reach))
	return slices.Concat(moves[first:], moves[:first])
}
