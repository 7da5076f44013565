// Package display reads an array as MATLAB, Octave, NumPy, Julia or R prints it,
// or as it is typed into one of them. Every line is understood or refused.
package display

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
)

// head is how many lines a display may have before anything marks it as one.
const head = 20

// Detect reports whether decoded text has a mark that no plain table has.
func Detect(data []byte) bool {
	if literalStart(data) >= 0 {
		return true
	}
	seen := 0
	for _, line := range importer.Lines(data) {
		line = line[:min(len(line), text.LongestNumber)]
		if slices.ContainsFunc(sureMarks, func(mark *regexp.Regexp) bool { return mark.Match(line) }) {
			return true
		}
		if seen++; seen == head {
			break
		}
	}
	return false
}

// Named reports whether decoded text begins like "K =", as a titled table may too.
func Named(data []byte) bool {
	for _, line := range importer.Lines(data) {
		if line = line[:min(len(line), text.LongestNumber)]; !importer.IsComment(line) {
			return nameLine.Match(line) || prompt.Match(line)
		}
	}
	return false
}

// Parse reads decoded text. A vector may be wrapped over several lines.
func Parse(data []byte, wantVector bool) (a *array.Array, err error) {
	if text.HasMoreWords(data, limits.Entries+limits.Side) {
		return nil, limits.ErrEntries
	}
	var n numbers
	if start := literalStart(data); start >= 0 {
		a, err = parseLiteral(data, start, &n, wantVector)
	} else {
		a, err = parsePrinted(data, &n)
	}
	if err != nil {
		return nil, err
	}
	if len(n.skipped) > 0 {
		a.Notes = append(a.Notes, "skipped "+importer.List(n.skipped))
	}
	if n.factor != nil {
		a.Notes = append(a.Notes, fmt.Sprintf("the entries were multiplied by the common factor %s", n.factor))
	}
	// No display rounds to fewer than 3 decimals, and 15 digits are as good as all.
	if n.decimals >= 3 && n.digits < 15 {
		a.Notes = append(a.Notes, fmt.Sprintf("at most %s of each entry were printed, so the numbers may be only approximate: "+
			"for the exact ones, save them to a file", text.Plural(n.digits, "digit")))
	}
	return a, limits.Dense(a.Rows, a.Columns)
}

// numbers reads the entries of a display, and keeps what the notes need.
type numbers struct {
	factor           []byte
	scale            float64
	power            int // of ten, or notAPower
	digits, decimals int // the most in any entry
	skipped          []string
}

const notAPower = math.MaxInt

func (n *numbers) skip(number int, line []byte) {
	n.skipped = append(n.skipped, fmt.Sprintf("line %d (%s)", number, text.Quote(line)))
}

func (n *numbers) setFactor(word []byte) (err error) {
	if n.scale, err = importer.Finite(word); err != nil {
		return err
	}
	n.factor, n.power = word, notAPower
	if power, found := strings.CutPrefix(strconv.FormatFloat(n.scale, 'e', -1, 64), "1e"); found {
		n.power, err = strconv.Atoi(power)
	}
	return err
}

var (
	juliaSingle = regexp.MustCompile(`^(-?[\d.]+)f(-?\d+)$`)
	imaginary   = regexp.MustCompile(`\d(i|j|im)\)?$`)
)

func (n *numbers) read(word []byte) (float64, error) {
	value, err := importer.Number(word)
	switch {
	case err == nil:
		return n.scaled(word, value)
	case len(word) > text.LongestNumber:
	case string(word) == "⋅", string(word) == ".": // a zero of a sparse or banded matrix
		return 0, nil
	case juliaSingle.Match(word):
		return n.read(juliaSingle.ReplaceAll(word, []byte("${1}e$2")))
	case importer.IsEllipsis(word):
		err = importer.ErrElided
	case imaginary.Match(word):
		err = importer.ErrComplex
	}
	return 0, err
}

// scaled moves the decimal point where it can, so that the product is rounded once.
func (n *numbers) scaled(word []byte, value float64) (float64, error) {
	mantissa := word
	if k := bytes.IndexAny(word, "eEdD"); k >= 0 {
		mantissa = word[:k]
	}
	if whole, fraction, found := bytes.Cut(bytes.TrimLeft(mantissa, "+-−0"), []byte(".")); found {
		if n.decimals = max(n.decimals, len(fraction)); len(whole) == 0 {
			fraction = bytes.TrimLeft(fraction, "0")
		}
		n.digits = max(n.digits, len(whole)+len(fraction))
	}
	switch {
	case n.factor == nil:
		return value, nil
	case n.power == notAPower, len(mantissa) < len(word), math.IsInf(value, 0):
		return value * n.scale, nil
	}
	return text.Float(fmt.Appendf(nil, "%se%d", word, n.power))
}
