// Package lists has the few operations on slices with which the searches rank what they find.
package lists

import (
	"cmp"
	"slices"
)

// UpTo returns the numbers from 0 to count−1.
func UpTo(count int) []int {
	numbers := make([]int, count)
	for k := range numbers {
		numbers[k] = k
	}
	return numbers
}

// First returns up to count items from the front of a list.
func First[T any](items []T, count int) []T {
	return items[:min(len(items), count)]
}

// At returns the items at the given places.
func At[T any](items []T, places []int) []T {
	chosen := make([]T, len(places))
	for k, place := range places {
		chosen[k] = items[place]
	}
	return chosen
}

// SortBy sorts items from the lowest score, and keeps the order of ties.
func SortBy[T any](items []T, score func(T) float64) {
	slices.SortStableFunc(items, func(a, b T) int {
		return cmp.Compare(score(a), score(b))
	})
}
