// Package schedules writes out the plain schedules as moves, and measures the times in
// which a problem's network works.
package schedules

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/reference"
)

// MostAges bounds the ages in a schedule that is copied freely, to about 200 MB.
const MostAges = 3 << 23

// LimitsThreads reports whether there are fewer threads than agents.
func LimitsThreads(p *reference.Problem) bool {
	return p.Threads() < p.Agents()
}

// Turn is the fewest steps in which every agent can update.
func Turn(p *reference.Problem) int {
	return (p.Agents() + p.Threads() - 1) / p.Threads()
}

// LongestRest is the greatest gap or, where threads leave that open, the wait for a turn.
func LongestRest(p *reference.Problem) int {
	gaps := p.Spec().Gaps
	if gaps == nil {
		return Turn(p) - 1
	}
	return slices.Max(gaps)
}

// Span is D + G + 1, plus the memory of any momentum: the number of steps over which the network
// can hide a change, with no rest longer than a sweep plans. Lengths of runs and periods are
// counted in spans.
func Span(p *reference.Problem) int {
	return p.LongestDelay() + min(LongestRest(p), lanes.LongestRest) + 1 + Memory(p)
}

// Memory is the mean number of steps by which momentum puts off the effect of a gradient. That
// is β/(1 − β) updates, each of which waits for a turn.
func Memory(p *reference.Problem) int {
	// longest keeps a momentum that is all but 1 from asking for runs that nobody can afford.
	const longest = 2000
	beta := GreatestMomentum(p)
	return int(min(math.Round(beta/(1-beta)*float64(Turn(p))), longest))
}

// GreatestMomentum is that of any agent.
func GreatestMomentum(p *reference.Problem) float64 {
	greatest := 0.0
	for i := range p.Agents() {
		greatest = max(greatest, p.Momentum(i))
	}
	return greatest
}

// Freshest returns, as a new slice, the least age of each link.
func Freshest(p *reference.Problem) []int {
	ages := make([]int, len(p.Links()))
	copy(ages, p.LeastAges())
	return ages
}

// First returns the first steps of a schedule, or nil if it is malformed.
func First(p *reference.Problem, schedule reference.Schedule, steps int) []reference.Move {
	all, err := schedule.Moves(p)
	if err != nil {
		return nil
	}
	var moves []reference.Move
	least := Freshest(p)
	for move := range all {
		move = move.Clone()
		for k, link := range p.Links() {
			move.Ages[k] = min(max(move.Ages[k], least[k]), link.Delay) // a resting reader's age may be anything
		}
		moves = append(moves, move)
		if len(moves) == steps {
			break
		}
	}
	return moves
}

// Plain returns a period of the fresh, the stalest and the sawtooth schedule, in that
// order, since they win on some problems. The list ends early where no read has a choice of ages,
// or where a period would not fit in memory. Under a thread limit the agents take turns.
func Plain(p *reference.Problem) [][]reference.Move {
	period := plainPeriod(p)
	if !fits(p, period) {
		return nil
	}
	plain := [][]reference.Move{First(p, reference.Fresh(), period)}
	least, widest := Freshest(p), 0
	for k, link := range p.Links() {
		widest = max(widest, link.Delay-least[k])
	}
	if widest == 0 {
		return plain
	}
	plain = append(plain, First(p, reference.Stalest(), period))

	// All links share one tooth, which is the first multiple of the period past the widest window of ages.
	tooth := period * (widest/period + 1)
	if !fits(p, tooth) {
		return plain
	}
	return append(plain, Restarted(p, First(p, reference.Stalest(), tooth)))
}

// Restarted returns a copy of some moves that begins with the freshest reads, and reads nothing older after them.
func Restarted(p *reference.Problem, moves []reference.Move) []reference.Move {
	least := Freshest(p)
	restarted := make([]reference.Move, len(moves))
	for t, move := range moves {
		restarted[t] = move.Clone()
		for k, age := range move.Ages {
			restarted[t].Ages[k] = min(age, least[k]+t)
		}
	}
	return restarted
}

// plainPeriod is the period with which agents that take turns can repeat. Gaps may need
// more than one turn.
func plainPeriod(p *reference.Problem) int {
	period := Turn(p)
	for LimitsThreads(p) && fits(p, period) && period <= LongestRest(p) {
		turns := reference.RecordMoves(p, First(p, reference.Fresh(), period), reference.AnyOrder)
		if p.CheckRepeated(turns) == nil {
			break
		}
		period++
	}
	return period
}

func fits(p *reference.Problem, rows int) bool {
	return rows == 1 || rows*(len(p.Links())+p.Dim()) < MostAges
}

// FromFreshest rotates repeated moves so that their reads reach least far back past the first row.
func FromFreshest(moves []reference.Move) []reference.Move {
	// reach[t] adds up how far the reads would reach back, if row t came first.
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
