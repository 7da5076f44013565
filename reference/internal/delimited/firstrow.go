package delimited

import (
	"bytes"
	"math"
	"slices"

	"example.com/stalemate/reference/internal/text"
)

// This file obeys --header, and names that flag wherever the first row is in doubt.

func (s *sheet) isHeaderGiven() bool { return s.settings != nil && s.settings.Header != nil }
func (s *sheet) hasHeader() bool     { return s.isHeaderGiven() && *s.settings.Header }
func (s *sheet) lacksHeader() bool   { return s.isHeaderGiven() && !*s.settings.Header }

// advise returns the advice that names a flag, unless no flag applies to the table.
func (s *sheet) advise(withFlag, without string) string {
	if s.settings == nil {
		return without
	}
	return withFlag
}

// findGivenHeader takes a header above the numbers, or else their first row.
func (s *sheet) findGivenHeader(above []row) error {
	if s.findPrintedHeader(above) {
		return nil
	}
	if err := s.findHeaderAbove(above); err != nil {
		return err
	}
	isLikeData := !s.mayBeNames() && !s.isUnlikeNextRow()
	if s.header != nil && (isLikeData || !s.isHeaderComment()) {
		return nil
	}
	s.header, s.headerLine = nil, 0
	if len(above) > 0 && isLikeData {
		r := above[len(above)-1]
		if err := s.refuseLevels(r); err != nil {
			return err
		}
		header, err := s.givenNames(r, s.rows)
		s.header, s.headerLine = header, r.line
		return err
	}
	if len(s.rows) == 1 {
		return text.Errorf(s.rows[0].line, "no row follows the header")
	}
	header, err := s.givenNames(s.rows[0], s.rows[1:])
	if err != nil {
		return err
	}
	if runFromZero(s.split(s.rows[0])[s.left:]) > 0 && len(s.split(s.rows[0])) == s.right {
		s.takeFirstRow(nil) // as when it is guessed
	} else {
		s.takeFirstRow(header[s.left:])
	}
	return nil
}

// givenNames returns a name for each cell up to right. As in R, the index may lack one.
func (s *sheet) givenNames(r row, body []row) ([]string, error) {
	header := names(s.split(r))
	_, to := filled(s.split(r))
	switch {
	case to == s.right, to == s.right-1 && len(header) >= s.right:
		return header[:s.right], nil
	case to == s.right-1 && areLabels(s.column(body, 0)):
		return slices.Insert(header, 0, ""), nil
	}
	return nil, text.Errorf(r.line, "the header %s has %s, but the table has %s: name each column, or put # before a title",
		text.Quote(r.text), text.Plural(to, "name"), text.Plural(s.right, "column"))
}

func (s *sheet) isHeaderComment() bool {
	return slices.ContainsFunc(s.comments, func(r row) bool { return r.line == s.headerLine })
}

// isUnlikeNextRow reports whether the first row has a word or a gap above a number.
func (s *sheet) isUnlikeNextRow() bool {
	if len(s.rows) < 2 {
		return false
	}
	first := slices.Clone(s.split(s.rows[0]))
	for j, below := range s.split(s.rows[1]) {
		if classify(below) == number && (j >= len(first) || classify(first[j]) != number) {
			return true
		}
	}
	return false
}

// mayBeNames reports whether the numbers of the first row are unlike those of the
// next, in the way of numbered columns, years or wavelengths.
func (s *sheet) mayBeNames() bool {
	const shortestSeries = 3 // two numbers are always in some order
	if len(s.rows) < 2 {
		return false
	}
	first, firstWhole := s.numbersIn(s.rows[0])
	next, nextWhole := s.numbersIn(s.rows[1])
	allWhole := firstWhole == len(first)
	switch {
	case len(first) < 2 || slices.Min(first) == slices.Max(first):
		return false
	case allWhole && 2*nextWhole <= len(next):
		return true
	case len(first) < shortestSeries:
		return false
	}
	return allWhole && rises(first) && !rises(next) || isEvenlySpaced(first) && !isEvenlySpaced(next)
}

// numbersIn returns the numbers of a row, and how many are written as digits alone.
func (s *sheet) numbersIn(r row) (values []float64, whole int) {
	cells := s.split(r)
	for _, cell := range cells[min(s.left, len(cells)):] {
		value, err := text.Float(bytes.ReplaceAll(cell, []byte(","), []byte(".")))
		if err != nil || math.IsInf(value, 0) || math.IsNaN(value) {
			continue
		}
		values = append(values, value)
		if isWhole(bytes.TrimPrefix(cell, []byte("-"))) {
			whole++
		}
	}
	return values, whole
}

func rises(values []float64) bool {
	for k := 1; k < len(values); k++ {
		if values[k] <= values[k-1] {
			return false
		}
	}
	return true
}

func isEvenlySpaced(values []float64) bool {
	const slack = 0.01 // of a step, for names that were rounded
	for k := 2; k < len(values); k++ {
		step := values[1] - values[0]
		if math.Abs(values[k]-values[k-1]-step) > slack*math.Abs(step) {
			return false
		}
	}
	return true
}

// warnOfHeader is for a first row that is taken for names, if it could be a sample.
func (s *sheet) warnOfHeader() {
	if s.settings != nil && s.shape.isData() && !s.isUnlikeNextRow() && len(s.cell(s.rows[0], s.left)) > 0 {
		s.warn("line %d (%s) was taken for a header: if it is a sample, add --header no", s.rows[0].line, text.Quote(s.rows[0].text))
	}
}

// warnOfFirstRow is for a first row that is taken for a sample, if it could be names.
func (s *sheet) warnOfFirstRow() {
	if s.isFirstRowOpen() && s.shape.isData() && s.mayBeNames() {
		s.warn("line %d (%s) was read as a sample, but it looks like a header: if it is one, add --header yes",
			s.rows[0].line, text.Quote(s.rows[0].text))
	}
}

// isFirstRowOpen reports whether --header yes could still make names of the first row.
func (s *sheet) isFirstRowOpen() bool {
	return s.settings != nil && !s.isHeaderGiven() && !s.tookRow && (s.header == nil || s.isHeaderComment())
}

// orHeader ends the advice about a line above the body, if it is the one that --header yes would take.
func (s *sheet) orHeader(r row) string {
	if s.settings == nil || s.isHeaderGiven() || s.header != nil && s.headerLine != r.line {
		return ""
	}
	return ", or add --header yes if it is the header"
}

// rowFault places a fault on a row. The first row may be at fault only for
// being a header, and to mend it as data would then add a sample.
func (s *sheet) rowFault(r row, err error) error {
	if r.line != s.rows[0].line || !s.isFirstRowOpen() {
		return text.Errorf(r.line, "%w", err)
	}
	return text.Errorf(r.line, "%w; but if this row is a header, leave it as it is and add --header yes", err)
}
