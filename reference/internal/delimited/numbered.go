package delimited

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

// This file tells a first row that numbers the columns from a row of data.

// longRun is how many numbers 0, 1, 2, … in a row are too many for chance. Two
// fewer are too many to pass as data.
const longRun = 5

// runFromZero returns the length of the longest run in cells such as
// 0, 1, 2, 0, 1, which pandas.concat makes, and 0 for any others.
func runFromZero(cells [][]byte) (longest int) {
	next := 0
	for _, cell := range cells {
		n, err := strconv.Atoi(string(cell))
		if err != nil || n != 0 && n != next {
			return 0
		}
		next = n + 1
		longest = max(longest, next)
	}
	return longest
}

// hasNumberedCorner reports whether the first row numbers the columns beside an
// index column, as pandas writes by default.
func (s *sheet) hasNumberedCorner() bool {
	cells, rest := s.split(s.rows[0]), s.rows[1:]
	from, to := filled(cells)
	labels, corner := cells[from:to], from < to && classify(cells[from]) == word
	if corner {
		labels = labels[1:]
	}
	count := len(labels)
	if len(rest) == 0 || count != s.right-s.left-1 || s.delimiter != ' ' && to != s.right {
		return false
	}
	fromZero := runFromZero(labels) > 0
	index := s.column(rest, s.left)
	if !fromZero && !counts(slices.Values(labels)) {
		// These may be the numbers of the columns that are left, after some were dropped.
		return s.shape.isData() && !corner && s.delimiter != ' ' && len(rest) > 2 && counts(index) && s.mayBeNames()
	}
	switch numbered := counts(index); {
	case s.shape == Square:
		return count > 1 && count == len(rest) && (numbered || areLabels(index) && !corner || areNames(index))
	case corner:
		return numbered
	default:
		return numbered || areNames(index) || fromZero && (count > 2 || areLabels(index))
	}
}

// namesSomeColumns reports whether the first row is a header such as
// "0, 1, 2, target" or "country, 2019, 2020".
func (s *sheet) namesSomeColumns() bool {
	cells := slices.Clone(s.split(s.rows[0]))
	if len(s.rows) < 2 || len(cells) < s.right {
		return false
	}
	var numbers [][]byte
	named, known := false, false
	if s.namesTargetBesideNumbers(cells) {
		return true
	}
	for j, cell := range cells[s.left:s.right] {
		switch kind := classify(cell); {
		case isWhole(cell):
			numbers = append(numbers, cell)
		case kind == word:
			// Above numbers, a word cannot be a row's name or its class.
			named = named || classify(s.cell(s.rows[1], s.left+j)) == number
			known = known || importer.IsTargetName(string(cell))
		case kind != empty || j > 0:
			return false
		}
	}
	run, counted := runFromZero(numbers), len(numbers) > 2 && counts(slices.Values(numbers))
	if named && (run > 1 || counted) || known && (run > 0 || counted) && !s.recurs(cells) {
		return true
	}
	below := s.cell(s.rows[1], s.right-1)
	return len(numbers) > 1 && len(numbers) < s.right-s.left && areYears(numbers) && classify(below) == number && !areYears([][]byte{below})
}

// namesTargetBesideNumbers reports whether a row is a header such as "400, 450, target".
// It cannot be data, since the word is above a number.
func (s *sheet) namesTargetBesideNumbers(cells [][]byte) bool {
	j := slices.IndexFunc(cells, func(cell []byte) bool { return importer.IsTargetName(string(cell)) })
	// One letter may be a slip of the finger.
	return s.shape.isData() && j >= 0 && classify(s.cell(s.rows[1], j)) == number && (len(cells[j]) > 1 || s.mayBeNames())
}

// recurs reports whether the last word of a row is also that of a later one, as a class is.
func (s *sheet) recurs(cells [][]byte) bool {
	return classify(cells[s.right-1]) == word &&
		!all(s.column(s.rows[1:], s.right-1), func(cell []byte) bool { return !bytes.Equal(cell, cells[s.right-1]) })
}

func areYears(cells [][]byte) bool {
	previous := 1899
	return all(slices.Values(cells), func(cell []byte) bool {
		year, err := strconv.Atoi(string(cell))
		rises := err == nil && year > previous && year <= 2100
		previous = year
		return rises
	})
}

// isNumberedHeader decides on a first row 0, 1, 2, … that stands alone.
func (s *sheet) isNumberedHeader() (bool, error) {
	cells, columns := s.split(s.rows[0]), s.right-s.left
	if len(s.rows) < 2 || len(cells) < s.right || columns < 2 {
		return false, nil
	}
	cells = cells[s.left:s.right]
	counted, run := counts(slices.Values(cells)), runFromZero(cells)
	switch {
	case s.shape == Square:
		// Only pandas's own numbering is trusted over a matrix with a row too many.
		return counted && len(s.rows) == columns+1 && (run > 0 || columns > 3), nil
	case s.shape == Vector:
		return counted && len(s.rows) == 2 && columns > 3, nil
	case run >= longRun, run >= longRun-2 && s.writesPoints(true):
		return true, nil
	case run >= longRun-2, run > 0 && s.writesPoints(false) && !s.tabulatesFromZero():
		return false, text.Errorf(s.rows[0].line, "%s may be a header or data: %s", text.Quote(s.rows[0].text),
			s.advise("add --header yes or --header no", "remove it if it is a header, or else put a row of names above it"))
	}
	return false, nil
}

// writesPoints reports whether the first column has a decimal point in every row
// but the first. That is a sure sign of a header if even a whole number has one.
func (s *sheet) writesPoints(sure bool) bool {
	column := s.column(s.rows[1:], s.left)
	return all(column, func(cell []byte) bool { return bytes.ContainsAny(cell, ".,e") }) &&
		(!sure || !all(column, func(cell []byte) bool { return !bytes.HasSuffix(cell, []byte(".0")) }))
}

// tabulatesFromZero reports whether the first column rises from the 0 in its
// first row, in even steps or for too long to be chance.
func (s *sheet) tabulatesFromZero() bool {
	var step, previous float64
	return len(s.rows) > 2 && all(s.column(s.rows[1:], s.left), func(cell []byte) bool {
		value, _ := text.Float(bytes.ReplaceAll(cell, []byte(","), []byte(".")))
		rise := value - previous
		step, previous = cmp.Or(step, rise), value
		return rise > 0 && (len(s.rows) > 2*longRun || float32(rise) == float32(step))
	})
}
