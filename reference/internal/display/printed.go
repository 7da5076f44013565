package display

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

const factorPattern = `([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*\.?\*`

var (
	prompt     = regexp.MustCompile(`^(>+|julia>|octave(:\d+)?>|In ?\[\d+\]:)(\s|$)`)
	nameLine   = regexp.MustCompile(`^\pL[\w.]*\s*=\s*(\S*)$`)
	factorLine = regexp.MustCompile(`^(?:\pL[\w.]*\s*=\s*)?` + factorPattern + `$`)
	columnLine = regexp.MustCompile(`^Columns? (\d+)(?: (?:through|and) (\d+))?:?$`)
	sparseLine = regexp.MustCompile(`^(\(\d+, ?\d+\)\s+(-> )?[-\d]|Compressed Column Sparse|<Compressed Sparse|\d+×\d+ sparse )`)

	// Of Julia, of R's package Matrix, and of MATLAB.
	sizeLine = regexp.MustCompile(`^(\d+)(?:-element|\s?[×x]\s?(\d+)) ` +
		`(?:[\w.]+[{(].*:|Bit\w+:|.*Matrix of class ".*"|(?:single|logical|u?int\d+) (?:matrix|array|row vector|column vector))$`)

	// R labels rows [1,] and columns [,1], and each line of a vector [1].
	rRow     = regexp.MustCompile(`^\[(\d+)(,?)\]\s+([-\d.I].*)`)
	rColumns = regexp.MustCompile(`^\[,(\d+)\](\s|$)`)

	sureMarks = []*regexp.Regexp{factorLine, columnLine, sparseLine, sizeLine, rRow, rColumns}
)

// A block is some columns of a display that was too wide for its window.
type block struct {
	array.Array
	promised int // columns, if a line said how many
}

// A printout reads a display line by line.
type printout struct {
	*numbers
	blocks      []*block
	columns     int  // in the blocks before the last
	rows, width int  // as declared, or 0
	named       bool // whether R puts a name before each row

	// A line of words is R's header if the row [1,] follows. If not, the one
	// before any number is a title, and any other is an error.
	title, pending []byte
}

func parsePrinted(data []byte, n *numbers) (*array.Array, error) {
	p := printout{numbers: n}
	for number, line := range importer.Lines(data) {
		if err := p.line(number, line); err != nil {
			return nil, text.Errorf(number, "%w", err)
		}
	}
	if p.pending != nil {
		return nil, fmt.Errorf("no numbers follow %s", text.Quote(p.pending))
	}
	return p.join()
}

func (p *printout) line(number int, line []byte) error {
	if len(p.skipped) > limits.Titles || len(p.blocks) > limits.Variables {
		return errors.New("it has too many lines that are not numbers")
	}
	// Most lines are rows, which need none of the patterns.
	if len(bytes.Trim(line, "0123456789.+-e \t")) == 0 && p.pending == nil && !p.named {
		return p.row(line)
	}
	if len(line) > limits.Line {
		return fmt.Errorf("%s is not a row of numbers", text.Quote(line))
	}
	if m := rRow.FindSubmatch(line); m != nil {
		return p.rowOfR(m[1], len(m[2]) == 0, m[3])
	}
	if p.pending != nil {
		return fmt.Errorf("%s is not a row of numbers", text.Quote(p.pending))
	}
	begun := len(p.blocks) > 0 && p.blocks[0].Rows > 0
	switch name, factor, columns, size := nameLine.FindSubmatch(line), factorLine.FindSubmatch(line), columnLine.FindSubmatch(line), sizeLine.FindSubmatch(line); {
	case sparseLine.Match(line):
		return errors.New("this lists a sparse matrix, but not its size or all its digits: save it to a file, or print it in full")
	case importer.IsOmission(line), bytes.Contains(line, []byte("suppressing")):
		return importer.ErrElided
	case importer.IsComment(line), prompt.Match(line):
		p.skip(number, line)
	case factor != nil && (!begun || p.last().Rows == 0):
		return p.setFactor(factor[1])
	case columns != nil:
		return p.beginBlock(whole(columns[1]), max(whole(columns[2]), whole(columns[1])))
	case rColumns.Match(line):
		first := whole(rColumns.FindSubmatch(line)[1])
		p.named = true
		return p.beginBlock(first, first+len(bytes.Fields(line))-1)
	case size != nil && !begun:
		p.rows, p.width = whole(size[1]), max(whole(size[2]), 1)
	case name != nil && begun:
		return errors.New("a second variable begins here: keep only one in the file")
	case name != nil && len(name[1]) > 0:
		p.rows, p.width = 1, 1
		return p.row(name[1])
	case name != nil, string(line) == "Diagonal Matrix":
	case p.named:
		return p.row(line[len(importer.AppendFields(nil, line, 1)[0]):])
	case !beginsWithName(line):
		return p.row(line)
	case begun || bytes.ContainsFunc(line, unicode.IsNumber):
		p.pending = line
	default:
		p.skip(number, line)
		p.title = line
	}
	return nil
}

