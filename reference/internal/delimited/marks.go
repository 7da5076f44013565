package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

// This file reads a cell's number, whichever marks it has for decimals and thousands.

// groupSeparators are those that mean nothing else between digits.
const groupSeparators = "\u00a0\u202f'’"

func hasGroupSeparator(data []byte) bool {
	return slices.ContainsFunc([]rune(groupSeparators), func(r rune) bool { return bytes.ContainsRune(data, r) })
}

// ungroup removes the no-break spaces and apostrophes that separate thousands.
func ungroup(cell []byte) []byte {
	if !bytes.ContainsAny(cell, groupSeparators) || !spaceGroups.Match(cell) {
		return cell
	}
	return bytes.Map(func(r rune) rune {
		if strings.ContainsRune(groupSeparators, r) {
			return -1
		}
		return r
	}, cell)
}

// marks is what a table's cells show of how it writes numbers. It is needed for
// cells such as 1,234 and 1.234, which cannot show it themselves.
type marks struct {
	commas                     bool // some cell has one; if none has, the rest is unset
	decimalComma, decimalPoint bool
	grouped                    bool // some cell surely separates thousands
	semicolons                 bool
}

// mark returns a cell's decimal mark, whether it groups thousands, and whether
// that is only a guess, as in 1,234. The mark is 0 if there is nothing to go by.
func mark(cell []byte) (decimal byte, grouped, unsure bool) {
	commas, points := bytes.Count(cell, []byte(",")), bytes.Count(cell, []byte("."))
	mayGroup := len(cell) >= 5 && (commas+points > 1 || cell[len(cell)-4] == ',' || cell[len(cell)-4] == '.')
	switch {
	case commas+points == 0:
		return 0, false, false
	case mayGroup && commas+points == 1 && commaGroups.Match(cell):
		return ',', false, true
	case mayGroup && commas+points == 1 && pointGroups.Match(cell):
		return '.', false, true
	case mayGroup && commaGroups.Match(cell):
		return '.', true, false
	case mayGroup && pointGroups.Match(cell):
		return ',', true, false
	case commas == 1 && points == 0:
		return ',', false, false
	case commas == 0 && points == 1:
		return '.', false, false
	}
	return 0, false, false
}

func (s *sheet) findMarks(columns []int) marks {
	m := marks{semicolons: s.delimiter == ';'}
	suspect := byte(',')
	if s.delimiter == ',' {
		suspect = '"'
	}
	// Most tables can have no comma in a cell, and need not be split to see it.
	if !slices.ContainsFunc(s.rows, func(r row) bool { return bytes.IndexByte(r.text, suspect) >= 0 }) {
		return m
	}
	for _, r := range s.rows {
		cells := s.split(r)
		for _, j := range columns {
			if j >= len(cells) {
				break
			}
			cell := cells[j]
			m.commas = m.commas || bytes.IndexByte(cell, ',') >= 0
			if decimal, grouped, unsure := mark(cell); !unsure {
				m.decimalComma, m.decimalPoint = m.decimalComma || decimal == ',', m.decimalPoint || decimal == '.'
				m.grouped = m.grouped || grouped
			}
		}
	}
	return m
}

// plain rewrites a cell with a decimal point and no separators.
func (m marks) plain(cell []byte) ([]byte, error) {
	if !m.commas {
		return cell, nil
	}
	decimal, _, unsure := mark(cell)
	if unsure {
		switch {
		case m.decimalComma && !m.decimalPoint && (decimal == ',' || m.grouped):
			decimal = ','
		case m.decimalPoint && !m.decimalComma && (decimal == '.' || m.grouped):
			decimal = '.'
		case decimal == ',' && m.semicolons && !m.decimalPoint:
		default:
			return nil, fmt.Errorf("%s may have a decimal mark or a thousands separator: save the numbers with decimal points and no separators", text.Quote(cell))
		}
	}
	switch decimal {
	case ',':
		return bytes.ReplaceAll(bytes.ReplaceAll(cell, []byte("."), nil), []byte(","), []byte(".")), nil
	case '.':
		return bytes.ReplaceAll(cell, []byte(","), nil), nil
	}
	return cell, nil
}

func (m marks) value(cell []byte) (float64, error) {
	plain, err := m.plain(cell)
	if err != nil {
		return 0, err
	}
	value, err := importer.Number(plain)
	switch {
	case err == nil:
		return value, nil
	case importer.IsEllipsis(cell):
		return 0, importer.ErrElided
	case len(cell) <= text.LongestNumber && complexNumber.Match(cell):
		return 0, fmt.Errorf("%s: %w", text.Quote(cell), importer.ErrComplex)
	case errors.Is(err, text.ErrRange), math.IsNaN(value):
		return 0, err
	}
	return 0, fmt.Errorf("%s is not a number", text.Quote(cell))
}
