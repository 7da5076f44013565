package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Errorf returns an error on a line, counted from 1. Line 0 is no line.
func Errorf(line int, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if line == 0 {
		return err
	}
	return fmt.Errorf("line %d: %w", line, err)
}

// InFile puts a file's name before an error: "name: line 3: cause".
func InFile(name string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Quote quotes the start of a user's text for a message.
func Quote[T string | []byte](s T) string {
	const most = 40
	if len(s) > most {
		return strconv.Quote(string([]rune(string(s[:most])))) + "…"
	}
	return strconv.Quote(string(s))
}

// Plural returns a phrase such as "1 sample" or "2 samples".
func Plural(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", count, noun)
}

// Nearest returns the known word that a misspelt one most resembles.
func Nearest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 64)])
	// Dividing by the length keeps one-letter keys from being near everything.
	distance := func(k string) int {
		return 1000 * editDistance(word, strings.ToLower(k[:min(len(k), 64)])) / max(len(word), len(k), 1)
	}
	return slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
}

// editDistance counts the insertions, deletions and replacements that turn a into b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