func beginsWithName(line []byte) bool {
	first, _ := utf8.DecodeRune(line)
	_, err := text.Float(importer.AppendFields(nil, line, 1)[0])
	return unicode.IsLetter(first) && err != nil
}

func whole(digits []byte) int {
	n, _ := strconv.Atoi(string(digits)) // 0 for a part that is absent
	return n
}

func (p *printout) last() *block {
	if len(p.blocks) == 0 {
		p.blocks = []*block{{}}
	}
	return p.blocks[len(p.blocks)-1]
}

func (p *printout) beginBlock(first, last int) error {
	if len(p.blocks) > 0 {
		p.columns += p.last().Columns
	}
	if first != p.columns+1 {
		return fmt.Errorf("column %d should be next, but this is column %d: paste the whole display", p.columns+1, first)
	}
	p.blocks = append(p.blocks, &block{promised: last - first + 1})
	return nil
}

func (p *printout) append(to *block, line []byte) (count int, err error) {
	for word := range bytes.FieldsSeq(line) {
		value, err := p.read(word)
		if err != nil {
			return 0, err
		}
		to.Values, count = append(to.Values, value), count+1
	}
	return count, nil
}

func (p *printout) row(line []byte) error {
	b := p.last()
	count, err := p.append(b, line)
	if want := cmp.Or(b.promised, b.Columns, count); err == nil && count != want {
		return fmt.Errorf("the row has %d entries, but it should have %d", count, want)
	}
	b.Rows, b.Columns = b.Rows+1, count
	return err
}

// rowOfR checks the label of a row, so that no missing line goes unseen.
func (p *printout) rowOfR(label []byte, ofVector bool, line []byte) (err error) {
	if !ofVector && whole(label) == 1 && (p.pending != nil || p.title != nil && len(p.blocks) == 0) {
		if err := p.nameColumns(); err != nil {
			return err
		}
	}
	b := p.last()
	if whole(label) != b.Rows+1 || p.pending != nil {
		return fmt.Errorf("row %d should be next, but this is row %s: paste the whole display of one variable", b.Rows+1, label)
	}
	if !ofVector {
		return p.row(line)
	}
	count, err := p.append(b, line)
	if b.Rows, b.Columns = b.Rows+count, 1; b.Rows != len(b.Values) {
		return errors.New("a vector follows a matrix: keep only one in the file")
	}
	return err
}

// nameColumns begins a block with the line of words that was last seen.
func (p *printout) nameColumns() error {
	names := strings.Fields(string(p.pending))
	if p.pending == nil {
		names, p.skipped = strings.Fields(string(p.title)), p.skipped[:len(p.skipped)-1]
	}
	first := p.columns + 1
	if len(p.blocks) > 0 {
		first += p.last().Columns
	}
	err := p.beginBlock(first, first+len(names)-1)
	p.last().Names, p.pending, p.title = names, nil, nil
	return err
}

// join puts the blocks side by side.
func (p *printout) join() (*array.Array, error) {
	a := &array.Array{Rows: p.last().Rows, Columns: p.columns + p.last().Columns}
	for _, b := range p.blocks {
		if a.Names = append(a.Names, b.Names...); b.Rows != a.Rows {
			return nil, fmt.Errorf("some columns have %d rows and others %d: paste the whole display", b.Rows, a.Rows)
		}
	}
	if a.IsEmpty() {
		return nil, errors.New("the display holds no numbers")
	}
	if p.rows > 0 && (p.rows != a.Rows || p.width != a.Columns) {
		return nil, fmt.Errorf("the display says %d×%d, but it holds %s: paste all of it", p.rows, p.width, a.Shape())
	}
	if len(a.Names) != a.Columns {
		a.Names = nil
	}
	a.Values = make([]float64, 0, a.Rows*a.Columns)
	for i := range a.Rows {
		for _, b := range p.blocks {
			a.Values = append(a.Values, b.Values[i*b.Columns:][:b.Columns]...)
		}
	}
	return a, nil
}
