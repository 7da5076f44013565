package numpy

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

var errSparse = errors.New("the arrays of its sparse matrix do not fit together")

// values returns a part of a sparse matrix, in row-major order.
func (z *archive) values(name string) ([]float64, error) {
	a := z.arrays[name]
	if a == nil {
		return nil, fmt.Errorf("its sparse matrix lacks the array %q", name)
	}
	values, err := a.values(&z.budget)
	if err != nil || !a.fortran || len(values) == 0 {
		return values, err
	}
	if len(a.shape) > 3 {
		return nil, errSparse
	}
	shape := [3]int{1, 1, 1}
	copy(shape[:], a.shape)
	byRow := make([]float64, len(values))
	for k, value := range values {
		i, j, l := k%shape[0], k/shape[0]%shape[1], k/shape[0]/shape[1]
		byRow[(i*shape[1]+j)*shape[2]+l] = value
	}
	return byRow, nil
}

// sparse reads what scipy.sparse.save_npz writes.
func (z *archive) sparse() (*array.Array, error) {
	shape, err := z.values("shape")
	if err != nil {
		return nil, err
	}
	if len(shape) != 2 {
		return nil, importer.DimensionsError(len(shape))
	}
	values, err := z.values("data")
	if err != nil {
		return nil, err
	}
	a, err := array.Sparse(shape[0], shape[1], len(values))
	if err != nil {
		return nil, err
	}
	switch format, _ := z.arrays["format"].text(); format {
	case "csr", "csc", "bsr":
		return a, z.compressed(a, values, format)
	case "coo":
		return a, z.coordinates(a, values)
	case "dia":
		return a, z.diagonals(a, values)
	default:
		return nil, fmt.Errorf("the sparse format %s is not known: save a.tocsr()", text.Quote(format))
	}
}

// compressed treats csr and csc as bsr with blocks of one entry.
func (z *archive) compressed(a *array.Array, values []float64, format string) error {
	starts, err := z.values("indptr")
	if err != nil {
		return err
	}
	indices, err := z.values("indices")
	if err != nil {
		return err
	}
	lines, height, width := a.Rows, 1, 1
	switch shape := z.arrays["data"].shape; {
	case format == "csc":
		lines = a.Columns
	case format == "bsr" && len(values) == 0:
		return nil
	case format == "bsr" && len(shape) == 3 && a.Rows%shape[1] == 0:
		lines, height, width = a.Rows/shape[1], shape[1], shape[2]
	case format == "bsr":
		return errSparse
	}
	size := height * width
	if len(values) != len(indices)*size {
		return errSparse
	}
	return importer.EachCompressed(starts, lines, len(indices), func(line, block int) error {
		for k, value := range values[block*size:][:size] {
			row, column := float64(line*height+k/width), indices[block]*float64(width)+float64(k%width)
			if format == "csc" {
				row, column = column, row
			}
			if err := a.Add(row, column, value); err != nil {
				return err
			}
		}
		return nil
	})
}

func (z *archive) coordinates(a *array.Array, values []float64) (err error) {
	var rows, columns []float64
	if z.arrays["coords"] != nil {
		rows, err = z.values("coords")
		rows, columns = rows[:len(rows)/2], rows[len(rows)/2:]
	} else if rows, err = z.values("row"); err == nil {
		columns, err = z.values("col")
	}
	return cmp.Or(err, a.AddAll(rows, columns, values))
}

// diagonals reads one row of values for each offset, indexed by column. What
// falls outside the matrix is padding.
func (z *archive) diagonals(a *array.Array, values []float64) error {
	offsets, err := z.values("offsets")
	if err != nil {
		return err
	}
	shape := z.arrays["data"].shape
	if len(shape) != 2 || shape[0] != len(offsets) {
		return errSparse
	}
	for k, value := range values {
		column := k % shape[1]
		if row := float64(column) - offsets[k/shape[1]]; row < 0 || row >= float64(a.Rows) || column >= a.Columns {
			continue
		} else if err := a.Add(row, float64(column), value); err != nil {
			return err
		}
	}
	return nil
}
