package certify

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/krylov"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// levelShare is a row's surplus, as a share of its diagonal, that is only rounding.
const levelShare = 0x1p-40

// consensusWeights returns equal weights if Q is like a graph's Laplacian: it is diagonally
// dominant up to rounding, and some connected part of it has no surplus in any row. No weights
// then shrink by a margin that a solve in float64 could find.
func (s *search) consensusWeights(q *reference.Matrix) (proof proofs.Multipliers, level bool) {
	n, _ := q.Dims()
	for k := range n {
		if _, values := q.Row(k); floats.Norm(values, 1) > (2+levelShare)*q.At(k, k) {
			return proof, false
		}
	}
	surplus, corrections := make([]float64, n), make([]float64, n)
	for k := range surplus {
		surplus[k] = exactSurplus(q, k)
	}
	parts := connectedParts(q)
	hasSurplus := func(k int) bool { return surplus[k] > levelShare*q.At(k, k) }
	if !slices.ContainsFunc(parts, func(part []int) bool { return !slices.ContainsFunc(part, hasSurplus) }) {
		return proof, false
	}
	proof.Weights = ones(n)
	for _, part := range parts {
		if slices.ContainsFunc(part, func(k int) bool { return surplus[k] < 0 }) {
			s.spreadSurplus(corrections, q, part, surplus)
			proof.Corrections = corrections
		}
	}
	return proof, true
}

// exactSurplus returns Q_kk − Σ_{l≠k} |Q_kl|, rounded once.
func exactSurplus(q *reference.Matrix, k int) float64 {
	const exactBits = 2200 // more than the whole range of float64
	sum := new(big.Float).SetPrec(exactBits)
	columns, values := q.Row(k)
	for e, value := range values {
		if columns[e] != k {
			value = -math.Abs(value)
		}
		sum.Add(sum, big.NewFloat(value))
	}
	surplus, _ := sum.Float64()
	return surplus
}

func connectedParts(q *reference.Matrix) (parts [][]int) {
	n, _ := q.Dims()
	seen := make([]bool, n)
	for root := range n {
		if seen[root] {
			continue
		}
		part := []int{root}
		seen[root] = true
		for next := 0; next < len(part); next++ {
			neighbours, _ := q.Row(part[next])
			for _, k := range neighbours {
				if !seen[k] {
					seen[k] = true
					part = append(part, k)
				}
			}
		}
		parts = append(parts, part)
	}
	return parts
}

// spreadSurplus sets the corrections δ of a connected part in which rounding has left some rows
// short. With M the comparison matrix, M(1 + δ) = surplus + Mδ, so it solves for a δ that gives
// every row an equal share of the part's total.
func (s *search) spreadSurplus(corrections []float64, q *reference.Matrix, part []int, surplus []float64) {
	places, wanted, entries := map[int]int{}, make([]float64, len(part)), 0
	for place, k := range part {
		places[k], wanted[place] = place, -surplus[k]
		columns, _ := q.Row(k)
		entries += len(columns)
	}
	share := -floats.Sum(wanted) / float64(len(part))
	floats.AddConst(share, wanted)
	solver := krylov.NewConjugateGradients(func(product, v []float64) {
		for place, k := range part {
			product[place] = 2 * q.At(k, k) * v[place]
			columns, values := q.Row(k)
			for e, l := range columns {
				product[place] -= math.Abs(values[e]) * v[places[l]]
			}
		}
	}, wanted)
	for range s.solverSteps(entries, len(part)) {
		if floats.Max(solver.Residual) < enoughResidual*share || s.ctx.Err() != nil || !solver.Step() {
			break
		}
	}
	for place, k := range part {
		corrections[k] = solver.X[place]
	}
}
