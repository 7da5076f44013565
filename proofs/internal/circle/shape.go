package circle

import (
	"errors"
	"fmt"

	"example.com/stalemate/proofs/internal/cholesky"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// A Shape splits a read into a filter and a remainder. Its fields are those of proofs.Shape.
type Shape struct {
	Delay  int
	Radius float64
	Centre []float64
	Matrix [][]float64
	Splits []float64
}

// prove shows that the shape holds every age. For each window k it needs
//
//	W ≻ d d'/(1 − τ_k) + e_k e_k'/(4τ_k),   d = (1, …, 1, ½, 0, …, 0) − c,
//
// with the ½ in place k. That is a Schur complement of a matrix whose entries
// suffer at most one rounding.
func (s *Shape) prove(meter *work.Meter) error {
	q := len(s.Centre)
	for k, split := range s.Splits {
		rows := make([][]float64, q+2)
		for l := range rows {
			rows[l] = make([]float64, q+2)
		}
		for l, c := range s.Centre {
			copy(rows[l], s.Matrix[l])
			rows[l][q] = min(max(float64(k-l)+0.5, 0), 1) - c
			rows[q][l] = rows[l][q]
		}
		rows[k][q+1], rows[q+1][k], rows[q][q], rows[q+1][q+1] = 0.5, 0.5, 1-split, split
		bordered, err := reference.DenseMatrix(rows)
		if err == nil {
			_, err = cholesky.Margins(meter, bordered, 0x1p-52)
		}
		if errors.Is(err, cholesky.ErrNotProved) {
			return fmt.Errorf("the shape for a delay of %d was not proved to hold the ages in its window %d", s.Delay, k)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// split returns the filter C and the remainder's energy φ. With no shape they are
// those of the ball about the mean of the newest and the oldest value.
func (c class) split(a *arc) (centre, energy jet) {
	s, delay := c.shape, c.delay
	centre = a.sum(c.least) // every read misses these steps
	if s == nil {
		sum, squares := a.window(c.least, c.least+delay)
		return centre.add(sum.times(0.5)), squares.times(0.25)
	}
	q := len(s.Centre)
	windows := make([]jet, q)
	for k := range windows {
		from, to := c.least+k*delay/q, c.least+(k+1)*delay/q
		v, squares := a.window(from, to)
		image := v.times(s.Matrix[k][k])
		for l, earlier := range windows[:k] {
			image = image.add(earlier.times(2 * s.Matrix[k][l]))
		}
		windows[k], centre, energy = v, centre.add(v.times(s.Centre[k])), energy.add(v.dot(image))
		if to-from > 1 {
			energy = energy.add(squares.sub(v.dot(v)).mul(constant(4 * s.Splits[k]).inverse()))
		}
	}
	return centre, energy
}
