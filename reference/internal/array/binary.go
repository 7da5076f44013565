package array

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
)

// An Element is a binary type of number, in NumPy's notation.
type Element struct {
	Kind byte // 'f' for floating point, 'i' for signed and 'u' for unsigned integers
	Size int  // in bytes: 1, 2, 4 or 8
}

// Decode returns the float64 nearest to each whole element of data.
func (e Element) Decode(data []byte, order binary.ByteOrder) []float64 {
	values := make([]float64, len(data)/e.Size)
	for k := range values {
		var bits uint64
		switch item := data[k*e.Size:]; e.Size {
		case 1:
			bits = uint64(item[0])
		case 2:
			bits = uint64(order.Uint16(item))
		case 4:
			bits = uint64(order.Uint32(item))
		default:
			bits = order.Uint64(item)
		}
		values[k] = e.value(bits)
	}
	return values
}

func (e Element) value(bits uint64) float64 {
	switch unused := 64 - 8*e.Size; {
	case e.Kind == 'u':
		return float64(bits)
	case e.Kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case e.Size == 8:
		return math.Float64frombits(bits)
	case e.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return half(bits)
}

// half widens an IEEE 754 binary16 number.
func half(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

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

// EachCompressed visits the entries of compressed sparse rows or columns, where
// line i holds the entries from starts[i] up to starts[i+1], of the count stored.
func EachCompressed(starts []float64, lines, count int, visit func(line, entry int) error) error {
	damaged := errors.New("the index of its sparse matrix is damaged")
	if len(starts) != lines+1 || starts[0] != 0 {
		return damaged
	}
	for line, end := range starts[1:] {
		if !IsIndex(end, count+1) || end < starts[line] {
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
