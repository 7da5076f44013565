package search

import (
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/reference"
)

// WarmMoves returns the schedule of the warm start, with each age brought within its link's
// window on p. The list has that one period, or none if p does not allow its rests.
func (t *Task) WarmMoves(p *reference.Problem) [][]reference.Move {
	w := t.WarmStart
	if w == nil || w.Problem == nil || w.Schedule == nil || w.Problem.Agents() != p.Agents() {
		return nil
	}
	rows := len(w.Schedule.Ages)
	if rows*(len(p.Links())+p.Dim()) > schedules.MostAges {
		return nil
	}
	moves := schedules.First(p, w.Schedule, rows)
	if p.CheckRepeated(reference.RecordMoves(p, moves, t.Order)) != nil {
		return nil
	}
	return [][]reference.Move{moves}
}
