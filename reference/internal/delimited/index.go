package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/array"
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
func (s *sheet) skipIndices() error {
	isIndex, err := s.beginsWithIndex()
	for index := s.left; isIndex; {
		s.skipColumn(s.left, "an index")
		s.left++
		isIndex = s.header != nil && s.right-s.left > 1 && s.repeatsIndex(index)
	}
	for j := s.left; s.header != nil && j < s.right; j++ {
		if pandasIndex.MatchString(s.header[j]) && len(s.oldIndices) < min(s.right-s.left-1, limits.Titles) && s.holdsNoFraction(j) {
			s.skipColumn(j, "an index")
			s.oldIndices = append(s.oldIndices, j)
		}
	}
	return err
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
	case s.shape == Square && s.right-s.left <= len(s.rows), s.left-index > limits.Titles, array.IsTargetName(name):
		return false
	case rIndex.MatchString(name) && s.header[index] == "" && s.right-s.left > 2:
		return areLabels(column) && (counts(column) || name != "X" || areNames(column) || s.copies(index))
	case pandasIndex.MatchString(name):
		return true
	}
	return isIndexName(name) && areLabels(column) || len(s.rows) > 2 && areNames(column)
}

func (s *sheet) copies(index int) bool {
	return !slices.ContainsFunc(s.rows, func(r row) bool { return !bytes.Equal(s.cell(r, index), s.cell(r, s.left)) })
}

// beginsWithIndex reports whether the first column labels the rows.
func (s *sheet) beginsWithIndex() (bool, error) {
	rows, columns, first := len(s.rows), s.right-s.left, s.column(s.rows, s.left)
	name, headed := "", false
	if s.header != nil {
		name, headed = s.header[s.left], isIndexName(s.header[s.left])
	}
	if columns < 2 || s.shape == Samples && rows == 2 && array.IsTargetName(name) {
		return false, nil
	}
	if areNames(first) || s.header == nil && s.shape != Square && s.hasQuotedIndex() {
		return true, nil
	}
	switch numbered := counts(first); {
	case s.shape == Square:
		listsEdges := s.header != nil && array.IsDelayName(s.header[s.right-1])
		return columns > rows && headed || columns == rows+1 && !listsEdges && (numbered && (s.header != nil || rows > 2) || s.hasQuotedIndex()), nil
	case s.shape == Vector:
		return columns == 2 && (headed || numbered && (rows > 2 || rows == 2 && s.header != nil)) || headed && rows > 1, nil
	case numbered && s.header == nil && columns > 2 && rows > 4:
		return false, errors.New(`the first column counts the rows, so it may be an index or data: add a header row, and call that column "index" if it is one`)
	case headed && name != "" && !pandasIndex.MatchString(name) && !s.holdsNoFraction(s.left):
		return false, fmt.Errorf("the column %s is named like an index, but holds fractions: rename it if it is data, or else remove it", text.Quote(name))
	}
	return headed, nil
}
