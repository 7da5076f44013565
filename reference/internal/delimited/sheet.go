package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"regexp"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// A row is a line, or several that a quoted cell spans.
type row struct {
	line int
	text []byte
}

// A sheet keeps its rows as text and splits them on demand, since a slice for
// each cell would take many times the room of the file.
type sheet struct {
	shape     Shape
	settings  *Settings // nil if no flag applies to the table
	size      int       // in bytes
	rows      []row
	comments  []row
	delimiter byte // ' ' stands for any run of white space
	mayGroup  bool // whether any cell can need ungroup, which is slow
	booleans  bool // whether words such as True count as numbers, in a table that has no others
	cells     [][]byte

	// These are set by findBody, which leaves only the body in rows.
	header      []string // one for each cell up to right, or nil
	headerLine  int      // of a header above the body, which may be a comment
	tookRow     bool     // whether the header was the first row of what looked like the body
	aliases     [][]string
	left, right int
	oldIndices  []int // columns between those that are left out
	indices     []int // those, and the ones before left
	skipped     []string
	guesses     []string // that could change the problem
}

var excelDelimiter = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?[,;]*$`)

func newSheet(data []byte, shape Shape, settings *Settings) (*sheet, error) {
	s := &sheet{shape: shape, settings: settings, size: len(data), mayGroup: hasGroupSeparator(data)}
	s.rows = make([]row, 0, min(bytes.Count(data, []byte("\n")), limits.Side)+1)
	hole := 0 // the line of an empty cell that no row has yet followed
	for r := range records(data) {
		switch trimmed := bytes.TrimSpace(r.text); {
		case string(trimmed) == `""`: // how one column keeps an empty cell from being a blank row
			hole = cmp.Or(hole, r.line)
		case len(bytes.Trim(trimmed, " \t,;|\"")) == 0:
		case len(s.rows) == 0 && excelDelimiter.Match(bytes.Trim(r.text, " ")):
			s.delimiter = excelDelimiter.FindSubmatch(bytes.Trim(r.text, " "))[1][0]
		case len(s.rows)+len(s.comments) > limits.Side:
			return nil, fmt.Errorf("the table is too large: the limit is %d rows", limits.Side)
		case len(r.text) > limits.Side && countSeparators(r.text) > limits.Side:
			return nil, text.Errorf(r.line, "the table is too large: the limit is %d columns", limits.Side)
		case importer.IsOmission(trimmed):
			return nil, text.Errorf(r.line, "%w", importer.ErrElided)
		case isComment(trimmed):
			s.comments = append(s.comments, row{r.line, trimmed})
		default:
			// An empty cell above a header is only the space under a title.
			if hole > 0 && (classify(trimmed) != word || len(s.rows) > 0 && classify(s.rows[len(s.rows)-1].text) != word) {
				return nil, text.Errorf(hole, "%w", s.emptyCell())
			}
			s.rows, hole = append(s.rows, r), 0
		}
	}
	if hole > 0 {
		return nil, text.Errorf(hole, "%w", s.emptyCell())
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

func isComment(line []byte) bool {
	return len(line) > 0 && importer.IsComment(line) && !spreadsheetError.Match(line)
}

// A quoted cell that is left open at the end of a line, and its end on a later one.
var (
	openCell   = regexp.MustCompile(`(^|[,;|\s])"([^"]|"")*$`)
	restOfCell = regexp.MustCompile(`^([^"]|"")*"([,;|\s]|$)`)
)

// records yields the lines, but joins those that a quoted cell spans.
func records(data []byte) iter.Seq[row] {
	return func(yield func(row) bool) {
		const longestCell = 1000 // bytes, past which an open quote is a typo
		for line := 1; len(data) > 0; {
			record, _, _ := bytes.Cut(data, []byte("\n"))
			spanned := 1
			for open := bytes.Count(record, []byte(`"`))%2 == 1; open && !isComment(record); {
				rest := data[len(record):min(len(record)+longestCell, len(data))]
				closing := restOfCell.FindIndex(rest)
				if closing == nil || !openCell.Match(record[max(len(record)-longestCell, 0):]) {
					break
				}
				end := len(record) + bytes.LastIndexByte(rest[:closing[1]], '"') + 1
				tail, _, _ := bytes.Cut(data[end:], []byte("\n"))
				spanned += bytes.Count(data[len(record):end], []byte("\n"))
				record, open = data[:end+len(tail)], bytes.Count(tail, []byte(`"`))%2 == 1
			}
			if !yield(row{line, record}) {
				return
			}
			data, line = data[min(len(record)+1, len(data)):], line+spanned
		}
	}
}

// skip lists something that is no part of the numbers.
func (s *sheet) skip(format string, args ...any) {
	s.skipped = append(s.skipped, fmt.Sprintf(format, args...))
}

// warn tells of a guess that could change the problem.
func (s *sheet) warn(format string, args ...any) {
	s.guesses = append(s.guesses, fmt.Sprintf(format, args...))
}

// countSeparators takes a run of spaces for one.
func countSeparators(line []byte) (count int) {
	for k, c := range line {
		if c == ',' || c == ';' || c == '|' || c == '\t' || c == ' ' && k > 0 && line[k-1] > ',' {
			count++
		}
	}
	return count
}
