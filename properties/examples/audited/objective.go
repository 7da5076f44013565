// Package audited is the example of docs/testing-a-solver.md: a solver on goroutines
// with an objective of its own, and the test that audits it.
package audited

import (
	"math"

	"example.com/stalemate/reference"
)

// A signal is the objective that smooths its samples b, and keeps their edges:
//
//	f(x) = Σ_k ½ (x_k − b_k)² + Σ_k √(1 + (x_k − x_{k+1})²).
//
// The signal is a ring, so its last sample is next to its first.
type signal []float64

func (b signal) neighbours(k int) [2]int { return [2]int{(k + 1) % len(b), (k + len(b) - 1) % len(b)} }

func (b signal) Dim() int { return len(b) }

func (b signal) Value(x []float64) float64 {
	sum := 0.0
	for k := range b {
		miss, jump := x[k]-b[k], x[k]-x[b.neighbours(k)[0]]
		sum += miss*miss/2 + math.Hypot(1, jump)
	}
	return sum
}

func (b signal) Gradient(dst, x []float64, first int) {
	for place := range dst {
		k := first + place
		dst[place] = x[k] - b[k]
		for _, j := range b.neighbours(k) {
			jump := x[k] - x[j]
			dst[place] += jump / math.Hypot(1, jump)
		}
	}
}

// Lipschitz is for one variable to each agent. The curvature of √(1 + u²) is at most 1.
func (b signal) Lipschitz([]int) (*reference.Matrix, error) {
	var entries []reference.Entry
	for k := range b {
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: 3})
		for _, j := range b.neighbours(k) {
			entries = append(entries, reference.Entry{Row: k, Column: j, Value: 1})
		}
	}
	return reference.NewMatrix(len(b), len(b), entries)
}
