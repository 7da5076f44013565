package reference

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// blockOffsets returns where each block begins, and then n.
func blockOffsets(blocks []int, n int) ([]int, error) {
	offsets := make([]int, len(blocks)+1)
	for i, size := range blocks {
		if size < 1 || size > n {
			return nil, fmt.Errorf("blocks[%d] is %d, but a block has from 1 to %d variables", i, size, n)
		}
		offsets[i+1] = offsets[i] + size
	}
	if total := offsets[len(blocks)]; total != n {
		return nil, fmt.Errorf("blocks hold %d variables in all, but the objective has %d", total, n)
	}
	return offsets, nil
}

// hessianBounds describes a set of Hessians row by row, so that none need be stored.
type hessianBounds struct {
	// row returns, by rising column, entries within radius of centre. A nil radius is zero.
	row func(k int) (columns []int, centre, radius []float64)

	// beyond, if not nil, adds bounds on parts of block row i that row leaves out.
	beyond func(i int, add func(j int, norm float64))

	// factor is the most rows and columns of a block whose norm is found by factoring.
	factor int

	// nonzeros is how many entries to make room for.
	nonzeros int
}

// blockNorms bounds the spectral norm of each block of every such Hessian.
func (h hessianBounds) blockNorms(offsets []int) (*Matrix, error) {
	agents, owners := len(offsets)-1, blockOwners(offsets)
	room := min(h.nonzeros, agents*agents)
	l := &Matrix{columns: agents, starts: make([]int, 1, agents+1), indices: make([]int, 0, room), values: make([]float64, 0, room)}
	centres, radii := newStrip(owners, h.factor), newStrip(owners, h.factor)
	sums, exact := newAccumulator(agents), true
	add := func(j int, norm float64) {
		if !exact {
			norm = up(up(norm)) // room for the rounding of the sum of two
		}
		sums.add(j, norm)
	}
	for i := range agents {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			columns, centre, radius := h.row(k)
			centres.add(k, columns, centre)
			radii.add(k, columns, radius)
			exact = radius == nil
		}
		centres.finish(add)
		radii.finish(add)
		if h.beyond != nil {
			h.beyond(i, func(j int, norm float64) {
				sums.add(j, norm)
				sums.values[j] = up(sums.values[j])
			})
		}
		for _, j := range sums.sorted() {
			if !finite(sums.values[j]) {
				return nil, errors.New("the objective's curvature overflows float64")
			}
			l.indices, l.values = append(l.indices, j), append(l.values, sums.values[j])
		}
		l.starts = append(l.starts, len(l.values))
		sums.reset()
	}
	return l, nil
}

// blockOwners returns the block of each variable.
func blockOwners(offsets []int) []int {
	owners := make([]int, offsets[len(offsets)-1])
	for i := range len(offsets) - 1 {
		for k := offsets[i]; k < offsets[i+1]; k++ {
			owners[k] = i
		}
	}
	return owners
}

// A strip summarises the blocks of one agent's rows.
type strip struct {
	owners     []int
	factor     int
	columnSums *accumulator
	blocks     []blockSummary
	touched    []int
}

func newStrip(owners []int, factor int) *strip {
	return &strip{owners: owners, factor: factor, columnSums: newAccumulator(len(owners)), blocks: make([]blockSummary, owners[len(owners)-1]+1)}
}

func (s *strip) add(row int, columns []int, values []float64) {
	for k, value := range values {
		if value == 0 {
			continue
		}
		column, size := columns[k], math.Abs(value)
		b := &s.blocks[s.owners[column]]
		if b.nonzeros++; b.nonzeros == 1 {
			s.touched = append(s.touched, s.owners[column])
		}
		if b.nonzeros == 1 || b.lastRow != row {
			b.rows, b.lastRow, b.rowSum = b.rows+1, row, 0
		}
		if s.columnSums.add(column, size); s.columnSums.terms[column] == 1 {
			b.columns++
		}
		b.rowSum += size
		b.largest, b.greatestRowSum = max(b.largest, size), max(b.greatestRowSum, b.rowSum)
		b.greatestColumnSum = max(b.greatestColumnSum, s.columnSums.values[column])
		if max(b.rows, b.columns) <= s.factor {
			b.entries = append(b.entries, Entry{row, column, value})
		}
	}
}

// finish reports each nonzero block's norm, and empties the strip.
func (s *strip) finish(report func(j int, norm float64)) {
	for _, j := range s.touched {
		report(j, s.blocks[j].norm())
		s.blocks[j] = blockSummary{entries: s.blocks[j].entries[:0]}
	}
	s.touched = s.touched[:0]
	s.columnSums.reset()
}

// An accumulator sums terms into a few places of a long vector.
type accumulator struct {
	values  []float64
	terms   []int
	touched []int
}

func newAccumulator(n int) *accumulator {
	return &accumulator{values: make([]float64, n), terms: make([]int, n)}
}

func (a *accumulator) add(k int, term float64) {
	if a.terms[k]++; a.terms[k] == 1 {
		a.touched = append(a.touched, k)
	}
	a.values[k] += term
}

// sorted returns the places that have a term, in order.
func (a *accumulator) sorted() []int {
	const scanSpeedup = 32 // scanning a place is about this much cheaper than sorting one
	if len(a.touched)*scanSpeedup < len(a.terms) {
		slices.Sort(a.touched)
		return a.touched
	}
	a.touched = a.touched[:0]
	for k, terms := range a.terms {
		if terms > 0 {
			a.touched = append(a.touched, k)
		}
	}
	return a.touched
}

func (a *accumulator) reset() {
	for _, k := range a.touched {
		a.values[k], a.terms[k] = 0, 0
	}
	a.touched = a.touched[:0]
}
