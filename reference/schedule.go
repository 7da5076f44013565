package reference

import (
	"iter"
	"math/rand/v2"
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
// [Random] draws the agents, and the others take them in turn.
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

// inTurn adds to a schedule of ages the rests that a thread limit forces.
func inTurn(begin generated) Schedule {
	return generated(func(p *Problem) func(int, Move) {
		advance, last := begin(p), -1
		if p.Threads() == p.Agents() {
			return advance
		}
		return func(t int, move Move) {
			advance(t, move)
			p.assignThreads(t, move.Idle, func() int {
				last = (last + 1) % p.Agents()
				return last
			})
		}
	})
}

func byDelay(age func(t, delay int) int) Schedule {
	return inTurn(func(p *Problem) func(int, Move) {
		return func(t int, move Move) {
			for k, link := range p.links {
				move.Ages[k] = age(t, link.Delay)
			}
		}
	})
}

// Fresh is the synchronous schedule: every age is 0 and nobody rests.
func Fresh() Schedule { return byDelay(func(_, _ int) int { return 0 }) }

// Stalest gives every read the greatest age allowed. Nobody rests.
func Stalest() Schedule { return byDelay(func(_, delay int) int { return delay }) }

// Sawtooth gives each link the ages 0, 1, …, D in turn, as when it carries one
// message every D+1 steps. Nobody rests.
func Sawtooth() Schedule { return byDelay(func(t, delay int) int { return t % (delay + 1) }) }

// Random draws each age uniformly from 0 to D. An agent that may rest does so
// with probability ½.
func Random(seed uint64) Schedule {
	return generated(func(p *Problem) func(int, Move) {
		random := rand.New(rand.NewPCG(seed, 1))
		rested := make([]int, p.Agents())
		return func(t int, move Move) {
			for k, link := range p.links {
				move.Ages[k] = random.IntN(link.Delay + 1)
			}
			if p.Threads() < p.Agents() {
				p.assignThreads(t, move.Idle, func() int { return random.IntN(p.Agents()) })
				return
			}
			for i := range rested {
				if move.Idle[i] = rested[i] < p.Gap(i) && random.IntN(2) == 0; move.Idle[i] {
					rested[i]++
				} else {
					rested[i] = 0
				}
			}
		}
	})
}

// Infrequent is the model of the paper's Section IV. Messages arrive at once,
// and after one at time t a link carries its next at t + 1 + δ, with δ uniform
// from 0 to D. Nobody rests.
func Infrequent(seed uint64) Schedule {
	return inTurn(func(p *Problem) func(int, Move) {
		random := rand.New(rand.NewPCG(seed, 2))
		next := make([]int, len(p.links))
		return func(t int, move Move) {
			for k, link := range p.links {
				if move.Ages[k]++; t == next[k] {
					move.Ages[k] = 0
					next[k] = t + 1 + random.IntN(link.Delay+1)
				}
			}
		}
	})
}
