package text

import (
	"slices"
	"strings"
)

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
