package inverse

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/work"
)

// ErrNotAttracting reports a lap whose errors were not seen to die away.
var ErrNotAttracting = errors.New("in float64 its loop does not draw in every run near it")

// Ellipsoid proposes an ellipsoid that a lap takes into itself, and that holds the given shape at
// size 1. It takes the rows of the lap's Jacobian, whose first and last nodes are the cells of the state.
//
// A lap takes the shape P to MPM' + W. Here P solves the Lyapunov equation P = (1 + ε)(MPM' + 2W),
// where ε is a share of what a lap contracts by, and the size is at least 1/ε.
func Ellipsoid(meter *work.Meter, jacobian [][]Term, cells int, held *mat.Dense) (shape *mat.SymDense, size float64, err error) {
	m, sum, err := lapMatrices(meter, jacobian, cells)
	if err != nil {
		return nil, 0, err
	}
	powers, err := squares(meter, m)
	if err != nil {
		return nil, 0, err
	}
	// Over all the laps that the powers span, this undoes no more than e⁴ of the contraction.
	margin := min(1, 4/math.Exp2(float64(len(powers))))
	sum.Scale(2*(1+margin), sum)
	for k, power := range powers { // each doubles the number of terms in the sum of the series
		half, err := meter.Product(power, sum)
		if err != nil {
			return nil, 0, err
		}
		later, err := meter.Product(half, mat.DenseCopyOf(power.T()))
		if err != nil {
			return nil, 0, err
		}
		later.Scale(math.Pow(1+margin, math.Exp2(float64(k))), later)
		sum.Add(sum, later)
	}
	shape = mat.NewSymDense(cells, sum.RawMatrix().Data)

	inverse, err := Of(meter, sum)
	if err != nil {
		return nil, 0, err
	}
	ratio, err := meter.Product(inverse, held)
	if err != nil {
		return nil, 0, err
	}
	return shape, max(1/margin, 2*mat.Norm(ratio, 2)), nil
}

// lapMatrices returns M, the derivative of a lap's end in its start, and W = GG', where G is
// its derivative in the defects of the other nodes.
func lapMatrices(meter *work.Meter, jacobian [][]Term, cells int) (m, w *mat.Dense, err error) {
	l, nodes := &Lap{jacobian: jacobian, variables: cells}, len(jacobian)
	cost := work.DenseCost * float64(cells*nodes)
	for _, row := range jacobian {
		cost += float64(len(row) + 4)
	}
	if !meter.Affords(cost*float64(cells)) || cells*nodes > mostEntries {
		return nil, nil, work.ErrTooCostly
	}
	slopes := mat.NewDense(cells, nodes, nil)
	for k := range cells {
		if err := meter.Spend(cost); err != nil {
			return nil, nil, err
		}
		row := slopes.RawRowView(k)
		row[nodes-cells+k] = 1
		l.backward(row)
	}
	g := mat.DenseCopyOf(slopes.Slice(0, cells, cells, nodes))
	w, err = meter.Product(g, mat.DenseCopyOf(g.T()))
	return mat.DenseCopyOf(slopes.Slice(0, cells, 0, cells)), w, err
}

// mostEntries keeps a matrix of slopes, and its copies, to a few hundred megabytes.
const mostEntries = 1 << 24

// squares returns M, M², M⁴, …, up to the last that is not negligible.
func squares(meter *work.Meter, m *mat.Dense) (powers []*mat.Dense, err error) {
	const (
		negligible = 1e-6
		// A loop that takes more than 2^mostSquarings laps to draw a run in has no room for rounding.
		mostSquarings = 24
	)
	for size := mat.Norm(m, 2); !(size < negligible); size = mat.Norm(m, 2) {
		if len(powers) == mostSquarings || !(size < 1/negligible) {
			return nil, ErrNotAttracting
		}
		powers = append(powers, m)
		m, err = meter.Product(m, m)
		if err != nil {
			return nil, err
		}
	}
	return powers, nil
}
