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

// values returns a part of a sparse matrix, or nil once any part has had a fault.
func (z *archive) values(name string) (values []float64) {
	if z.arrays[name] == nil {
		z.err = cmp.Or(z.err, fmt.Errorf("its sparse matrix lacks the array %q", name))
	}
	if z.err == nil {
		values, z.err = z.arrays[name].values(&z.budget)
	}
	return values
}

// sparse reads what scipy.sparse.save_npz writes.
func (z *archive) sparse() (*array.Array, error) {
	shape := z.values("shape")
	if len(shape) != 2 {
		return nil, cmp.Or(z.err, importer.DimensionsError(len(shape)))
	}
	values := z.values("data")
	a, err := array.Sparse(shape[0], shape[1], len(values))
	if err := cmp.Or(z.err, err); err != nil {
		return nil, err
	}
	switch format := z.arrays["format"].text(); format {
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
	starts, indices := z.values("indptr"), z.values("indices")
	lines, height, width := a.Rows, 1, 1
	switch shape := z.arrays["data"].shape; {
	case z.err != nil:
		return z.err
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

func (z *archive) coordinates(a *array.Array, values []float64) error {
	var rows, columns []float64
	if z.arrays["coords"] != nil {
		both := z.values("coords")
		rows, columns = both[:len(both)/2], both[len(both)/2:]
	} else {
		rows, columns = z.values("row"), z.values("col")
	}
	return cmp.Or(z.err, a.AddAll(rows, columns, values))
}

// diagonals reads one row of values for each offset, indexed by column. What
// falls outside the matrix is padding.
func (z *archive) diagonals(a *array.Array, values []float64) error {
	offsets, shape := z.values("offsets"), z.arrays["data"].shape
	if z.err != nil || len(shape) != 2 || shape[0] != len(offsets) {
		return cmp.Or(z.err, errSparse)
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
