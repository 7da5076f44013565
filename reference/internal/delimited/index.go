package delimited

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// This file tells a column that labels the rows from a column of data.

var (
	indexNames = []string{"", "index", "idx", "id", "row", "no", "no.", "nr", "sample", "name", "level_0", "rownames", "row.names"}

	// What pandas and R call an index that they read back as a column.
	pandasIndex = regexp.MustCompile(`^(?i:Unnamed: 0)(\.\d+)*$`)
	rIndex      = regexp.MustCompile(`^(X(\.\d+)?|\.\.\.\d+)$`)
)

func isIndexName(name string) bool {
	return slices.Contains(indexNames, strings.ToLower(name)) || pandasIndex.MatchString(name)
}

// hasQuotedIndex reports whether the first cell of each row is in quotes that the
// next one lacks, which is how R writes row names even if they are numbers.
func (s *sheet) hasQuotedIndex() bool {
	for _, r := range s.rows {
		line := bytes.TrimLeft(r.text, " ")
		first, rest, _ := s.cut(line)
		// Quotes may be there only to protect a comma.
		if closingQuote(line) == 0 || bytes.ContainsRune(first, ',') || len(rest) == 0 || closingQuote(rest) > 0 && classify(s.cell(r, 1)) == number {
			return false
		}
	}
	return areDistinct(s.column(s.rows, 0), func([]byte) bool { return true })
}

func (s *sheet) skipColumn(j int, what string) {
	if s.header != nil && s.header[j] != "" {
		what += ", " + text.Quote(s.header[j])
	}
	s.skip("column %d (%s)", j+1, what)
}

// skipIndices sets aside the index, and any that an earlier saving left as a column.
func (s *sheet) skipIndices() {
	isIndex := s.beginsWithIndex()
	for index := s.left; isIndex; {
		s.skipColumn(s.left, "an index")
		s.indices = append(s.indices, s.left)
		s.left++
		isIndex = s.header != nil && s.right-s.left > 1 && s.repeatsIndex(index)
	}
	for j := s.left; s.header != nil && j < s.right; j++ {
		if pandasIndex.MatchString(s.header[j]) && len(s.oldIndices) < min(s.right-s.left-1, limits.Titles) && s.holdsNoFraction(j) {
			s.skipColumn(j, "an index")
			s.oldIndices, s.indices = append(s.oldIndices, j), append(s.indices, j)
		}
	}
}

// namesRows reports whether a column holds distinct words. In a data set, these
// must not be values: True and False, or numbers with a unit.
func (s *sheet) namesRows(j int) bool {
	column := s.column(s.rows, j)
	return areNames(column) && (!s.shape.isData() || !all(column, hasUnit) && !all(column, isBoolean))
}

func (s *sheet) holdsNoFraction(j int) bool {
	return all(s.column(s.rows, j), func(cell []byte) bool {
		value, err := text.Float(bytes.ReplaceAll(cell, []byte(","), []byte(".")))
		return err != nil || value == math.Trunc(value)
	})
}

// repeatsIndex reports whether the first column that is left labels the rows once more.
func (s *sheet) repeatsIndex(index int) bool {
	name, column := s.header[s.left], s.column(s.rows, s.left)
	switch {
	case s.shape == Square && s.right-s.left <= len(s.rows), s.left-index > limits.Titles, importer.IsTargetName(name):
		return false
	case rIndex.MatchString(name) && s.header[index] == "" && s.right-s.left > 2:
		return areLabels(column) && (counts(column) || name != "X" || areNames(column) || s.copies(index))
	case pandasIndex.MatchString(name):
		return true
	}
	return isIndexName(name) && areLabels(column) || len(s.rows) > 2 && s.namesRows(s.left)
}

func (s *sheet) copies(index int) bool {
	return !slices.ContainsFunc(s.rows, func(r row) bool { return !bytes.Equal(s.cell(r, index), s.cell(r, s.left)) })
}

// beginsWithIndex reports whether the first column labels the rows.
func (s *sheet) beginsWithIndex() bool {
	rows, columns, first := len(s.rows), s.right-s.left, s.column(s.rows, s.left)
	name, headed := "", false
	if s.header != nil {
		name, headed = s.header[s.left], isIndexName(s.header[s.left])
	}
	if columns < 2 || s.shape == Samples && rows == 2 && importer.IsTargetName(name) {
		return false
	}
	if s.namesRows(s.left) || s.header == nil && s.shape != Square && s.hasQuotedIndex() {
		return true
	}
	numbered := counts(first)
	switch s.shape {
	case Square:
		listsEdges := s.header != nil && array.IsDelayName(s.header[s.right-1])
		return columns > rows && headed || columns == rows+1 && !listsEdges && (numbered && (s.header != nil || rows > 2) || s.hasQuotedIndex())
	case Vector:
		return columns == 2 && (headed || numbered && (rows > 2 || rows == 2 && s.header != nil)) || headed && rows > 1
	}
	return headed && (name == "" || pandasIndex.MatchString(name) || s.holdsNoFraction(s.left))
}

// checkFirstColumn refuses a data set whose first column is as likely an index as data.
func (t *Table) checkFirstColumn() error {
	const fewestRows = 5 // that would hardly count by chance
	s := t.sheet
	if !s.shape.isData() || len(s.indices) > 0 || t.Columns < 2 {
		return nil
	}
	if s.header != nil && s.header[s.left] != "" && isIndexName(s.header[s.left]) && !s.holdsNoFraction(s.left) {
		return fmt.Errorf("%s is named like an index, but holds fractions: rename it if it is data, or else %s",
			t.Describe(0), s.advise("add --drop "+t.Argument(0), "remove it"))
	}
	if s.header != nil || s.tookRow || s.lacksHeader() || t.Columns < 3 || len(s.rows) < fewestRows || !counts(s.column(s.rows, s.left)) {
		return nil
	}
	return fmt.Errorf("the first column counts the rows, so it may be an index or data: %s",
		s.advise("add --drop 0 if it is an index, or --header no to keep it", `add a header row, and call that column "index" if it is one`))
}

// DoubtfulIndices returns the names of the columns that were taken for an index
// although they may hold measurements: each has a name, and numbers that do not count the rows.
func (t *Table) DoubtfulIndices() (names []string) {
	s := t.sheet
	beginsAsNumber := func(cell []byte) bool {
		return len(cell) > 0 && bytes.ContainsAny(cell[:1], "+-0123456789") && !dateOrTime.Match(cell)
	}
	for k, j := range s.indices {
		name, column := t.Indices[k], s.column(s.rows, j)
		isSure := slices.Contains([]string{"", "id", "index"}, strings.ToLower(name)) || pandasIndex.MatchString(name)
		if s.shape.isData() && !isSure && all(column, beginsAsNumber) && !counts(column) {
			names = append(names, name)
		}
	}
	return names
}

// IsShuffled reports whether the index numbers all the rows, from 0 or from 1, but in another order.
func (t *Table) IsShuffled() bool {
	s := t.sheet
	if len(s.indices) == 0 {
		return false
	}
	var index []int
	for cell := range s.column(s.rows, s.indices[0]) {
		n, err := importer.Count(cell)
		if err != nil {
			return false
		}
		index = append(index, n)
	}
	if slices.IsSorted(index) {
		return false
	}
	slices.Sort(index)
	return index[0] <= 1 && index[len(index)-1]-index[0] == len(index)-1 && len(slices.Compact(index)) == len(s.rows)
}
