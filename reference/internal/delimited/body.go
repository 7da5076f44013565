package delimited

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// findBody sets aside titles, headers, empty margins, indices and remarks. It
// lists each in skipped, and refuses one that could be part of the numbers.
func (s *sheet) findBody() error {
	end := s.rows[len(s.rows)-1]
	s.booleans = s.shape.isData() && s.profile(end).values() == 0 && slices.ContainsFunc(s.split(end), isBoolean)
	last := s.profile(end)
	if len(s.rows) > 2 && last.values() == 0 {
		last = s.profile(s.rows[len(s.rows)-2])
	}
	first := s.firstOfBody(last)
	if first < 0 {
		return text.Errorf(s.rows[0].line, "expected a table of numbers, but found %s", text.Quote(s.rows[0].text))
	}
	above := s.rows[:first]
	s.rows = s.rows[first:]
	if err := s.findMargins(); err != nil {
		return err
	}
	if err := s.findHeader(above); err != nil {
		return err
	}
	if err := s.skipTitles(above, last); err != nil {
		return err
	}
	// In a data set, a column of words may be what is to be predicted.
	if !s.shape.isData() && s.endsInRemarks() {
		s.skipColumn(s.right-1, "remarks")
		s.right--
	}
	rowNames := classify(s.cell(s.rows[0], s.left)) == word
	s.skipIndices()
	s.warnOfFirstRow()
	if rowNames && s.shape.isData() && summary.Match(end.text) {
		return text.Errorf(end.line, "%s may be a summary and no sample: remove the row if it is one, or else rename it", text.Quote(end.text))
	}
	return s.skipComments(rowNames)
}

// firstOfBody returns the number of rows above the body, or −1 if there is no body.
func (s *sheet) firstOfBody(last profile) int {
	for k, r := range s.rows[:min(len(s.rows), limits.Titles)] {
		p := s.profile(r)
		// Under a header, a row of dashes says that the columns have no units.
		unitless := k > 0 && p.numbers == 0 && p.width > 1 && s.isUnits(r)
		if !s.isLabel(r, last) && !unitless || s.lacksHeader() && p.end == last.end {
			return k
		}
	}
	return -1
}

var summary = regexp.MustCompile(`^[\s",;|]*(?i:(grand )?totals?|sum|mean|average)["\s]*[,;|\s]`)

// findMargins counts cells as it goes, since it is the first to split every row.
func (s *sheet) findMargins() error {
	const mostCells = limits.Entries + 2*limits.Side // with labels beside each row
	if (len(s.rows)-1)*len(s.split(s.rows[0])) > mostCells && (len(s.rows)-1)*len(s.split(s.rows[len(s.rows)-1])) > mostCells {
		return limits.ErrEntries
	}
	s.left = math.MaxInt
	count := 0
	for _, r := range s.rows {
		cells := s.split(r)
		if count += len(cells); count > mostCells {
			return limits.ErrEntries
		}
		if from, to := filled(cells); from < to {
			s.left, s.right = min(s.left, from), max(s.right, to)
		}
	}
	if s.left > s.right {
		return text.Errorf(s.rows[0].line, "%w", s.emptyCell())
	}
	return nil
}

// A profile counts the cells of a row.
type profile struct {
	numbers, broken, words, width int
	end                           int // just past the last cell that is filled
	beginsWithWord                bool
}

func (p profile) values() int { return p.numbers + p.broken }

// isLike reports whether a row could be one of the body, with some cells missing or mistyped.
func (p profile) isLike(body profile) bool {
	return p.width == body.width || p.words <= body.words && (body.beginsWithWord || p.end == body.end)
}

func (s *sheet) profile(r row) profile {
	cells := s.split(r)
	from, to := filled(cells)
	p := profile{width: to - from, end: to, beginsWithWord: from < to && classify(cells[from]) == word}
	for _, cell := range cells[from:to] {
		kind := classify(cell)
		if kind == word && s.booleans && isBoolean(cell) {
			kind = number
		}
		switch kind {
		case word:
			p.words++
		case number:
			p.numbers++
		case broken:
			p.broken++
		case empty:
		}
	}
	return p
}

