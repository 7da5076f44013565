// Package delimited reads tables of numbers as spreadsheets, MATLAB, pandas and
// R save them. It works out the delimiter, the decimal mark and which cells are
// labels. Where two readings are plausible, it returns an error with the fix, and
// where one is far likelier, it takes that one and warns.
package delimited

import (
	"errors"
	"fmt"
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

// Settings are given for a table that --header and --drop apply to. Only then do
// its messages name those flags.
type Settings struct {
	// Header says whether the first row is names. If it is nil, that is guessed.
	Header *bool
}

// A Table has been laid out, but its cells are yet to be read.
type Table struct {
	importer.Heading
	Notes    []string // all that was skipped
	Warnings []string // guesses that could change the problem

	// Read sets these to the columns of a data set whose words became 0 and 1. Booleans
	// hold true and false, or yes and no. Classes hold any other two words.
	Booleans, Classes []int

	sheet *sheet
}

// Open lays out decoded text. The settings may be nil.
func Open(data []byte, shape Shape, settings *Settings) (*Table, error) {
	s, err := newSheet(data, shape, settings)
	if err != nil {
		return nil, err
	}
	if err := s.findBody(); err != nil {
		return nil, err
	}
	t := &Table{Warnings: s.guesses, sheet: s}
	t.Columns, t.Names = s.right-s.left-len(s.oldIndices), s.namesOf(s.header)
	if err := limits.Dense(len(s.rows), t.Columns); err != nil {
		return nil, err
	}
	for _, alias := range s.aliases {
		t.Aliases = append(t.Aliases, s.namesOf(alias))
	}
	t.Indices = make([]string, len(s.indices))
	if s.header != nil {
		for k, j := range s.indices {
			t.Indices[k] = s.header[j]
		}
	}
	if len(s.skipped) > 0 {
		t.Notes = []string{"skipped " + importer.List(s.skipped)}
	}
	return t, nil
}

// Read returns the numbers of some columns, which are in order. The others may hold anything.
func (t *Table) Read(columns []int) (*array.Array, error) {
	if columns[0] == 0 {
		if err := t.checkFirstColumn(); err != nil {
			return nil, err
		}
	}
	s := t.sheet
	a := &array.Array{Rows: len(s.rows), Columns: len(columns)}
	kept, places := s.keptColumns(), make([]int, len(columns))
	for k, j := range columns {
		places[k] = kept[j]
		if t.Names != nil {
			a.Names = append(a.Names, t.Names[j])
		}
	}
	greater, marks := t.findWords(columns, places), s.findMarks(places)
	a.Values = make([]float64, 0, min(a.Rows*a.Columns, s.size))
	for _, r := range s.rows {
		cells := s.split(r)
		if len(cells) < s.right {
			return nil, s.ragged(r)
		}
		for k, place := range places {
			value, err := s.value(cells[place], marks, greater[k])
			if err != nil {
				return nil, t.cellFault(r, columns[k], err)
			}
			a.Values = append(a.Values, value)
		}
	}
	return a, nil
}

// value reads a cell. In a column of two classes, greater is the word that stands for 1.
func (s *sheet) value(cell []byte, m marks, greater string) (float64, error) {
	switch {
	case greater != "" && string(cell) == greater:
		return 1, nil
	case greater != "":
		return 0, nil
	}
	if value, ok := booleanValue(cell); ok && s.shape.isData() {
		return value, nil
	}
	return m.value(cell)
}

// cellFault places a fault in column j, and says what to do about it.
func (t *Table) cellFault(r row, j int, err error) error {
	s := t.sheet
	place := s.keptColumns()[j]
	switch cell := s.cell(r, place); {
	case len(cell) == 0:
		err = s.emptyCell()
	case isMissing(cell):
		err = fmt.Errorf("%w: %s", err, s.missingAdvice())
	case s.shape == Samples && classify(cell) == word:
		err = fmt.Errorf("%w, and its column does not hold just two words, as labels may: write numbers or two classes", err)
	case classify(cell) != number && !importer.IsEllipsis(cell) && !errors.Is(err, importer.ErrComplex):
		err = fmt.Errorf("%w: write a plain decimal number in its place", err)
	}
	if s.shape.isData() && s.settings != nil && !errors.Is(err, importer.ErrElided) {
		err = fmt.Errorf("%w; or, unless it holds the targets, leave out the column with --drop %s", err, t.Argument(j))
	}
	return s.rowFault(r, fmt.Errorf("column %d: %w", place+1, err))
}

func (s *sheet) emptyCell() error {
	return errors.New("the cell is empty: " + s.missingAdvice())
}

// missingAdvice offers 0 only in a matrix, where an empty cell may stand for one.
func (s *sheet) missingAdvice() string {
	switch {
	case s.shape.isData():
		return "fill in the missing value, or remove its row"
	case s.shape == Square:
		return "write every entry, with both triangles of a symmetric matrix and 0 for a zero"
	}
	return "write its value"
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
			return s.rowFault(short, fmt.Errorf("it has %d cells, but line %d has %d: %s", count, long.line, s.right, s.missingAdvice()))
		}
	}
	return text.Errorf(short.line, "%w", s.emptyCell())
}
