package lanes

import "slices"

// A table has a row of vectors for each time from first on. If all times share one
// row, its stride is 0.
type table struct {
	all                  []vector
	first, width, stride int
}

func newTable(first, last, width int) table {
	return table{make([]vector, (last-first+1)*width), first, width, width}
}

func (h *table) index(t int) int { return (t - h.first) * h.stride }

func (h *table) row(t int) []vector { return h.all[h.index(t):][:h.width] }

// rows returns the rows from one time to another, both included.
func (h *table) rows(from, to int) []vector { return h.all[h.index(from):h.index(to+1)] }

func (h *table) part(t int, w *tile) []vector { return h.all[h.index(t)+w.first:][:w.size] }

func filled(v float32) (all vector) {
	for l := range all {
		all[l] = v
	}
	return all
}

// runs are [Count] runs of one length, with their moves, iterates and adjoint.
type runs struct {
	*Network
	steps      int
	gains      []vector // for each step
	x, adjoint table
	// The moves: in the layout by windows, the signs of guide at t+1, and otherwise ages.
	// An agent rests where its advantage is negative.
	guide, ages, advantages table
	gates                   table
	// prox is nil for a linear system.
	prox []proxTerm
	plans
	past

	// pairs measure windows, or hold what is owed to reads.
	pairs   []vector
	records []record
	// readValues and zeros have one for each read, and open is a row of gates that pass.
	readValues, zeros, open []vector
	// These are here because locals would escape through the kernels.
	one, sum vector
	factors  [2]vector
}

func (w *Network) newRuns(steps int, gated bool) runs {
	r := runs{
		Network: w, steps: steps, gains: make([]vector, steps), one: filled(1),
		x: newTable(-w.depth, steps, w.n), adjoint: newTable(-w.depth, steps, w.n),
		open: slices.Repeat([]vector{filled(passed)}, w.n),
	}
	r.guide, r.gates = r.adjoint, table{all: r.open, width: w.n}
	if gated || w.rests {
		r.gates = newTable(0, steps, w.n)
	}
	if w.windows != nil {
		r.pairs, r.records = make([]vector, max(w.windows.pairs, 2*w.n)), make([]record, w.depth+1)
	} else {
		reads, links := len(w.links.reads), len(w.links.delays)
		r.pairs, r.readValues, r.zeros = make([]vector, 2*w.n), make([]vector, reads), make([]vector, reads)
		r.ages = newTable(-1, steps, links)
	}
	r.newPlans()
	r.newPast()
	return r
}

// front takes the tiles through all the steps, with two calls for each tile and step.
// Each step trails the last by two tiles, since the pairs that prepare stores must last
// until finish has read them for both neighbours.
func (r *runs) front(prepare, finish func(w *tile, step int)) {
	count := len(r.tiles)
	for front := range count + 2*r.steps - 1 {
		for step := max(0, (front-count+1)/2); step < r.steps && 2*step <= front; step++ {
			k := front - 2*step
			if k < count {
				prepare(&r.tiles[k], step)
			}
			if k > 0 {
				finish(&r.tiles[k-1], step)
			}
		}
	}
}

// look prepares step t.
func (r *runs) look(w *tile, t int) {
	if r.windows != nil {
		r.kernels.measure(w.reach, w.windows, r.x.all, r.x.index(t)+w.first, r.n, r.pairs)
	}
}

// step is step t of the recurrence. It chooses the move first, unless free is nil.
func (r *runs) step(w *tile, t int, free freedom) {
	if r.remembers() {
		r.addPast(w, t)
	}
	base, next, gain := r.base(w, t), r.x.part(t+1, w), &r.gains[t]
	if r.windows != nil {
		r.kernels.advance(w.reads.counts, w.reads.terms, r.pairs, r.guide.part(t+1, w), base, next, gain)
	} else {
		if free != nil {
			r.chooseAges(t, free)
		}
		r.kernels.gather(r.links.reads, r.x.all, r.x.index(t-r.links.lag), r.n, r.readValues, r.ages.row(t))
		r.kernels.product(r.links.forward.counts, r.links.forward.terms, r.readValues, base, next, gain)
	}
	if r.prox != nil {
		r.kernels.prox(r.prox[w.first:][:w.size], next, r.gates.part(t, w), gain)
	}
	if r.rests {
		r.rest(t, free)
	}
	if r.remembers() {
		r.movePastOn(w, t)
	}
}

// rest takes back the updates of the agents that rest at step t. With rests there is only one tile.
func (r *runs) rest(t int, free freedom) {
	now, next := r.x.row(t), r.x.row(t+1)
	copy(r.proposed.row(t), next)
	if r.prox == nil {
		copy(r.gates.row(t), r.open)
	}
	if free != nil {
		r.chooseRests(t, free)
	}
	r.kernels.rest(r.members, r.advantages.row(t), now, next, r.gates.row(t), r.rested)
}

// transmit prepares the step back from p(t+1).
func (r *runs) transmit(w *tile, t int) {
	r.kernels.transmit(r.adjoint.part(t+1, w), r.gates.part(t, w), r.guide.part(t+1, w),
		r.adjoint.part(t, w), r.pairs[2*w.first:], &r.gains[t])
	if r.remembers() {
		r.passBackPast(w, t)
	}
}

// retreat adds what p(t+1) owes to the values that step t reads.
func (r *runs) retreat(w *tile, t int) {
	if r.windows != nil {
		r.kernels.retreat(w.reach, w.readers.counts, w.readers.terms, r.pairs,
			r.x.all, r.adjoint.all, r.x.index(t)+w.first, r.n, r.records)
		return
	}
	r.kernels.scatter(r.links.reads, r.adjoint.all, r.x.index(t-r.links.lag), r.n, r.slopes(), r.ages.row(t))
}

// slopes returns the sensitivity to each read, from the pairs.
func (r *runs) slopes() []vector {
	r.kernels.product(r.links.backward.counts, r.links.backward.terms, r.pairs, r.zeros, r.readValues, &r.one)
	return r.readValues
}

// blend sets to = keep·to + add·from.
func (r *runs) blend(to, from []vector, keep, add vector) {
	r.factors = [2]vector{keep, add}
	r.kernels.blend(to, from, &r.factors)
}

// addDot adds a·b to sum, in pieces short enough for float32.
func (r *runs) addDot(sum *[Count]float64, a, b []vector) {
	for from := 0; from < len(a); from += smallestTile {
		r.kernels.dot(a[from:min(from+smallestTile, len(a))], b[from:], &r.sum)
		for l, v := range &r.sum {
			sum[l] += float64(v)
		}
	}
}

func clearLane(row []vector, lane int) {
	for k := range row {
		row[k][lane] = 0
	}
}

// copyLane copies one lane of a row to another.
func copyLane(to []vector, lane int, from []vector, source int) {
	for k := range to {
		to[k][lane] = from[k][source]
	}
}
