package lanes

import (
	"iter"

	"example.com/stalemate/adversary/internal/linear"
)

// A sparse matrix lists the terms of each row in turn.
type sparse struct {
	counts []int32
	terms  []term
}

// newSparse sorts terms into their rows. It ranges over them twice.
func newSparse(rows int, terms iter.Seq2[int, term]) sparse {
	s, next := sparse{counts: make([]int32, rows)}, make([]int, rows+1)
	for row := range terms {
		s.counts[row]++
	}
	for row, count := range s.counts {
		next[row+1] = next[row] + int(count)
	}
	s.terms = make([]term, next[rows])
	for row, t := range terms {
		s.terms[next[row]] = t
		next[row]++
	}
	return s
}

// take removes and returns the first rows.
func (s *sparse) take(rows int) sparse {
	counts := take(&s.counts, rows)
	return sparse{counts, take(&s.terms, total(counts))}
}

func take[T int32 | term](from *[]T, count int) []T {
	front := (*from)[:count]
	*from = (*from)[count:]
	return front
}

func total(counts []int32) int {
	sum := 0
	for _, count := range counts {
		sum += int(count)
	}
	return sum
}

// A coupling is an entry of −Q, with the link that it is read over, and that link's window of ages.
type coupling struct {
	reader, source, link int
	least, delay         int
	weight               float32
}

func couplings(system *linear.System) iter.Seq[coupling] {
	return func(yield func(coupling) bool) {
		for reader := range system.Unit {
			sources, values, links := system.Row(reader)
			for e, source := range sources {
				c := coupling{reader: reader, source: source, link: int(links[e]), weight: float32(-values[e])}
				c.least, c.delay = system.Window(c.link)
				if !yield(c) {
					return
				}
			}
		}
	}
}

// A tile is a run of variables. In the layout by links it has only a place and a size.
type tile struct {
	first, size int
	// reach holds the greatest delay with which each variable is read.
	reach []int32
	// windows holds, for each variable and each delay up to its reach, the index of the
	// pair that measures that window.
	windows []int32
	// reads has a row for each variable, which indexes those pairs.
	reads sparse
	// readers has a row for each variable and delay, from its reach down to 0, which
	// indexes the readers' pairs.
	readers sparse
}

// unread stands for the pair of a window that nobody reads, which is not measured.
const unread = 0

// windows is the layout that needs no ages. Its weights are halved, since a pair holds hi + lo.
type windows struct {
	tile // all the variables
	// pairs counts the vectors that measure the windows.
	pairs int
	// band is the farthest that a reader is from its source, in number.
	band int
}

func newWindows(system *linear.System) *windows {
	n := len(system.Unit)
	w := &windows{tile: tile{size: n, reach: make([]int32, n)}, pairs: unread + 2}
	for c := range couplings(system) {
		w.reach[c.source], w.band = max(w.reach[c.source], int32(c.delay)), max(w.band, c.reader-c.source)
	}
	first := make([]int, n+1)
	for j, reach := range w.reach {
		first[j+1] = first[j] + int(reach) + 1
	}
	w.windows = make([]int32, first[n])
	for c := range couplings(system) {
		w.windows[first[c.source]+c.delay] = unread + 1
	}
	for k, window := range w.windows {
		if window != unread {
			w.windows[k], w.pairs = int32(w.pairs), w.pairs+2
		}
	}
	w.reads = newSparse(n, func(add func(int, term) bool) {
		for c := range couplings(system) {
			add(c.reader, term{w.windows[first[c.source]+c.delay], c.weight / 2})
		}
	})
	w.readers = newSparse(first[n], func(add func(int, term) bool) {
		for c := range couplings(system) {
			add(first[c.source+1]-1-c.delay, term{int32(2 * c.reader), c.weight / 2})
		}
	})
	return w
}

// smallestTile is enough variables to repay a call, and to let memory be fetched ahead.
const smallestTile = 256

// cut divides a tile into tiles of the given size.
func (rest tile) cut(size int) []tile {
	var tiles []tile
	for len(rest.reach) > 0 {
		part := tile{first: rest.first, size: min(size, len(rest.reach))}
		part.reach, part.reads = take(&rest.reach, part.size), rest.reads.take(part.size)
		windows := part.size + total(part.reach)
		part.windows, part.readers = take(&rest.windows, windows), rest.readers.take(windows)
		tiles, rest.first = append(tiles, part), rest.first+part.size
	}
	return tiles
}
