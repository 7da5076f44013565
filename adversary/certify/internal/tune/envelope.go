package tune

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A quad holds one entry of each of four vectors, which share every pass over a factor.
type quad = [4]float64

// An envelope lays out a lower triangle, each row from its first nonzero to the diagonal.
type envelope struct {
	first []int // the first column of each row
	start []int // where each row is stored, and then the size
}

func newEnvelope(first []int) envelope {
	start := make([]int, len(first)+1)
	for i, from := range first {
		start[i+1] = start[i] + i - from + 1
	}
	return envelope{first, start}
}

func (e envelope) size() int { return e.start[len(e.first)] }

func (e envelope) index(row, column int) int { return e.start[row] + column - e.first[row] }

const (
	// callWork is what a short inner product costs beyond its terms, in multiply-adds.
	callWork = 10
	// Products of entries under negligible would soon be subnormal, which is slow.
	negligible = 1e-40
)

// factorCost estimates the multiply-adds of a factorisation.
func (e envelope) factorCost() float64 {
	reach := make([]float64, len(e.first)+1)
	for i, from := range e.first {
		reach[from]++
		reach[i+1]--
	}
	cost, height := 0.0, 0.0
	for _, change := range reach {
		height += change
		cost += height * (height/2 + callWork)
	}
	return cost
}

// factorise replaces a by its Cholesky factor, with the diagonal inverted, and
// reports whether it is definite.
func (e envelope) factorise(a []float64) bool {
	for i, first := range e.first {
		row := a[e.start[i]:e.start[i+1]]
		for j := first; j < i; j++ {
			from, pivot := max(first, e.first[j]), e.start[j+1]-1
			entry := (row[j-first] - floats.Dot(row[from-first:j-first], a[e.index(j, from):pivot])) * a[pivot]
			if math.Abs(entry) < negligible {
				entry = 0
			}
			row[j-first] = entry
		}
		pivot := row[i-first] - floats.Dot(row[:i-first], row[:i-first])
		if !(pivot > 0) || math.IsInf(pivot, 0) {
			return false
		}
		row[i-first] = 1 / math.Sqrt(pivot)
	}
	return true
}
