package inverse

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/work"
)

// A Term is one entry in a row of a sparse matrix.
type Term struct {
	Node  int
	Slope float64
}

// A Lap inverts I − J for the Jacobian J of a run, whose first rows are those of its start. Each other
// row depends only on earlier ones, so the inverse takes backward passes and one small dense matrix.
type Lap struct {
	// Start is the inverse of I − M, where M is the derivative of the lap's end in its start.
	// It is nil if the start is given, and does not depend on the end.
	Start *mat.Dense

	meter     *work.Meter
	jacobian  [][]Term
	variables int
	passCost  float64
}

// NewLap takes the rows of J, of which the first few are the start's variables.
func NewLap(meter *work.Meter, jacobian [][]Term, variables int) (*Lap, error) {
	l := &Lap{meter: meter, jacobian: jacobian, variables: variables, passCost: float64(2 * variables)}
	for _, row := range jacobian {
		l.passCost += float64(len(row) + 4)
	}
	if len(jacobian[0]) == 0 {
		return l, nil
	}
	size := float64(variables)
	if !meter.Affords(size * size * (size + float64(len(jacobian)))) {
		return nil, fmt.Errorf("%w: the run has too many variables to enclose", work.ErrTooCostly)
	}
	m, row := mat.NewDense(variables, variables, nil), make([]float64, len(jacobian))
	for k := range variables {
		if err := meter.Spend(l.passCost); err != nil {
			return nil, err
		}
		clear(row)
		l.passOn(row, k, -1)
		l.backward(row)
		row[k]++
		m.SetRow(k, row[:variables])
	}
	var err error
	l.Start, err = Of(meter, m)
	return l, err
}

// passOn adds a multiple of one row of J.
func (l *Lap) passOn(row []float64, node int, weight float64) {
	for _, term := range l.jacobian[node] {
		row[term.Node] += float64(weight * term.Slope)
	}
}

// backward passes each weight on to the nodes that it depends on, as far as the start.
func (l *Lap) backward(row []float64) {
	for node := len(row) - 1; node >= l.variables; node-- {
		if math.Abs(row[node]) < 1e-100 { // subnormal numbers are slow
			row[node] = 0
		} else {
			l.passOn(row, node, row[node])
		}
	}
}

// Row writes row i of (I − J)⁻¹.
func (l *Lap) Row(i int, row []float64) error {
	clear(row)
	row[i] = 1
	l.backward(row)
	if l.Start == nil {
		return l.meter.Spend(l.passCost / 2)
	}
	atStart := make([]float64, l.variables)
	for k, weight := range row[:l.variables] {
		floats.AddScaled(atStart, weight, l.Start.RawRowView(k))
	}
	clear(row)
	row[i] = 1
	for k, weight := range atStart {
		l.passOn(row, k, weight)
	}
	l.backward(row)
	return l.meter.Spend(1.5*l.passCost + float64(l.variables*l.variables)/2)
}
