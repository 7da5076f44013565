package importer

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// Lines yields each line of decoded text that is not blank, trimmed of spaces,
// with its number from 1.
func Lines(data []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		number := 0
		for line := range bytes.Lines(data) {
			number++
			if line = bytes.TrimSpace(line); len(line) > 0 && !yield(number, line) {
				return
			}
		}
	}
}

// IsComment reports whether a line that is not empty is a comment of MATLAB or
// Python, or the fence round a block that was copied from Markdown.
func IsComment(line []byte) bool {
	return line[0] == '%' || line[0] == '#' || bytes.HasPrefix(line, []byte("```"))
}

// AppendFields appends the words of a line to fields, up to a total of most.
func AppendFields(fields [][]byte, line []byte, most int) [][]byte {
	for field := range bytes.FieldsSeq(line) {
		if len(fields) == most {
			break
		}
		fields = append(fields, field)
	}
	return fields
}

// IsEllipsis reports whether a word stands for entries that a display left out.
func IsEllipsis(word []byte) bool {
	return slices.Contains([]string{"..", "...", "…", "⋯", "⋮", "⋱"}, string(word))
}

var omission = regexp.MustCompile(`^(\[ reached |\[\d+ rows x \d+ columns\]$|# (ℹ|i|… with|\.\.\. with) [\d,]+ more (row|variable))`)

// IsOmission reports whether a line is one that R or pandas prints below a display that it cut short.
func IsOmission(line []byte) bool {
	return len(line) > 0 && (line[0] == '[' || line[0] == '#') && omission.Match(line)
}

// ErrElided refuses a display that has an ellipsis.
var ErrElided = errors.New("the display leaves out entries: save the array to a file, " +
	"as with numpy.save, to_csv, writematrix, writedlm or write.csv")

// Number is [text.Float] for a value that may be infinite, but not NaN.
func Number(word []byte) (float64, error) {
	value, err := text.Float(word)
	if math.IsNaN(value) {
		return value, errors.New("the value is NaN, not a number")
	}
	return value, err
}

// Finite is [text.Float] for a value that may be neither infinite nor NaN.
func Finite(word []byte) (float64, error) {
	value, err := text.Float(word)
	if err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		return 0, fmt.Errorf("the value is %v, not a finite number", value)
	}
	return value, err
}

// Count returns a whole number that is not negative, such as a size or an index.
func Count(word []byte) (int, error) {
	if n, err := strconv.Atoi(string(word)); err == nil && n >= 0 {
		return n, nil
	}
	// MATLAB's dlmwrite and NumPy's savetxt write an index as 1.0e+00.
	value, err := text.Float(word)
	if err == nil && value >= 1<<53 {
		return 0, fmt.Errorf("%s is too large: it is past every limit on sizes", text.Quote(word))
	}
	if err != nil || value < 0 || value != float64(int(value)) {
		return 0, fmt.Errorf("%s is not a whole number from 0 up", text.Quote(word))
	}
	return int(value), nil
}

// List joins phrases with commas, and counts those past the first few.
func List(phrases []string) string {
	const most = 12
	if len(phrases) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(phrases[:most], ", "), len(phrases)-most)
	}
	return strings.Join(phrases, ", ")
}
