package delimited

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/stalemate/reference/internal/text"
)

// This file reads the headers that pandas and R put over an index, where counting cells would mislead.

// findPrintedHeader goes by alignment: a printed frame has nothing above its index, and
// each name ends where its column does. It is for names with spaces in them, and for
// an index whose own name has a line below the header.
func (s *sheet) findPrintedHeader(above []row) bool {
	if s.delimiter != ' ' || len(above) == 0 || s.right < 3 {
		return false
	}
	r, ends := above[len(above)-1], wordEnds(s.rows[0].text)
	namesIndex := len(above) > 1 && above[len(above)-2].line+1 == r.line &&
		len(ends) > 1 && utf8.RuneCount(bytes.TrimRight(r.text, " ")) < ends[1]
	if namesIndex {
		r = above[len(above)-2]
	}
	header := cutAt(r.text, ends)
	if len(header) != s.right || header[0] != "" || !namesIndex && len(s.split(r)) < s.right || !areLabels(s.column(s.rows, 0)) {
		return false
	}
	s.header, s.headerLine = header, r.line
	return true
}

// wordEnds returns the place, in characters, just past each word.
func wordEnds(line []byte) (ends []int) {
	characters := append([]rune(string(line)), ' ')
	for k := 1; k < len(characters); k++ {
		if characters[k] == ' ' && characters[k-1] != ' ' {
			ends = append(ends, k)
		}
	}
	return ends
}

// cutAt returns the parts of a line, or nil unless a word ends at each place but the first.
func cutAt(line []byte, places []int) (parts []string) {
	characters, ends, from := bytes.Runes(line), wordEnds(line), 0
	if len(ends) == 0 || len(places) == 0 || ends[len(ends)-1] != places[len(places)-1] {
		return nil
	}
	for k, to := range places {
		if _, found := slices.BinarySearch(ends, to); k > 0 && !found {
			return nil
		}
		parts, from = append(parts, strings.TrimSpace(string(characters[from:to]))), to
	}
	return parts
}

// refuseLevels is for a data set with no header, below a row such as ",,a,b,y".
func (s *sheet) refuseLevels(r row) error {
	from, to := filled(s.split(r))
	if to != s.right || from < s.left+2 || to-from < 2 || s.profile(r).words == 0 || s.isUnits(r) || !s.holdsNoFraction(s.left) {
		return nil
	}
	return text.Errorf(r.line, "%s may be a header beside an index of %d levels: save the table without its index, "+
		"or put # before it if it is a title", text.Quote(r.text), from-s.left)
}
