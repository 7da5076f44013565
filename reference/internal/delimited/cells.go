package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

type cellKind int

const (
	empty cellKind = iota
	number
	broken // meant as a value, so never a label: NA, #DIV/0!, 1+2i, 5%, 1.5 kg
	word
)

const unsigned = `(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`

var (
	complexNumber    = regexp.MustCompile(`^\(?([-+]?` + unsigned + ` *[-+] *)?[-+]?` + unsigned + `[ij]\)?$`)
	spreadsheetError = regexp.MustCompile(`^#(N/A|NV\b|[A-Z]{3,6}(/0)?[!?])`)
	measurement      = regexp.MustCompile(`^[-+−]?\d*[.,]\d+ ?\pL{1,4}$`)
	digitsOnly       = regexp.MustCompile(`^\PL*\pN\PL*$`)
	dateOrTime       = regexp.MustCompile(`^\d+(:\d\d|[-/]\d+[-/]\d|\.\d\d?\.\d{4}|-\d\d$)`)
	hasDecimal       = regexp.MustCompile(`(^|\s)[-+−]?\d*[.,]\d`)

	spaceGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}([ \x{a0}\x{202f}'’]\d{3})+([.,]\d+)?$`)
	commaDecimal = regexp.MustCompile(`^[-+−]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+([eEdD][-+]?\d+)?$`)
	commaGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$`)
	pointGroups  = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$`)
)

// missingValues are in lower case.
var missingValues = []string{"na", "n/a", "n.a.", "<na>", "nat", "null", "nil", "none", "missing", "undefined", "-", "--", "?", "."}

func classify(cell []byte) cellKind {
	switch {
	case len(cell) == 0:
		return empty
	case len(cell) > text.LongestNumber:
		return word
	case !bytes.ContainsFunc(cell, unicode.IsNumber):
		return classifyLetters(cell)
	}
	switch _, err := text.Float(cell); {
	case err == nil, commaDecimal.Match(cell), commaGroups.Match(cell), pointGroups.Match(cell):
		return number
	case errors.Is(err, text.ErrRange), complexNumber.Match(cell), spreadsheetError.Match(cell), measurement.Match(cell):
		return broken
	case digitsOnly.Match(cell) && !dateOrTime.Match(cell) && cell[0] != '#':
		return broken
	}
	return word
}

func classifyLetters(cell []byte) cellKind {
	lower := strings.ToLower(string(cell))
	switch unsigned := strings.TrimLeft(lower, "+-−"); {
	case unsigned == "inf", unsigned == "infinity", unsigned == "nan":
		return number
	case slices.Contains(missingValues, lower), importer.IsEllipsis(cell), cell[0] == '#' && spreadsheetError.Match(cell):
		return broken
	}
	return word
}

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

func (s *sheet) findMarks() marks {
	m := marks{semicolons: s.delimiter == ';'}
	suspect := byte(',')
	if s.delimiter == ',' {
		suspect = '"'
	}
	for _, r := range s.rows {
		if bytes.IndexByte(r.text, suspect) >= 0 {
			m.commas = true
			break
		}
	}
	if !m.commas {
		return m
	}
	m.commas = false
	for _, r := range s.rows {
		cells := s.split(r)
		for _, cell := range cells[min(s.left, len(cells)):] {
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
