package text

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ErrRange marks a well-formed number that float64 cannot hold.
var ErrRange = errors.New("is too large for float64")

// LongestNumber leaves room for every digit of any float64.
const LongestNumber = 4096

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
