package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"unicode"

	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// A row is a line that is neither blank nor a comment.
type row struct {
	line int
	text []byte
}

// A sheet keeps its rows as text and splits them on demand, since a slice for
// each cell would take many times the room of the file.
type sheet struct {
	rows      []row
	delimiter byte // ' ' stands for any run of white space
	comment   row  // the last one before any row, which is where NumPy puts a header
	mayGroup  bool // whether any cell can need ungroup, which is slow
	cells     [][]byte

	// These are set by findBody, which leaves only the body in rows.
	header      [][]byte
	left, right int
}

var (
	excelDelimiter = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[,;]*$`)
	decimalComma   = regexp.MustCompile(`^([-+−]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?$`)
)

func newSheet(data []byte, shape Shape) (*sheet, error) {
	s, number := &sheet{mayGroup: bytes.ContainsAny(data, groupSeparators)}, 0
	hole := 0 // the line of an empty cell that no row has yet followed
	for line := range bytes.Lines(data) {
		number++
		line = bytes.TrimSuffix(line, []byte("\n"))
		switch trimmed := bytes.TrimSpace(line); {
		case string(trimmed) == `""`: // how one column keeps an empty cell from being a blank row
			hole = cmp.Or(hole, number)
		case len(bytes.Trim(trimmed, " \t,;|\"")) == 0:
		case len(s.rows) == 0 && excelDelimiter.Match(bytes.Trim(line, " ")):
			s.delimiter = excelDelimiter.FindSubmatch(bytes.Trim(line, " "))[1][0]
		case trimmed[0] == '%' || trimmed[0] == '#' && !spreadsheetError.Match(trimmed):
			if len(s.rows) == 0 {
				s.comment = row{number, bytes.TrimLeft(trimmed, "#% ")}
			}
		case len(s.rows) > limits.Side:
			return nil, fmt.Errorf("the table is too large: the limit is %d rows", limits.Side)
		case len(line) > limits.Side && countSeparators(line) > 2*limits.Side:
			return nil, text.Errorf(number, "the table is too large: the limit is %d columns", limits.Side)
		default:
			// An empty cell above a header is only the space under a title.
			if hole > 0 && (classify(trimmed) != word || len(s.rows) > 0 && classify(s.rows[len(s.rows)-1].text) != word) {
				return nil, text.Errorf(hole, "%w", errEmptyCell)
			}
			s.rows, hole = append(s.rows, row{number, line}), 0
		}
	}
	if hole > 0 {
		return nil, text.Errorf(hole, "%w", errEmptyCell)
	}
	if len(s.rows) == 0 {
		return nil, errors.New("the file is empty, or holds only comments")
	}
	if s.delimiter != 0 {
		return s, nil
	}
	s.delimiter = s.findDelimiter()
	if shape == Vector && (s.delimiter == ',' || s.delimiter == ' ') {
		return s, s.checkOneColumn()
	}
	return s, nil
}

func countSeparators(line []byte) (count int) {
	for _, separator := range []byte(" \t,;|") {
		count += bytes.Count(line, []byte{separator})
	}
	return count
}

// findDelimiter lets the last rows vote, since the first may be titles.
func (s *sheet) findDelimiter() byte {
	var votes [256]int
	best := byte(' ')
	for _, r := range s.rows[max(len(s.rows)-50, 0):] {
		if bytes.ContainsAny(r.text, "0123456789") {
			delimiter := delimiterOf(r.text)
			if votes[delimiter]++; votes[delimiter] >= votes[best] {
				best = delimiter
			}
		}
	}
	return best
}

func delimiterOf(line []byte) byte {
	var unquoted []byte
	for k, part := range bytes.Split(line[:min(len(line), 1<<16)], []byte(`"`)) {
		if k%2 == 1 {
			part = []byte("q")
		}
		unquoted = append(unquoted, part...)
	}
	unquoted = bytes.TrimSpace(unquoted)
	words := bytes.Fields(bytes.TrimSuffix(unquoted, []byte(";")))
	spaced := len(words) > 1 && !slices.ContainsFunc(words, func(w []byte) bool { return classify(w) != number })
	has := func(s string) bool { return bytes.Contains(unquoted, []byte(s)) }
	switch {
	case has("\t") && slices.ContainsFunc(bytes.Split(unquoted, []byte("\t")), spaceGroups.Match):
		return '\t'
	case spaced && len(words) > bytes.Count(unquoted, []byte("\t"))+1:
		return ' '
	case bytes.Count(unquoted, []byte(";")) == 1 && bytes.HasSuffix(unquoted, []byte(";")) && has(","):
		return ',' // MATLAB ends a row so
	case has(";"):
		return ';'
	case has("\t") && !has(",\t"):
		return '\t'
	case has("|"):
		return '|'
	case has(","):
		return ','
	case len(words) == 1 && bytes.Contains(line, []byte("\t")):
		return '\t' // its other cells are empty
	}
	return ' '
}

