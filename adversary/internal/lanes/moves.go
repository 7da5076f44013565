package lanes

import (
	"math"

	"example.com/stalemate/reference"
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
	entry := 0
	for i, count := range r.windows.reads.counts {
		for range count {
			if link := r.system.LinkOf(entry); link >= 0 {
				visit(i, link, r.windows.reads.terms[entry])
			}
			entry++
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
				ages[k] = int(r.ages.row(t)[k][lane])
			}
			continue
		}
		r.findExtremes(lane, t, found)
		guide := r.guide.row(t + 1)
		r.eachRead(func(reader, link int, read term) {
			if ages[link] = found[read.index/2].lo; (read.weight < 0) == math.Signbit(float64(guide[reader][lane])) {
				ages[link] = found[read.index/2].hi
			}
		})
	}
	return moves
}

// setMoves gives a lane the moves that led to its iterates. Where ages are not stored,
// each agent is pushed as far as it can go, in the direction that its reads pushed it.
func (r *runs) setMoves(lane int, moves []reference.Move) {
	var found []extremes
	if r.windows != nil {
		found = make([]extremes, r.windows.pairs/2)
	}
	links := r.system.Problem.Links()
	for t, move := range moves {
		for i := range r.members {
			r.advantages.row(t)[i][lane] = advantageOf(move.Idle[i])
		}
		if r.links != nil {
			for k, age := range move.Ages {
				r.ages.row(t)[k][lane] = float32(age)
			}
			continue
		}
		r.findExtremes(lane, t, found)
		guide := r.guide.row(t + 1)
		r.eachRead(func(reader, link int, read term) {
			value := func(age int) float32 { return r.x.all[r.x.index(t-age)+links[link].Source][lane] }
			at := found[read.index/2]
			guide[reader][lane] += float32(read.weight * ((value(move.Ages[link]) - value(at.hi)) + (value(move.Ages[link]) - value(at.lo))))
		})
	}
}

// PutInOrder lowers ages as little as FIFO order needs, when the moves repeat.
func PutInOrder(moves []reference.Move) {
	for t := 1; t < 2*len(moves); t++ {
		ages := moves[t%len(moves)].Ages
		for k, before := range moves[(t-1)%len(moves)].Ages {
			ages[k] = min(ages[k], before+1)
		}
	}
}
