// Package matrixmarket reads NIST's Matrix Market exchange format.
package matrixmarket

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

const bannerWord = "matrixmarket"

// Detect reports whether decoded text has a banner among its opening comments.
func Detect(data []byte) bool {
	for _, line := range importer.Lines(data) {
		if isBanner(line) {
			return true
		}
		if line[0] != '%' {
			break
		}
	}
	return false
}

func isBanner(line []byte) bool {
	word := bytes.TrimLeft(line, "% \t")
	return line[0] == '%' && len(word) >= len(bannerWord) && strings.EqualFold(string(word[:len(bannerWord)]), bannerWord)
}

type reader struct {
	dense, pattern bool
	mirror         float64 // what multiplies an entry's mirror image: 0, 1 or -1
	result         *array.Array
	declared, seen int
	row, column    int // the place of a dense file's next value
	fields         [][]byte
}

// Parse reads decoded text. Entries at the same place are summed.
func Parse(data []byte) (*array.Array, error) {
	var r reader
	hasBanner := false
	for number, line := range importer.Lines(data) {
		var err error
		switch {
		case !hasBanner && isBanner(line):
			hasBanner, err = true, r.banner(line)
		case line[0] == '%':
		case !hasBanner:
			err = errors.New(`the banner is missing: begin the file with a line like "%%MatrixMarket matrix coordinate real general", ` +
				"with symmetric for general if it lists one triangle, and then a line with the numbers of rows, columns and entries")
		case r.result == nil:
			err = r.size(line, len(data))
		default:
			err = r.entry(line)
		}
		if err != nil {
			return nil, text.Errorf(number, "%w", err)
		}
	}
	if r.result == nil {
		return nil, errors.New("the file ends before the line that gives the matrix's size")
	}
	if r.seen < r.declared {
		return nil, fmt.Errorf("the file is cut short: it declares %d entries but holds %d", r.declared, r.seen)
	}
	return r.result, r.addMirrorImages()
}

func (r *reader) banner(line []byte) error {
	words := importer.AppendFields(nil, bytes.ToLower(bytes.TrimLeft(line, "% \t")), 5)
	if len(words) < 5 {
		return errors.New(`the banner is incomplete: it must be like "%%MatrixMarket matrix coordinate real general"`)
	}
	if string(words[3]) == "complex" {
		return importer.ErrComplex
	}
	for k, allowed := range [][]string{
		{"matrix"},
		{"coordinate", "array"},
		{"real", "integer", "pattern", "double", "unsigned-integer"},
		{"general", "symmetric", "skew-symmetric", "hermitian"},
	} {
		if !slices.Contains(allowed, string(words[k+1])) {
			return fmt.Errorf("the banner has %s in place of %s", text.Quote(words[k+1]), strings.Join(allowed, " or "))
		}
	}
	r.dense, r.pattern = string(words[2]) == "array", string(words[3]) == "pattern"
	if r.dense && r.pattern {
		return errors.New("the banner says both array and pattern, but a pattern must be in coordinate form")
	}
	switch string(words[4]) {
	case "symmetric", "hermitian":
		r.mirror = 1
	case "skew-symmetric":
		r.mirror = -1
	}
	return nil
}

// split returns the words before any comment, and stops at one too many.
func (r *reader) split(line []byte, want int) [][]byte {
	line, _, _ = bytes.Cut(line, []byte("%"))
	r.fields = importer.AppendFields(r.fields[:0], line, want+1)
	return r.fields
}

