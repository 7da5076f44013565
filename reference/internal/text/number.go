package text

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ErrRange marks a well-formed number that float64 cannot hold.
var ErrRange = errors.New("is too large for float64")

// LongestNumber leaves room for every digit of any float64.
const LongestNumber = 4096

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

// Float returns the float64 nearest to a decimal number. It also reads
// Fortran's 1.5D+02, a typeset minus sign, infinities and NaN.
func Float(word []byte) (float64, error) {
	if len(word) > LongestNumber {
		return 0, notNumber(word)
	}
	for _, c := range word {
		if c == 'x' || c == 'X' || c == '_' { // Go's own spellings
			return 0, notNumber(word)
		}
	}
	value, err := strconv.ParseFloat(string(word), 64)
	if errors.Is(err, strconv.ErrSyntax) {
		value, err = strconv.ParseFloat(strings.Map(plainSpelling, string(word)), 64)
	}
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s %w", Quote(word), ErrRange)
	case err != nil:
		return 0, notNumber(word)
	}
	return value, nil
}

func plainSpelling(r rune) rune {
	switch r {
	case 'd', 'D':
		return 'e'
	case '−':
		return '-'
	}
	return r
}

func notNumber(word []byte) error { return fmt.Errorf("%s is not a number", Quote(word)) }

// Finite is [Float] for a value that may be neither infinite nor NaN.
func Finite(word []byte) (float64, error) {
	value, err := Float(word)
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
	value, err := Float(word)
	if err == nil && value >= 1<<53 {
		return 0, fmt.Errorf("%s is too large: it is past every limit on sizes", Quote(word))
	}
	if err != nil || value < 0 || value != float64(int(value)) {
		return 0, fmt.Errorf("%s is not a whole number from 0 up", Quote(word))
	}
	return int(value), nil
}
