package lanes

import (
	"math"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// extremes are the ages of the greatest and the least value in a window.
type extremes struct{ hi, lo int }

// findExtremes fills in a lane's extremes at step t, for each pair that measures a window.
func (r *runs) findExtremes(lane, t int, found []extremes) {
	windows := r.windows.windows
	for j, reach := range r.windows.reach {
		newest := r.x.index(t) + j
		hi, at := r.x.all[newest][lane], extremes{}
		lo := hi
		for age, window := range take(&windows, int(reach)+1) {
			if v := r.x.all[newest-age*r.n][lane]; v > hi {
				hi, at.hi = v, age
			} else if v < lo {
				lo, at.lo = v, age
			}
			found[window/2] = at
		}
	}
}

// eachRead visits the entries of Q that are read over links, in the layout by windows.
func (r *runs) eachRead(visit func(reader, link int, read term)) {
	terms := r.windows.reads.terms
	for reader := range r.n {
		_, _, links := r.system.Row(reader)
		for e, read := range take(&terms, len(links)) {
			if links[e] != recurrence.NoLink {
				visit(reader, int(links[e]), read)
			}
		}
	}
}

// moves returns the first moves of a lane's last forward pass.
func (r *runs) moves(lane, steps int) []reference.Move {
	p := r.system.Problem
	moves := make([]reference.Move, steps)
	var found []extremes
	if r.windows != nil {
		found = make([]extremes, r.windows.pairs/2)
	}
	for t := range moves {
		ages, idle := make([]int, len(p.Links())), make([]bool, p.Agents())
		moves[t] = reference.Move{Ages: ages, Idle: idle}
		for i := range r.members {
			idle[i] = r.advantages.row(t)[i][lane] < 0
		}
		if r.links != nil {
			for k := range ages {
				least, _ := r.system.Window(k)
				ages[k] = least + int(r.ages.row(t)[k][lane])
			}
			continue
		}
		r.findExtremes(lane, t, found)
		guide := r.guide.row(t + 1)
		r.eachRead(func(reader, link int, read term) {
			ages[link] = found[read.index/2].lo
			if (read.weight < 0) == math.Signbit(float64(guide[reader][lane])) {
				ages[link] = found[read.index/2].hi
			}
		})
	}
	return moves
}

// setMoves gives a lane the rests of some moves, and their ages if it stores any.
func (r *runs) setMoves(lane int, moves []reference.Move) {
	for t, move := range moves {
		for i := range r.members {
			r.advantages.row(t)[i][lane] = advantageOf(move.Idle[i])
		}
		for k := 0; r.links != nil && k < len(move.Ages); k++ {
			least, _ := r.system.Window(k)
			r.ages.row(t)[k][lane] = float32(max(move.Ages[k]-least, 0))
		}
	}
}

// setGuide stands in for the ages, where none are stored, of moves that led to a lane's
// iterates. Each agent is pushed as far as it can go, the way that its reads pushed it.
func (r *runs) setGuide(lane int, moves []reference.Move) {
	found, links := make([]extremes, r.windows.pairs/2), r.system.Problem.Links()
	for t, move := range moves {
		r.findExtremes(lane, t, found)
		guide := r.guide.row(t + 1)
		r.eachRead(func(reader, link int, read term) {
			value := func(age int) float32 { return r.x.all[r.x.index(t-age)+links[link].Source][lane] }
			at := found[read.index/2]
			guide[reader][lane] += float32(read.weight * ((value(move.Ages[link]) - value(at.hi)) + (value(move.Ages[link]) - value(at.lo))))
		})
	}
}
