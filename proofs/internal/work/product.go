package work

import "gonum.org/v1/gonum/mat"

// Product multiplies matrices in bands of rows, so that it can be stopped.
func (m *Meter) Product(a, b *mat.Dense) (*mat.Dense, error) {
	const band = 64
	rows, inner := a.Dims()
	_, columns := b.Dims()
	ab := mat.NewDense(rows, columns, nil)
	for from := 0; from < rows; from += band {
		to := min(rows, from+band)
		if err := m.Spend(DenseCost * float64(to-from) * float64(inner*columns)); err != nil {
			return nil, err
		}
		part, _ := ab.Slice(from, to, 0, columns).(*mat.Dense)
		part.Mul(a.Slice(from, to, 0, inner), b)
	}
	return ab, nil
}
