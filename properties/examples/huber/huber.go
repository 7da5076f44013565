// Package huber is an objective of a user's own, and its tests put it through the paper's claims.
//
//	go test ./properties/examples/huber -v                   # every claim holds
//	go test ./properties/examples/huber -fault gradient      # a gradient that does not match f
//	go test ./properties/examples/huber -fault lipschitz     # constants L_ij ten times too small
package huber

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A fit is the robust regression
//
//	f(x) = Σ_k huber(a_k'x − b_k),
//
// where huber(r) is ½r² up to |r| = δ, and goes on from there in a straight line.
type fit struct {
	samples [][]float64 // a_k
	targets []float64   // b_k
	delta   float64
}

func (f fit) Dim() int { return len(f.samples[0]) }

func (f fit) Value(x []float64) float64 {
	sum := 0.0
	for k, sample := range f.samples {
		size := math.Abs(floats.Dot(sample, x) - f.targets[k])
		curved := min(size, f.delta)
		sum += curved * (size - curved/2)
	}
	return sum
}

func (f fit) Gradient(dst, x []float64, first int) {
	clear(dst)
	for k, sample := range f.samples {
		residual := floats.Dot(sample, x) - f.targets[k]
		slope := max(-f.delta, min(residual, f.delta))
		floats.AddScaled(dst, slope, sample[first:first+len(dst)])
	}
}

// Lipschitz gives L_ij = Σ_k |a_ki a_kj|, since the loss has a curvature from 0 to 1.
func (f fit) Lipschitz(blocks []int) (*reference.Matrix, error) {
	if len(blocks) != f.Dim() {
		return nil, errors.New("each agent must have one variable")
	}
	var entries []reference.Entry
	for _, sample := range f.samples {
		for i := range sample {
			for j := range sample {
				entries = append(entries, reference.Entry{Row: i, Column: j, Value: math.Abs(sample[i] * sample[j])})
			}
		}
	}
	return reference.NewMatrix(f.Dim(), f.Dim(), entries)
}

// Accuracy implements properties.Accurate, and could be left out for the default
// of 10⁻¹². A few dozen roundings of float64 lose less than this.
func (fit) Accuracy() float64 { return 1e-14 }
