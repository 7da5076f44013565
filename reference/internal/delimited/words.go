package delimited

import (
	"bytes"
	"slices"
)

// This file reads the columns of a data set that hold words in place of numbers.

// booleanValue returns 1 for true or yes, and 0 for false or no, in any case.
func booleanValue(cell []byte) (value float64, ok bool) {
	switch {
	case len(cell) == 0 || cell[0] <= '9': // most cells are numbers
		return 0, false
	case bytes.EqualFold(cell, []byte("true")), bytes.EqualFold(cell, []byte("yes")):
		return 1, true
	case bytes.EqualFold(cell, []byte("false")), bytes.EqualFold(cell, []byte("no")):
		return 0, true
	}
	return 0, false
}

func isBoolean(cell []byte) bool {
	_, ok := booleanValue(cell)
	return ok
}

// findWords fills in Booleans and Classes. For each of the columns, which lie at
// these places in a row, it returns the class that stands for 1, or else "".
func (t *Table) findWords(columns, places []int) (greater []string) {
	s := t.sheet
	greater = make([]string, len(columns))
	if !s.shape.isData() {
		return greater
	}
	for k, words := range s.wordsAt(places) {
		switch {
		case words == nil:
		case all(slices.Values(words), isBoolean):
			t.Booleans = append(t.Booleans, columns[k])
		case len(words) == 2 && s.shape == Samples:
			t.Classes = append(t.Classes, columns[k])
			greater[k] = max(string(words[0]), string(words[1]))
		}
	}
	return greater
}

// wordsAt returns the distinct cells at each place, or nil if there are more
// than a few or any is not a word.
func (s *sheet) wordsAt(places []int) [][][]byte {
	const most = 6 // True and False in three letter cases
	words := make([][][]byte, len(places))
	open := make([]int, len(places)) // the columns that hold only words so far
	for k := range open {
		open[k] = k
	}
	for _, r := range s.rows {
		if len(open) == 0 {
			break
		}
		cells := s.split(r)
		stillOpen := open[:0]
		for _, k := range open {
			var cell []byte
			if places[k] < len(cells) {
				cell = cells[places[k]]
			}
			if !slices.ContainsFunc(words[k], func(seen []byte) bool { return bytes.Equal(seen, cell) }) {
				if len(words[k]) == most || classify(cell) != word {
					words[k] = nil
					continue
				}
				words[k] = append(words[k], cell)
			}
			stillOpen = append(stillOpen, k)
		}
		open = stillOpen
	}
	return words
}
