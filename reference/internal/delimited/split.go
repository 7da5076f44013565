package delimited

import (
	"bytes"
	"iter"
	"math"
	"unicode"
)

// split returns a row's cells without quotes or padding. They last until the next
// call. Package encoding/csv cannot serve: it does not take a run of spaces for one
// delimiter, it allocates each row, and it hides the quotes that mark R's row names.
func (s *sheet) split(r row) [][]byte { return s.firstCells(r, math.MaxInt) }

func (s *sheet) firstCells(r row, most int) [][]byte {
	s.cells = s.cells[:0]
	rest := r.text
	if s.delimiter != ';' {
		rest = bytes.TrimSuffix(bytes.TrimRight(rest, " "), []byte(";"))
	}
	if s.delimiter == ' ' {
		rest = bytes.TrimSpace(rest)
	}
	for more := true; more && len(s.cells) < most; {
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

// cell returns cell j of a row, which is empty for a short row.
func (s *sheet) cell(r row, j int) []byte {
	if cells := s.firstCells(r, j+1); j < len(cells) {
		return cells[j]
	}
	return nil
}

func (s *sheet) column(rows []row, j int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, r := range rows {
			if !yield(s.cell(r, j)) {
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
