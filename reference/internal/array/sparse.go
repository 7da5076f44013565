package array

import (
	"fmt"
	"math"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
)

// IsIndex reports whether value is a whole number from 0 to count − 1.
func IsIndex(value float64, count int) bool {
	return value >= 0 && value < float64(count) && value == math.Trunc(value)
}

// Sparse returns an empty sparse array with room for the given number of
// entries, if the limits allow its shape.
func Sparse(rows, columns float64, entries int) (*Array, error) {
	if max(rows, columns) > limits.Side {
		return nil, fmt.Errorf("a %.0f×%.0f matrix is too large: the limit is %d rows or columns", rows, columns, limits.Side)
	}
	if !IsIndex(rows, limits.Side+1) || !IsIndex(columns, limits.Side+1) {
		return nil, fmt.Errorf("a matrix cannot be %v×%v", rows, columns)
	}
	if err := limits.Sparse(int(rows), int(columns), entries); err != nil {
		return nil, err
	}
	return &Array{Rows: int(rows), Columns: int(columns), Entries: make([]reference.Entry, 0, entries)}, nil
}

// Add adds an entry to a sparse array. Its row and column count from 0.
func (a *Array) Add(row, column, value float64) error {
	if !IsIndex(row, a.Rows) || !IsIndex(column, a.Columns) {
		return fmt.Errorf("row %v, column %v is no place in a %s matrix, counting from 0", row, column, a.Shape())
	}
	a.Entries = append(a.Entries, reference.Entry{Row: int(row), Column: int(column), Value: value})
	return nil
}

// AddAll adds an entry for each value.
func (a *Array) AddAll(rows, columns, values []float64) (err error) {
	if len(rows) != len(values) || len(columns) != len(values) {
		return fmt.Errorf("there are %d rows and %d columns for %d values, but each value needs one of each", len(rows), len(columns), len(values))
	}
	for k := 0; err == nil && k < len(values); k++ {
		err = a.Add(rows[k], columns[k], values[k])
	}
	return err
}
