package certify

import (
	"context"

	"example.com/stalemate/reference"
)

// Limits on forming a regression's A'A, at effort 1.
const (
	hessianWork    = 2e8 // in multiply-adds
	hessianEntries = 3e6 // each takes the checker about 200 bytes
)

// hessian returns a quadratic's Q, or a regression's Hessian where every sample has
// its greatest curvature. It is nil if that is too large to form.
func (s *search) hessian() *reference.Matrix {
	if s.formed {
		return s.q
	}
	if f := s.p.Describe(); f.Quadratic != nil {
		s.q = f.Quadratic.Q()
	} else if f.Regression != nil {
		s.q = normalMatrix(s.ctx, f.Regression, s.options.Effort)
	}
	if s.q == nil {
		s.note("Skipped contraction and shaped, because A'A is too costly to form or overflows.")
	}
	s.formed = true
	return s.q
}

// normalMatrix returns nil if the matrix is too costly, or if ctx ends first.
func normalMatrix(ctx context.Context, f *reference.Regression, effort float64) *reference.Matrix {
	work, longest := 0.0, 0.0
	for sample := range f.B() {
		columns, _ := f.A().Row(sample)
		pairs := float64(len(columns)) * float64(len(columns))
		work, longest = work+pairs, max(longest, pairs)
	}
	if work > hessianWork*effort || longest > hessianEntries*effort {
		return nil
	}
	var entries []reference.Entry
	byColumn, curvature := f.A().Transpose(), f.Weight()*f.Loss().Facts().GreatestCurvature
	places := make([]int, f.Dim()) // where each column was last seen in entries
	for k := range f.Dim() {
		places[k] = len(entries)
		if float64(len(entries)) > hessianEntries*effort || ctx.Err() != nil {
			return nil
		}
		entries = append(entries, reference.Entry{Row: k, Column: k, Value: f.Ridge()})
		samples, weights := byColumn.Row(k)
		for at, sample := range samples {
			columns, values := f.A().Row(sample)
			for e, l := range columns {
				if found := entries[places[l]]; found.Row != k || found.Column != l {
					places[l], entries = len(entries), append(entries, reference.Entry{Row: k, Column: l})
				}
				entries[places[l]].Value += curvature * weights[at] * values[e]
			}
		}
	}
	q, _ := reference.NewMatrix(f.Dim(), f.Dim(), entries) // nil if an entry overflowed
	return q
}