func (r *reader) size(line []byte, fileSize int) (err error) {
	want, meaning := 3, "rows, columns and entries"
	if r.dense {
		want, meaning = 2, "rows and columns"
	}
	words := r.split(line, want)
	if len(words) != want {
		return fmt.Errorf("expected the numbers of %s, but found %s", meaning, text.Quote(line))
	}
	var size [3]int
	for k, word := range words {
		if size[k], err = importer.Count(word); err != nil {
			return fmt.Errorf("expected the numbers of %s, but %w", meaning, err)
		}
	}
	rows, columns := size[0], size[1]
	r.result, r.declared = &array.Array{Rows: rows, Columns: columns}, size[2]
	if r.mirror != 0 && rows != columns {
		return fmt.Errorf("a symmetric matrix cannot be %s", r.result.Shape())
	}
	if r.dense {
		err, r.declared = limits.Dense(rows, columns), rows*columns
		if r.mirror != 0 {
			r.declared = rows * (rows + int(r.mirror)) / 2
		}
		r.row = r.firstRow()
	} else {
		err = limits.Sparse(rows, columns, r.declared)
	}
	if err != nil {
		return err
	}
	if r.declared > fileSize/2 {
		return fmt.Errorf("the file is cut short: it declares %d entries but has only %d bytes", r.declared, fileSize)
	}
	if !r.dense {
		r.result.Entries = make([]reference.Entry, 0, r.declared)
	}
	return nil
}

// firstRow returns where the current column of a dense file begins.
func (r *reader) firstRow() int {
	switch r.mirror {
	case 1:
		return r.column
	case -1:
		return r.column + 1
	}
	return 0
}

func (r *reader) entry(line []byte) (err error) {
	if r.seen++; r.seen > r.declared {
		return fmt.Errorf("there are more entries than the %d that the file declares", r.declared)
	}
	want, meaning := 3, "a row, a column and a value"
	if r.dense {
		want, meaning = 1, "one value a line"
	} else if r.pattern {
		want, meaning = 2, "a row and a column, as the banner says pattern"
	}
	words := r.split(line, want)
	if len(words) != want {
		return fmt.Errorf("expected %s, but found %s", meaning, text.Quote(line))
	}
	e := reference.Entry{Row: r.row, Column: r.column, Value: 1}
	if !r.pattern {
		if e.Value, err = importer.Number(words[want-1]); err != nil {
			return err
		}
	}
	if r.dense {
		if r.row++; r.row == r.result.Rows {
			r.column++
			r.row = r.firstRow()
		}
	} else if e.Row, e.Column, err = r.place(words); err != nil {
		return err
	}
	if r.mirror < 0 && e.Row == e.Column && e.Value != 0 {
		return errors.New("a skew-symmetric matrix cannot have an entry on its diagonal")
	}
	if e.Value != 0 {
		r.result.Entries = append(r.result.Entries, e)
	}
	return nil
}

func (r *reader) place(words [][]byte) (row, column int, err error) {
	if row, err = importer.Count(words[0]); err != nil {
		return 0, 0, fmt.Errorf("the row %w", err)
	}
	if column, err = importer.Count(words[1]); err != nil {
		return 0, 0, fmt.Errorf("the column %w", err)
	}
	if row < 1 || row > r.result.Rows || column < 1 || column > r.result.Columns {
		return 0, 0, fmt.Errorf("row %d, column %d is outside the %s matrix; Matrix Market counts from 1", row, column, r.result.Shape())
	}
	return row - 1, column - 1, nil
}

// addMirrorImages completes a symmetric matrix from either triangle.
func (r *reader) addMirrorImages() error {
	if r.mirror == 0 {
		return nil
	}
	listed := r.result.Entries
	if err := checkListedOnce(listed); err != nil {
		return err
	}
	r.result.Entries = slices.Grow(listed, len(listed))
	for _, e := range listed {
		if e.Row != e.Column {
			r.result.Entries = append(r.result.Entries, reference.Entry{Row: e.Column, Column: e.Row, Value: r.mirror * e.Value})
		}
	}
	return nil
}

// checkListedOnce refuses an entry that is listed along with its mirror image:
// some programs would add the two, and others would keep one.
func checkListedOnce(entries []reference.Entry) error {
	if !slices.ContainsFunc(entries, func(e reference.Entry) bool { return e.Row > e.Column }) {
		return nil
	}
	upper := map[[2]int]bool{}
	for _, e := range entries {
		if e.Row < e.Column {
			upper[[2]int{e.Row, e.Column}] = true
		}
	}
	for _, e := range entries {
		if upper[[2]int{e.Column, e.Row}] {
			return fmt.Errorf("the banner says symmetric, but both (%d, %d) and (%d, %d) are listed: list one triangle, or write general in the banner",
				e.Row+1, e.Column+1, e.Column+1, e.Row+1)
		}
	}
	return nil
}
