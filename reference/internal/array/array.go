// Package array holds the numbers that a reader found, before it is known
// whether they are meant as a number, a vector or a matrix.
package array

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// An Array is a dense or sparse table of numbers, which need not be finite.
type Array struct {
	Rows, Columns int
	Values        []float64         // every entry, row by row; nil if the array is sparse
	Entries       []reference.Entry // in range, and summed where they repeat

	// The rest is set for a table of text.
	Names []string // of the columns; nil if there is no header
	Notes []string // what was skipped or is in doubt
}

// Column returns a column vector that shares the values.
func Column(values []float64) *Array { return &Array{Rows: len(values), Columns: 1, Values: values} }

// Shape returns the size as in "3×5".
func (a *Array) Shape() string { return fmt.Sprintf("%d×%d", a.Rows, a.Columns) }

// IsScalar reports whether the array is one number.
func (a *Array) IsScalar() bool { return a.Rows == 1 && a.Columns == 1 }

// IsEmpty reports whether the array has no rows or no columns.
func (a *Array) IsEmpty() bool { return a.Rows == 0 || a.Columns == 0 }

// Nonzeros yields the entries of a sparse array, and those of a dense one that are not 0.
func (a *Array) Nonzeros() iter.Seq[reference.Entry] {
	if a.Values == nil {
		return slices.Values(a.Entries)
	}
	return func(yield func(reference.Entry) bool) {
		for k, value := range a.Values {
			if value != 0 && !yield(reference.Entry{Row: k / a.Columns, Column: k % a.Columns, Value: value}) {
				return
			}
		}
	}
}

// Matrix returns the array as a matrix, which must be finite.
func (a *Array) Matrix() (*reference.Matrix, error) {
	if a.Values == nil {
		return reference.NewMatrix(a.Rows, a.Columns, a.Entries)
	}
	count := 0
	for range a.Nonzeros() {
		count++
	}
	return reference.NewMatrix(a.Rows, a.Columns, slices.AppendSeq(make([]reference.Entry, 0, count), a.Nonzeros()))
}

// Vector returns the values of a row or a column. They may be infinite but not NaN.
func (a *Array) Vector() ([]float64, error) {
	if a.IsEmpty() {
		return nil, errors.New("it is empty")
	}
	if a.Rows != 1 && a.Columns != 1 {
		return nil, fmt.Errorf("it is a %s matrix, but it must be one row or one column", a.Shape())
	}
	values := a.Values
	if values == nil {
		values = make([]float64, a.Rows*a.Columns)
		for _, e := range a.Entries {
			values[e.Row+e.Column] += e.Value
		}
	}
	if k := slices.IndexFunc(values, math.IsNaN); k >= 0 {
		if a.IsScalar() {
			return nil, errors.New("it is NaN, not a number")
		}
		return nil, fmt.Errorf("entry [%d] is NaN, not a number", k)
	}
	return values, nil
}

// SplitColumn returns column j, and a new array of the other columns.
func (a *Array) SplitColumn(j int) (column []float64, others *Array) {
	column, others = make([]float64, a.Rows), &Array{Rows: a.Rows, Columns: a.Columns - 1}
	if a.Values != nil {
		others.Values = make([]float64, 0, len(a.Values)-a.Rows)
		for i := range column {
			row := a.Values[i*a.Columns:][:a.Columns]
			column[i], others.Values = row[j], append(append(others.Values, row[:j]...), row[j+1:]...)
		}
	}
	for _, e := range a.Entries {
		if e.Column == j {
			column[e.Row] += e.Value
			continue
		}
		if e.Column > j {
			e.Column--
		}
		others.Entries = append(others.Entries, e)
	}
	return column, others
}
