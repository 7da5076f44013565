package display

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

var (
	// opening matches what may stand before the first bracket: a name, a factor,
	// and a call such as np.array( or a type such as Float32.
	opening = regexp.MustCompile(`^(?:Out ?\[\d+\]:\s*)?(?:\pL[\w.]*\s*(?:=|<-)\s*)?(?:` + factorPattern + `\s*)?` +
		`(?:(?:\w+\.)*(?i:array|asarray|matrix|tensor)\(\s*\[|(?:(?:Float|Int)\d+)?\[|c\()`)
	firstEntry = regexp.MustCompile(`^[\s\[]*(\.\.\.\s*|[%#].*\s*)*([-+−.\d]|(?i:inf|nan|np\.))`)

	// ending matches what may follow the last bracket: arguments that change no
	// value, a transpose, and a semicolon.
	ending = regexp.MustCompile(`^(?:(?:,\s*(?:dtype|device|requires_grad)=[\w.':]+|,\s*shape=\([\d, ]*\))*\s*\))?(\.?'|\.T)?\s*;?\s*(?:[%#].*)?`)

	numpyScalar = regexp.MustCompile(`^np\.(?:float|int)\d+\(([^()]*)\)|^(-?)np\.(inf)\b`)
)

// literalStart returns where the line that opens a literal begins, or −1.
func literalStart(data []byte) int {
	for start, seen := 0, 0; start < len(data) && seen < head; seen++ {
		rest := bytes.TrimLeft(data[start:], " \t\n")
		start = len(data) - len(rest)
		near := rest[:min(len(rest), text.LongestNumber)]
		if len(near) == 0 || rRow.Match(near) {
			break
		}
		if m := opening.Find(near); m != nil && firstEntry.Match(near[len(m):]) {
			return start
		}
		if !importer.IsComment(near) && !prompt.Match(near) {
			break
		}
		line, _, _ := bytes.Cut(rest, []byte("\n"))
		start += len(line)
	}
	return -1
}

// A literal reads [1 2; 3 4] or [[1 2] [3 4]], with or without commas.
type literal struct {
	*numbers
	array.Array
	rest    []byte
	line    int
	inRow   int  // entries so far
	nested  bool // whether rows have brackets of their own, and so may span lines
	wrapped bool // whether one list runs on over lines
}

func parseLiteral(data []byte, start int, n *numbers, wantVector bool) (*array.Array, error) {
	for number, line := range importer.Lines(data[:start]) {
		n.skip(number, line)
	}
	m := opening.FindSubmatch(data[start:min(len(data), start+text.LongestNumber)])
	l := literal{numbers: n, rest: data[start+len(m[0]):], line: 1 + bytes.Count(data[:start+len(m[0])], []byte("\n"))}
	closing := byte(']')
	if bytes.HasSuffix(m[0], []byte("c(")) {
		closing = ')'
	}
	l.nested = bytes.HasPrefix(bytes.TrimSpace(l.rest), []byte("["))
	// In MATLAB a new line is a new row, but NumPy breaks a long vector near column 75.
	firstLine, _, _ := bytes.Cut(l.rest, []byte("\n"))
	l.wrapped = closing == ')' || bytes.Contains(m[0], []byte("(")) ||
		wantVector && !bytes.Contains(l.rest, []byte(";\n")) && (len(firstLine) > 50 || bytes.HasSuffix(firstLine, []byte(",")))
	var err error
	if m[1] != nil {
		err = n.setFactor(m[1])
	}
	if err == nil {
		err = l.list(closing, true)
	}
	if err == nil {
		err = l.end()
	}
	if err != nil {
		return nil, text.Errorf(l.line, "%w", err)
	}
	return &l.Array, nil
}

func (l *literal) endRow() error {
	if l.inRow == 0 {
		return nil
	}
	if l.Rows > 0 && l.inRow != l.Columns {
		return fmt.Errorf("a row has %d entries, but the first has %d", l.inRow, l.Columns)
	}
	l.Rows, l.Columns, l.inRow = l.Rows+1, l.inRow, 0
	return nil
}

// list reads up to and with the closing bracket.
func (l *literal) list(closing byte, outer bool) (err error) {
	afterEntry := false
	for err == nil && len(l.rest) > 0 {
		switch c := l.rest[0]; {
		case c == closing:
			l.rest = l.rest[1:]
			return l.endRow()
		case c == '%' || c == '#':
			comment, _, _ := bytes.Cut(l.rest, []byte("\n"))
			if l.rest = l.rest[len(comment):]; len(l.skipped) < limits.Titles {
				l.skip(l.line, comment)
			}
		case c == '[' && l.nested && outer:
			l.rest, afterEntry = l.rest[1:], true
			err = l.list(']', false)
		case c == '[':
			return errors.New("brackets are nested as in no matrix: give one list, or one list of rows")
		case c == ',' && !afterEntry, c == ';' && !outer:
			return fmt.Errorf("an entry is missing before %s", text.Quote(l.rest))
		case c == ',' || c == ' ' || c == '\t' || c == ';' || c == '\n':
			if c == ';' || c == '\n' && !l.nested && !l.wrapped {
				err = l.endRow()
			}
			if l.rest, afterEntry = l.rest[1:], afterEntry && c != ','; c == '\n' && err == nil {
				l.line++
			}
		default:
			afterEntry, err = true, l.entry(outer)
		}
	}
	return cmp.Or(err, errors.New("the closing bracket is missing: paste the whole display"))
}

func (l *literal) entry(outer bool) error {
	size := bytes.IndexAny(l.rest, " \t\n,;[])%#")
	if size <= 0 {
		size = len(l.rest)
	}
	word := l.rest[:size]
	if bytes.Contains(word, []byte("np.")) {
		if m := numpyScalar.FindSubmatch(l.rest[:min(len(l.rest), text.LongestNumber)]); m != nil {
			word, size = slices.Concat(m[1:]...), len(m[0])
		}
	}
	l.rest = l.rest[size:]
	if next := bytes.TrimLeft(l.rest, " \t"); string(word) == "..." && !l.nested && bytes.HasPrefix(next, []byte("\n")) && l.continues() {
		l.rest, l.line = next[1:], l.line+1
		return nil
	}
	value, err := l.read(word)
	if err == nil && l.nested && outer {
		return fmt.Errorf("%s is outside the brackets of a row", text.Quote(word))
	}
	l.Values, l.inRow = append(l.Values, value), l.inRow+1
	return err
}

// continues tells MATLAB's mark that a line goes on from NumPy's ellipsis, which
// can end a line too, but always follows three entries and needs a wide one.
func (l *literal) continues() bool { return !l.wrapped || len(l.Values) != 3 }

// end refuses anything after the literal that could change it.
func (l *literal) end() error {
	m := ending.FindSubmatch(l.rest[:min(len(l.rest), text.LongestNumber)])
	if m[1] != nil {
		l.Array = *importer.FromColumns(l.Columns, l.Rows, l.Values)
	}
	for number, line := range importer.Lines(l.rest[len(m[0]):]) {
		if !importer.IsComment(line) && !prompt.Match(line) || len(l.skipped) > limits.Titles {
			l.line += number - 1
			return fmt.Errorf("%s follows the closing bracket: the file must hold one array and no arithmetic, so paste the result", text.Quote(line))
		}
		l.skip(l.line+number-1, line)
	}
	if l.IsEmpty() {
		return errors.New("the brackets hold no numbers")
	}
	return nil
}