// checkOneColumn decides whether lines such as 0,5 are one number or two. A
// single column with decimal commas has no semicolon to give it away.
func (s *sheet) checkOneColumn() error {
	var example row
	var whole, split int
	onlyDecimals, allBelowOne, headed, numbered, previous := false, true, false, true, -1
	for _, r := range s.rows {
		line := bytes.TrimSuffix(bytes.TrimSpace(r.text), []byte(";"))
		parts := decimalComma.FindSubmatch(line)
		switch {
		case parts == nil && whole+split > 0:
			return nil
		case parts == nil:
			example = r
		case parts[2] == nil:
			whole++
		default:
			if split == 0 && whole == 0 && example.text != nil {
				if bytes.Count(example.text, []byte(",")) == 1 {
					return nil // the header has two cells as well
				}
				headed = true
			}
			index, err := text.Count(parts[1])
			numbered, previous = numbered && err == nil && (index == previous+1 || split == 0 && index == 1), index
			split++
			example = r
			allBelowOne = allBelowOne && string(bytes.TrimLeft(parts[1], "+-−")) == "0"
			onlyDecimals = onlyDecimals || len(parts[2]) > 1 && parts[2][0] == '0' || string(parts[1]) == "-0"
		}
	}
	switch {
	case split == 0 || split == 1 && whole == 0:
	case onlyDecimals, allBelowOne, whole > 0, headed && (!numbered || split == 2):
		s.delimiter = ' '
	default:
		return text.Errorf(example.line, "%s may be one number with a decimal comma or a row of two, but a vector has one column: "+
			"write decimal points, or add a header row that names each column", text.Quote(example.text))
	}
	return nil
}

// split returns a row's cells without quotes or padding. They last until the next call.
func (s *sheet) split(r row) [][]byte {
	s.cells = s.cells[:0]
	rest := r.text
	if s.delimiter != ';' {
		rest = bytes.TrimSuffix(bytes.TrimRight(rest, " "), []byte(";"))
	}
	if s.delimiter == ' ' {
		rest = bytes.TrimSpace(rest)
	}
	for more := true; more; {
		var cell []byte
		cell, rest, more = s.cut(rest)
		if s.mayGroup {
			cell = ungroup(cell)
		}
		s.cells = append(s.cells, cell)
	}
	return s.cells
}

func (s *sheet) cut(line []byte) (cell, rest []byte, more bool) {
	line = bytes.TrimLeft(line, " ")
	quoted := closingQuote(line)
	var end int
	if s.delimiter == ' ' {
		end = bytes.IndexFunc(line[quoted:], unicode.IsSpace)
	} else {
		end = bytes.IndexByte(line[quoted:], s.delimiter)
	}
	cell = line
	if more = end >= 0; more && s.delimiter == ' ' {
		cell, rest = line[:quoted+end], bytes.TrimLeftFunc(line[quoted+end:], unicode.IsSpace)
	} else if more {
		cell, rest = line[:quoted+end], line[quoted+end+1:]
	}
	if cell = bytes.TrimSpace(cell); quoted > 0 && len(cell) == quoted+1 {
		cell = bytes.TrimSpace(cell[1:quoted])
	}
	return cell, rest, more
}

// closingQuote returns where a quoted cell at the start of a line ends, or 0.
func closingQuote(line []byte) int {
	if len(line) == 0 || line[0] != '"' {
		return 0
	}
	for k := 1; k < len(line); k++ {
		if line[k] == '"' {
			if k+1 == len(line) || line[k+1] != '"' {
				return k
			}
			k++
		}
	}
	return 0
}

// column yields cell j of each row, which is empty for a short row.
func (s *sheet) column(rows []row, j int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, r := range rows {
			var cell []byte
			if cells := s.split(r); j < len(cells) {
				cell = cells[j]
			}
			if !yield(cell) {
				return
			}
		}
	}
}

// filled returns the range of cells between the empty ones at either end.
func filled(cells [][]byte) (from, to int) {
	to = len(cells)
	for to > 0 && len(cells[to-1]) == 0 {
		to--
	}
	for from < to && len(cells[from]) == 0 {
		from++
	}
	return from, to
}
