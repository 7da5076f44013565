package delimited

import (
	"errors"
	"iter"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// findBody sets aside titles, a header row, empty margins and an index column.
func (s *sheet) findBody(shape Shape) error {
	last := s.profile(s.rows[len(s.rows)-1])
	if len(s.rows) > 2 && last.values == 0 {
		last = s.profile(s.rows[len(s.rows)-2])
	}
	first := slices.IndexFunc(s.rows, func(r row) bool { return !s.isTitle(s.profile(r), last) })
	if first < 0 {
		return text.Errorf(s.rows[0].line, "expected a table of numbers, but found %s", text.Quote(s.rows[0].text))
	}
	// In one column, a mistyped first number looks like a second header.
	if first > 1 && s.rows[first-2].line+2 == s.rows[first].line && last.width == 1 && hasDecimal.Match(s.rows[first-1].text) {
		return text.Errorf(s.rows[first-1].line, "%s is not a number: replace it, or put # before it if it is a title", text.Quote(s.rows[first-1].text))
	}
	header := s.comment
	if first > 0 {
		header = s.rows[first-1]
	}
	s.rows, s.left = s.rows[first:], math.MaxInt
	for _, r := range s.rows {
		if from, to := filled(s.split(r)); from < to {
			s.left, s.right = min(s.left, from), max(s.right, to)
		}
	}
	if s.hasNumberedCorner(shape) {
		s.rows = s.rows[1:]
		s.left++
		return nil
	}
	if err := s.setHeader(header, first > 0); err != nil {
		return err
	}
	if s.header == nil {
		if err := s.dropNumberedHeader(shape); err != nil {
			return err
		}
	}
	// In a data set, a column of words may be what is to be predicted.
	if (shape == Square || shape == Vector) && s.endsInRemarks() {
		s.right--
	}
	isIndex, err := s.hasIndex(shape)
	if isIndex {
		s.left++
	}
	return err
}

// endsInRemarks reports whether the last column has a name, and words but no numbers.
func (s *sheet) endsInRemarks() bool {
	if len(s.header) != s.right || s.right-s.left < 2 || len(s.rows) < 2 {
		return false
	}
	for cell := range s.column(s.rows, s.right-1) {
		if kind := classify(cell); kind == number || kind == broken {
			return false
		}
	}
	return true
}

// A profile counts the cells of a row.
type profile struct {
	values, words, width int
	beginsWithWord       bool
}

func (s *sheet) profile(r row) profile {
	cells := s.split(r)
	from, to := filled(cells)
	p := profile{width: to - from, beginsWithWord: from < to && classify(cells[from]) == word}
	for _, cell := range cells[from:to] {
		switch classify(cell) {
		case word:
			p.words++
		case number, broken:
			p.values++
		case empty:
		}
	}
	return p
}

// isTitle is careful not to take a row of data with a typo in it for a title.
func (s *sheet) isTitle(p, body profile) bool {
	switch {
	case p.values == 0:
		return true
	case p.width == body.width && p.words <= body.words:
		return false
	case p.words == p.values:
		return p.width != body.width || s.delimiter == ' ' && p.beginsWithWord
	}
	return p.words > p.values
}

// counts reports whether there are cells, and they are 0, 1, 2, … or 1, 2, 3, ….
func counts(cells iter.Seq[[]byte]) bool {
	next := -1
	for cell := range cells {
		n, err := text.Count(cell)
		if err != nil || next < 0 && n > 1 || next >= 0 && n != next {
			return false
		}
		next = n + 1
	}
	return next >= 0
}

// areNames reports whether the cells are words, each of them different.
func areNames(cells iter.Seq[[]byte]) bool {
	seen := map[string]bool{}
	for cell := range cells {
		if classify(cell) != word || seen[string(cell)] {
			return false
		}
		seen[string(cell)] = true
	}
	return true
}

// hasNumberedCorner reports whether the first row numbers the columns beside an
// index column, as pandas writes by default.
func (s *sheet) hasNumberedCorner(shape Shape) bool {
	cells, rest := s.split(s.rows[0]), s.rows[1:]
	from, to := filled(cells)
	labels, corner := cells[from:to], from < to && classify(cells[from]) == word
	if corner {
		labels = labels[1:]
	}
	count := len(labels)
	if len(rest) == 0 || count != s.right-s.left-1 || !counts(slices.Values(labels)) || s.delimiter != ' ' && to != s.right {
		return false
	}
	fromZero := string(labels[0]) == "0"
	numbered, named := counts(s.column(rest, s.left)), areNames(s.column(rest, s.left))
	switch {
	case shape == Square:
		return count > 1 && count == len(rest) && (numbered || named)
	case corner:
		return numbered
	}
	return numbered || named || fromZero && count > 2
}

// setHeader keeps a row that has a name for each column, or for all but the first.
func (s *sheet) setHeader(r row, isRow bool) error {
	cells := slices.Clone(s.split(r))
	from, to := filled(cells)
	if from == to || slices.ContainsFunc(cells[from:to], func(cell []byte) bool { return len(cell) == 0 }) {
		return nil
	}
	switch {
	case to == s.right && from <= s.left+1:
		s.header = cells[:to]
	case to == s.right-1 && len(cells) == to && from == 0 && to > 1 && isRow && counts(s.column(s.rows, 0)):
		s.header = slices.Insert(cells, 0, nil) // R leaves out the corner
	case to > s.right && from <= s.left+1 && isRow && len(s.split(s.rows[0])) >= to:
		return text.Errorf(s.rows[0].line, "column %d: %w", s.right+1, errEmptyCell)
	}
	return nil
}

// dropNumberedHeader removes a first row 0, 1, 2, … that stands alone.
func (s *sheet) dropNumberedHeader(shape Shape) error {
	cells, columns := s.split(s.rows[0]), s.right-s.left
	if len(s.rows) < 2 || len(cells) < s.right || columns < 2 || !counts(slices.Values(cells[s.left:s.right])) {
		return nil
	}
	var isHeader bool
	switch fromZero := string(cells[s.left]) == "0"; shape {
	case Square:
		// Only pandas's own numbering is trusted over a matrix with a row too many.
		isHeader = len(s.rows) == columns+1 && (fromZero || columns > 3)
	case Vector:
		isHeader = len(s.rows) == 2 && columns > 3
	case Rectangle, Samples:
		if isHeader = fromZero && columns > 4; fromZero && columns > 2 && !isHeader {
			return text.Errorf(s.rows[0].line, "%s may be a header or data: remove it, or add a header row of names above it", text.Quote(s.rows[0].text))
		}
	}
	if isHeader {
		s.rows = s.rows[1:]
	}
	return nil
}

var indexNames = []string{"", "index", "idx", "id", "row", "unnamed: 0", "no", "no.", "nr", "sample"}

// hasIndex reports whether the first column labels the rows.
func (s *sheet) hasIndex(shape Shape) (bool, error) {
	rows, columns, first := len(s.rows), s.right-s.left, s.column(s.rows, s.left)
	if columns < 2 {
		return false, nil
	}
	if areNames(first) {
		return true, nil
	}
	headed := s.header != nil && slices.Contains(indexNames, strings.ToLower(string(s.header[s.left])))
	switch numbered := counts(first); {
	case shape == Square:
		return columns == rows+1 && (headed || numbered && (s.header != nil || rows > 2)), nil
	case shape == Vector:
		return columns == 2 && (headed || numbered && (rows > 2 || rows == 2 && s.header != nil)), nil
	case numbered && s.header == nil && columns > 2 && rows > 4:
		return false, errors.New(`the first column counts the rows, so it may be an index or data: add a header row, and call that column "index" if it is one`)
	}
	return headed, nil
}

// names returns the header of the body's columns.
func (s *sheet) names() []string {
	if s.header == nil {
		return nil
	}
	names := make([]string, s.right-s.left)
	for j := range names {
		names[j] = string(s.header[s.left+j])
	}
	return names
}
