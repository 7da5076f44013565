// Package delimited reads tables of numbers as spreadsheets, MATLAB, pandas and
// R save them. It works out the delimiter, the decimal mark and which cells are
// labels. Where two readings are plausible, it returns an error with the fix.
package delimited

import (
	"slices"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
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

func (shape Shape) isData() bool { return shape == Rectangle || shape == Samples }

// Parse reads decoded text. The array's Notes list all that was skipped.
func Parse(data []byte, shape Shape) (*array.Array, error) {
	s, err := newSheet(data, shape)
	if err != nil {
		return nil, err
	}
	if err := s.findBody(); err != nil {
		return nil, err
	}
	t := &array.Array{Rows: len(s.rows), Columns: s.right - s.left - len(s.oldIndices), Names: s.namesOf(s.header)}
	if err := limits.Dense(t.Rows, t.Columns); err != nil {
		return nil, err
	}
	for _, alias := range s.aliases {
		t.Aliases = append(t.Aliases, s.namesOf(alias))
	}
	if len(s.skipped) > 0 {
		t.Notes = []string{"skipped " + importer.List(s.skipped)}
	}
	var greater string
	if shape == Samples {
		t.Classes, greater = s.findClasses()
	}
	marks, columns := s.findMarks(), s.keptColumns()
	t.Values = make([]float64, 0, min(t.Rows*t.Columns, len(data)))
	for _, r := range s.rows {
		cells := s.split(r)
		if len(cells) < s.right {
			return nil, s.ragged(r)
		}
		for k, j := range columns {
			value := 0.0
			if !slices.Contains(t.Classes, k) {
				if value, err = marks.value(cells[j]); err != nil {
					return nil, text.Errorf(r.line, "column %d: %w", j+1, err)
				}
			} else if string(cells[j]) == greater {
				value = 1
			}
			t.Values = append(t.Values, value)
		}
	}
	return t, nil
}

func (s *sheet) keptColumns() (columns []int) {
	for j := s.left; j < s.right; j++ {
		if !slices.Contains(s.oldIndices, j) {
			columns = append(columns, j)
		}
	}
	return columns
}

// namesOf returns the part of a header that is above the numbers.
func (s *sheet) namesOf(header []string) (names []string) {
	if header != nil {
		for _, j := range s.keptColumns() {
			names = append(names, header[j])
		}
	}
	return names
}

// ragged reports a row that is shorter than the longest.
func (s *sheet) ragged(short row) error {
	count := len(s.split(short))
	if slices.ContainsFunc(s.cells, importer.IsEllipsis) {
		return text.Errorf(short.line, "%w", importer.ErrElided)
	}
	for _, long := range s.rows {
		if len(s.split(long)) >= s.right {
			return text.Errorf(short.line, "it has %d cells, but line %d has %d: fill every row, with both triangles of a symmetric matrix and 0 for a zero",
				count, long.line, s.right)
		}
	}
	return text.Errorf(short.line, "%w", errEmptyCell)
}

// findClasses returns the first column that holds just two words, such as yes
// and no, and the later of them in the alphabet.
func (s *sheet) findClasses() (columns []int, greater string) {
	kept := s.keptColumns()
	cells := s.split(s.rows[0])
	column := slices.IndexFunc(kept, func(j int) bool { return j < len(cells) && classify(cells[j]) == word })
	if column < 0 {
		return nil, ""
	}
	words := map[string]bool{}
	for cell := range s.column(s.rows, kept[column]) {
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