// isLabel is careful not to take a row of data with a typo in it for a title or a header.
func (s *sheet) isLabel(r row, body profile) bool {
	switch p := s.profile(r); {
	case p.values() == 0, p.numbers == 0 && p.words > body.words && s.isUnits(r):
		return true
	case p.width == body.width && p.words <= body.words:
		return false
	case p.words == p.values():
		return p.width != body.width || s.delimiter == ' ' && p.beginsWithWord
	default:
		return p.words > p.values()
	}
}

var (
	// factor matches a title that may say that the numbers below are scaled.
	factor = regexp.MustCompile(`(?i)\d\s*[*×]($|[^\d\s]|\s+\D)|(^|[(\[]|[\pL:,] )[*×x]\s*1(0\^|0*\.?0*e|00)|(factor|times|multipl\w+|units of|scaled?)(\W+(by|is|of))?\W+1(0|\.?0*e)`)
	prose  = regexp.MustCompile(`(^|[^\d.])\pL`)
)

// skipTitles lists the lines above the body that are not its header.
func (s *sheet) skipTitles(above []row, body profile) error {
	for k, r := range above {
		p, title := s.profile(r), bytes.Trim(r.text, " \t,;|")
		title = title[:min(len(title), text.LongestNumber)]
		touches := k == len(above)-1 && r.line+1 == s.rows[0].line && !s.isSquare()
		isGivenHeader := r.line == s.headerLine && s.hasHeader()
		mayScale := (r.line != s.headerLine || p.values() > 0) && factor.Match(title) ||
			p.values() > 0 && !prose.Match(title) && (p.numbers > 0 || !s.isUnits(r))
		switch {
		case mayScale && !isGivenHeader:
			return text.Errorf(r.line, "%s may be a factor of the numbers below: multiply them by it, or put # before it if it is a title", text.Quote(title))
		case r.line == s.headerLine && (isGivenHeader || p.values() == 0 || !touches || s.couldBeNames(r)):
			if !s.shape.isData() {
				s.skip("the header on line %d", r.line)
			}
		// In one column, a mistyped first number looks like a second header.
		case touches && body.width == 1 && k > 0 && above[k-1].line+1 == r.line && hasDecimal.Match(title):
			return text.Errorf(r.line, "%s is not a number: replace it, or put # before it if it is a title", text.Quote(title))
		case touches && p.values() > 0 && !s.isUnits(r) && p.isLike(body):
			return text.Errorf(r.line, "%s may be a row with missing values: fill them in or remove the row, "+
				"or put # before it if it is a title%s", text.Quote(title), s.orHeader(r))
		default:
			s.skip("line %d (%s)", r.line, text.Quote(title))
		}
	}
	return nil
}

// isSquare reports whether a matrix has all its rows, so that no other line can be one.
func (s *sheet) isSquare() bool {
	columns := s.right - s.left
	if classify(s.cell(s.rows[0], s.left)) == word {
		columns--
	}
	return s.shape == Square && len(s.rows) >= columns
}

// skipComments refuses one that could be a row whose name begins with # or %.
func (s *sheet) skipComments(rowNames bool) error {
	first, count := 0, 0
	body, complete := s.profile(s.rows[0]), s.shape == Square && len(s.rows) >= s.right-s.left
	for _, r := range s.comments {
		if r.line == s.headerLine && s.shape.isData() {
			continue
		}
		first, count = cmp.Or(first, r.line), count+1
		if !rowNames || complete || r.line <= s.headerLine {
			continue
		}
		if p := s.profile(r); p.width == body.width && p.numbers > 0 && p.words <= body.words {
			return text.Errorf(r.line, "%s may be a comment or a row: put the name of a row in double quotes, or remove a comment", text.Quote(r.text))
		}
	}
	if count == 1 {
		s.skip("the comment on line %d", first)
	} else if count > 1 {
		s.skip("%d comments, from line %d", count, first)
	}
	return nil
}

// endsInRemarks reports whether the last column has a name, and words but no numbers.
func (s *sheet) endsInRemarks() bool {
	if s.header == nil || s.right-s.left < 2 || len(s.rows) < 2 {
		return false
	}
	return all(s.column(s.rows, s.right-1), func(cell []byte) bool { return classify(cell) == word || len(cell) == 0 })
}
