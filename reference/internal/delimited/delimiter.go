package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/text"
)

var decimalComma = regexp.MustCompile(`^([-+−]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?$`)

// findDelimiter lets the last rows vote, since the first may be titles.
func (s *sheet) findDelimiter() byte {
	const voters = 50 // enough to outvote a few notes below the table
	var votes [256]int
	best := delimiterOf(s.rows[len(s.rows)-1].text) // for a table of True and False, with no digit
	for _, r := range s.rows[max(len(s.rows)-voters, 0):] {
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
	const enough = 64 << 10 // bytes, since a row may be most of the file
	var unquoted []byte
	for k, part := range bytes.Split(line[:min(len(line), enough)], []byte(`"`)) {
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
			index, err := importer.Count(parts[1])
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
			`write a decimal point if it is one number, or add the header "index,value" if the first number counts the rows`, text.Quote(example.text))
	}
	return nil
}
