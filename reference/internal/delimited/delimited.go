// Package delimited reads tables of numbers as spreadsheets, MATLAB, pandas and
// R save them. It works out the delimiter, the decimal mark and which cells are
// labels. Where two readings are plausible, it returns an error with the fix.
package delimited

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// A Shape is what the caller needs the table to be. It decides whether a row or
// column such as 0, 1, 2, … is a label or is data.
type Shape int

// The shapes.
const (
	Vector Shape = iota
	Square
	Rectangle
	Samples // a rectangle, one column of which may name two classes in words
)

// Parse reads decoded text.
func Parse(data []byte, shape Shape) (*array.Array, error) {
	s, err := newSheet(data, shape)
	if err != nil {
		return nil, err
	}
	if err := s.findBody(shape); err != nil {
		return nil, err
	}
	rows, columns := len(s.rows), s.right-s.left
	if err := limits.Dense(rows, columns); err != nil {
		return nil, err
	}
	t := &array.Array{Rows: rows, Columns: columns, Names: s.names()}
	var greater string
	if shape == Samples {
		t.Classes, greater = s.findClasses()
	}
	marks := s.findMarks()
	t.Values = make([]float64, 0, min(rows*columns, len(data)))
	for _, r := range s.rows {
		cells := s.split(r)
		if len(cells) < s.right {
			return nil, s.ragged(r)
		}
		for j, cell := range cells[s.left:s.right] {
			value := 0.0
			if !slices.Contains(t.Classes, j) {
				if value, err = marks.value(cell); err != nil {
					return nil, text.Errorf(r.line, "column %d: %w", s.left+j+1, err)
				}
			} else if string(cell) == greater {
				value = 1
			}
			t.Values = append(t.Values, value)
		}
	}
	return t, nil
}

// ragged reports a row that is shorter than the longest.
func (s *sheet) ragged(short row) error {
	count := len(s.split(short))
	for _, long := range s.rows {
		if len(s.split(long)) >= s.right {
			return text.Errorf(short.line, "it has %d cells, but line %d has %d: fill every row, with both triangles of a symmetric matrix and 0 for a zero",
				count, long.line, s.right)
		}
	}
	return text.Errorf(short.line, "%w", errEmptyCell)
}

var errEmptyCell = errors.New("the cell is empty: write its value, with 0 for a zero and both triangles of a symmetric matrix")

func (m marks) value(cell []byte) (float64, error) {
	if len(cell) == 0 {
		return 0, errEmptyCell
	}
	plain, err := m.plain(cell)
	if err != nil {
		return 0, err
	}
	value, err := text.Float(plain)
	switch {
	case math.IsNaN(value):
		return 0, errors.New("the value is NaN, not a number")
	case err == nil:
		return value, nil
	case complexNumber.Match(cell):
		return 0, fmt.Errorf("%s: %w", text.Quote(cell), array.ErrComplex)
	case errors.Is(err, text.ErrRange):
		return 0, err
	}
	return 0, fmt.Errorf("%s is not a number: replace it, or remove its row or column", text.Quote(cell))
}

// findClasses returns the first column that holds just two words, such as yes
// and no, and the later of them in the alphabet.
func (s *sheet) findClasses() (columns []int, greater string) {
	cells := s.split(s.rows[0])
	column := slices.IndexFunc(cells[min(s.left, len(cells)):], func(cell []byte) bool { return classify(cell) == word })
	if column < 0 {
		return nil, ""
	}
	words := map[string]bool{}
	for cell := range s.column(s.rows, s.left+column) {
		if !words[string(cell)] {
			if len(words) == 2 || classify(cell) != word {
				return nil, ""
			}
			words[string(cell)], greater = true, max(greater, string(cell))
		}
	}
	if len(words) < 2 {
		return nil, ""
	}
	return []int{column}, greater
}
