// Package importer holds what the readers of other formats than JSON share,
// and the checker has no use for.
package importer

import (
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/reference/internal/array"
)

// ErrComplex refuses complex values, in any format.
var ErrComplex = errors.New("it holds complex values, but only real ones can be used: save the real part, if that is what is meant")

// DimensionsError refuses an array that is neither a vector nor a matrix.
func DimensionsError(count int) error {
	return fmt.Errorf("it has %d dimensions, but a matrix has two: save one slice of it", count)
}

// FromColumns returns the array whose values are given column by column.
func FromColumns(rows, columns int, values []float64) *array.Array {
	if min(rows, columns) <= 1 {
		return &array.Array{Rows: rows, Columns: columns, Values: values}
	}
	byRow := make([]float64, len(values))
	for j := range columns {
		for i, value := range values[j*rows : (j+1)*rows] {
			byRow[i*columns+j] = value
		}
	}
	return &array.Array{Rows: rows, Columns: columns, Values: byRow}
}

// EachCompressed visits the entries of compressed sparse rows or columns, where
// line i holds the entries from starts[i] up to starts[i+1], of the count stored.
func EachCompressed(starts []float64, lines, count int, visit func(line, entry int) error) error {
	damaged := errors.New("the index of its sparse matrix is damaged")
	if len(starts) != lines+1 || starts[0] != 0 {
		return damaged
	}
	for line, end := range starts[1:] {
		if !array.IsIndex(end, count+1) || end < starts[line] {
			return damaged
		}
		for k := int(starts[line]); k < int(end); k++ {
			if err := visit(line, k); err != nil {
				return err
			}
		}
	}
	return nil
}

// SelectColumns returns an array of the given columns, which are in order.
func SelectColumns(a *array.Array, columns []int) *array.Array {
	if len(columns) == a.Columns {
		return a
	}
	selected := &array.Array{Rows: a.Rows, Columns: len(columns)}
	if a.Names != nil {
		for _, j := range columns {
			selected.Names = append(selected.Names, a.Names[j])
		}
	}
	for row := range slices.Chunk(a.Values, a.Columns) {
		for _, j := range columns {
			selected.Values = append(selected.Values, row[j])
		}
	}
	for _, e := range a.Entries {
		if k, kept := slices.BinarySearch(columns, e.Column); kept {
			e.Column = k
			selected.Entries = append(selected.Entries, e)
		}
	}
	return selected
}

// ColumnOf returns the values of column j.
func ColumnOf(a *array.Array, j int) []float64 {
	column := make([]float64, a.Rows)
	if a.Values != nil {
		for i := range column {
			column[i] = a.Values[i*a.Columns+j]
		}
	}
	for _, e := range a.Entries {
		if e.Column == j {
			column[e.Row] += e.Value
		}
	}
	return column
}
