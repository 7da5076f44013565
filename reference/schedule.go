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
// asks for a [RandomDraw]. With jitter, their ages begin at each link's least, and not at 0.
type Schedule interface {
	// Moves yields the moves of steps 0, 1, 2, … without end, the same each
	// time that it is ranged over. A move may be overwritten by the next.
	Moves(p *Problem) (iter.Seq[Move], error)
}

// generated is a schedule given by a function that begins a run, and returns
// one that turns each step's move into the next. The first move starts as zero.
type generated func(p *Problem) func(t int, move Move)

func (begin generated) Moves(p *Problem) (iter.Seq[Move], error) {
	return func(yield func(Move) bool) {
		move := Move{make([]int, len(p.links)), make([]bool, p.Agents())}
		advance := begin(p)
		for t := 0; ; t++ {
			advance(t, move)
			if !yield(move) {
				return
			}
		}
	}, nil
}
