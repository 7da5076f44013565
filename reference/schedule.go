package reference

import (
	"iter"
	"slices"
)

// A Move is what the network does at one step t.
type Move struct {
	// Ages holds t − τ^j_i(t) for each of [Problem.Links]: its reader sees
	// x_j(max(0, t − age)). The ages of a resting reader have no effect.
	Ages []int

	// Idle holds, for each agent, whether t is outside its update times T^i.
	Idle []bool
}

// Clone returns a move that shares no memory with m.
func (m Move) Clone() Move { return Move{slices.Clone(m.Ages), slices.Clone(m.Idle)} }

// A Schedule says who updates when, and how old their information is.
//
// Under a thread limit, the schedules of this package keep every thread at work.
// [Random] draws the agents, and the others take them in turn unless the problem
// asks for a [RandomDraw]. They then choose ages only for the agents that update.
// With jitter, their ages begin at each link's least, and not at 0.
type Schedule interface {
	// Moves yields the moves of steps 0, 1, 2, … without end, the same each
	// time that it is ranged over. A move may be overwritten by the next.
	Moves(p *Problem) (iter.Seq[Move], error)
}

// An advance turns the move of step t − 1 into that of step t, and returns the agents that
// update, in rising order. It need not set the ages of the others. The first move starts as zero.
type advance func(t int, move Move) (working []int)

// generated is a schedule given by a function that begins a run. It names the agents that
// update, so that a step need not look at those that rest.
type generated func(p *Problem) advance

// steps yields each move with the agents that update in it. Neither may be changed.
func (begin generated) steps(p *Problem) iter.Seq2[Move, []int] {
	return func(yield func(Move, []int) bool) {
		move, advance := p.newMove(), begin(p)
		for t := 0; ; t++ {
			if !yield(move, advance(t, move)) {
				return
			}
		}
	}
}

// Moves yields copies, since a step rewrites only a part of the move before it.
func (begin generated) Moves(p *Problem) (iter.Seq[Move], error) {
	return func(yield func(Move) bool) {
		copied := p.newMove()
		for move := range begin.steps(p) {
			copy(copied.Ages, move.Ages)
			copy(copied.Idle, move.Idle)
			if !yield(copied) {
				return
			}
		}
	}, nil
}

func (p *Problem) newMove() Move {
	return Move{Ages: make([]int, len(p.links)), Idle: make([]bool, p.Agents())}
}

// steps yields each move of any schedule with the agents that update in it.
func (p *Problem) steps(schedule Schedule) (iter.Seq2[Move, []int], error) {
	if begin, named := schedule.(generated); named {
		return begin.steps(p), nil
	}
	moves, err := schedule.Moves(p)
	if err != nil {
		return nil, err
	}
	return func(yield func(Move, []int) bool) {
		var working []int
		for move := range moves {
			working = appendWorking(working[:0], move.Idle)
			if !yield(move, working) {
				return
			}
		}
	}, nil
}

func appendWorking(working []int, idle []bool) []int {
	for i, rests := range idle {
		if !rests {
			working = append(working, i)
		}
	}
	return working
}
