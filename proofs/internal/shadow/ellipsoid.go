package shadow

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// An ellipsoid of shape S and size b is the errors e with (v·e)² ≤ b·v'Sv for every v.
//
// Let a new node have the error a·e + w. By the Cauchy–Schwarz inequality, all the errors then lie
// in the ellipsoid of size b + w² and the shape
//
//	| S     S·a      |
//	| a'S   a'Sa + 1 |.
//
// So a run's errors grow only as its own derivatives make them, at a cost linear in its length.
type ellipsoid struct {
	shape *mat.Dense
	// widest is the greatest diagonal entry that the shape has had, and at least 1.
	widest float64
}

// mostPlaces bounds the memory of a shape. It has room for a seam and for the nodes that it copies.
const mostPlaces = 2 * hint.MaxCells

// carry follows the errors through the nodes from first up to end, and returns those of the
// seam with which they end. If they also begin with a seam, its shape is given, and is semidefinite.
func (l *loop) carry(meter *work.Meter, given *mat.Dense, first, end int) (ellipsoid, error) {
	places, width := l.places(first, end)
	if width > mostPlaces {
		return ellipsoid{}, errTooLong
	}
	e, next := ellipsoid{shape: mat.NewDense(width, width, nil), widest: 1}, first
	if given != nil {
		e.shape.Copy(given)
		e.widest = max(1, mat.Max(given))
		next += l.cells
	}
	row := make([]float64, width)
	var slopes []Term
	for k := next; k < end; k++ {
		node := l.Nodes[k]
		if err := meter.Spend(float64(width) * (work.DenseCost*float64(len(node.Row)) + 4)); err != nil {
			return ellipsoid{}, err
		}
		slopes = slopes[:0]
		for _, term := range node.Row {
			slopes = append(slopes, Term{Node: places[term.Node-first], Slope: l.scaled(node, term)})
		}
		e.add(places[k-first], slopes, l.gross(node), row)
		if replay.Extreme(e.widest) {
			return ellipsoid{}, ErrNoTrap
		}
	}
	seam, last := mat.NewDense(l.cells, l.cells, nil), places[len(places)-l.cells:]
	seam.Apply(func(i, j int, _ float64) float64 { return e.shape.At(last[i], last[j]) }, seam)
	return ellipsoid{shape: seam, widest: e.widest}, nil
}

// places gives each node from first up to end a row of the shape, and counts the rows. A node
// keeps its row until the last node that reads it. The first cells take the first rows.
func (l *loop) places(first, end int) (places []int, width int) {
	lastRead := make([]int, end-first)
	for k := range lastRead {
		lastRead[k] = max(k, l.cells)
		if k >= len(lastRead)-l.cells {
			lastRead[k] = math.MaxInt
		}
		for _, term := range l.Nodes[first+k].Row {
			if term.Node >= first {
				lastRead[term.Node-first] = max(lastRead[term.Node-first], k)
			}
		}
	}
	var free []int
	freedBy := make(map[int][]int)
	for k, last := range lastRead {
		free = append(free, freedBy[k-1]...)
		delete(freedBy, k-1)
		if len(free) == 0 {
			free = append(free, width)
			width++
		}
		place := free[len(free)-1]
		free = free[:len(free)-1]
		places = append(places, place)
		freedBy[last] = append(freedBy[last], place)
	}
	return places, width
}

// add gives a place to a node with those slopes, whose sizes add up to less than gross. The row is scratch.
func (e *ellipsoid) add(place int, slopes []Term, gross float64, row []float64) {
	clear(row)
	for _, term := range slopes {
		floats.AddScaled(row, term.Slope, e.shape.RawRowView(term.Node))
	}
	diagonal := 1.0
	for _, term := range slopes {
		diagonal += term.Slope * row[term.Node]
	}
	// No entry of a semidefinite shape is above widest, so each new one is within half of this
	// rounding. By Gershgorin's theorem, what is added to the diagonal outweighs that.
	rounding := 4 * replay.Roundings(len(slopes)) * gross * gross * e.widest
	row[place] = diagonal + float64(len(row))*rounding
	raw := e.shape.RawMatrix()
	for j, entry := range row {
		other := raw.Data[j*raw.Stride:]
		other[place] = entry
		other[j] += rounding
	}
	e.shape.SetRow(place, row)
	e.widest = max(e.widest+rounding, row[place])
}

// contains returns nil if outer − multiple·inner is proved positive definite. Both must be
// symmetric, and the multiple may have been rounded twice.
func contains(meter *work.Meter, outer, inner *mat.Dense, multiple float64) error {
	n, _ := outer.Dims()
	// The norm of a symmetric matrix of errors is at most its greatest row sum.
	rounding := replay.Roundings(0) * (mat.Norm(outer, math.Inf(1)) + multiple*mat.Norm(inner, math.Inf(1)))
	rows := make([][]float64, n)
	for i := range rows {
		for j := range n {
			rows[i] = append(rows[i], outer.At(i, j)-float64(multiple*inner.At(i, j)))
		}
		rows[i][i] -= rounding
	}
	difference, err := reference.DenseMatrix(rows)
	if err != nil {
		return ErrNoTrap
	}
	_, err = cholesky.Margins(meter, difference, 0)
	if errors.Is(err, cholesky.ErrNotProved) {
		return ErrNoTrap
	}
	return err
}
