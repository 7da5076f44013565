package linear

import (
	"slices"

	"example.com/stalemate/reference"
)

// Principal returns the rows and columns of a square matrix that are listed, in rising order.
func Principal(a *reference.Matrix, members []int) *reference.Matrix {
	if n, _ := a.Dims(); n == len(members) {
		return a
	}
	var entries []reference.Entry
	for row, k := range members {
		columns, values := a.Row(k)
		for e, l := range columns {
			if column, listed := slices.BinarySearch(members, l); listed {
				entries = append(entries, reference.Entry{Row: row, Column: column, Value: values[e]})
			}
		}
	}
	part, _ := reference.NewMatrix(len(members), len(members), entries) // they are finite and in range
	return part
}
