package tune

import (
	"context"
	"errors"
	"math"

	"example.com/stalemate/proofs/ordering"
	"example.com/stalemate/reference"
)

// flat is an eigenvalue of a matrix with a unit diagonal that float64 cannot tell from 0.
const flat = 1e-13

// A pencil is S·Q·S − λI for a diagonal S, laid out for Cholesky factors.
type pencil struct {
	envelope
	entries, factor []float64
}

// newPencil takes the squares of S. It returns nil if a factor is too costly.
func newPencil(q *reference.Matrix, squares []float64, effort float64) *pencil {
	places, first := make([]int, len(squares)), make([]int, len(squares))
	for place, k := range ordering.Narrow(q) {
		places[k], first[place] = place, place
	}
	for e := range q.Entries() {
		first[places[e.Row]] = min(first[places[e.Row]], places[e.Column])
	}
	p := &pencil{envelope: newEnvelope(first)}
	if p.factorCost() > factorLimit*effort || p.size() > cellLimit {
		return nil
	}
	p.entries, p.factor = make([]float64, p.size()), make([]float64, p.size())
	for e := range q.Entries() {
		if places[e.Column] <= places[e.Row] {
			p.entries[p.index(places[e.Row], places[e.Column])] = e.Value * math.Sqrt(squares[e.Row]) * math.Sqrt(squares[e.Column])
		}
	}
	return p
}

func (p *pencil) exceeds(eigenvalue float64) bool {
	copy(p.factor, p.entries)
	for row := range p.first {
		p.factor[p.index(row, row)] -= eigenvalue
	}
	return p.factorise(p.factor)
}

// NearlySingular reports whether Q is found not to be definite, given 1/Q_kk. It is false if that is too costly to tell.
func NearlySingular(q *reference.Matrix, inverseDiagonal []float64, effort float64) bool {
	p := newPencil(q, inverseDiagonal, effort)
	return p != nil && !p.exceeds(flat)
}

// LeastEigenvalue returns that of ΓQ, from below and to 2%, for stepsizes that keep the greatest under 2. It is 0 if Q is not definite.
func LeastEigenvalue(ctx context.Context, q *reference.Matrix, stepsizes []float64, effort float64) (float64, error) {
	p := newPencil(q, stepsizes, effort)
	if p == nil {
		return 0, errors.New("its Cholesky factor is too costly")
	}
	const precision = 1.02
	low, high := flat*flat, 2.0
	if !p.exceeds(low) {
		return 0, nil
	}
	for high > low*precision && ctx.Err() == nil {
		if middle := math.Sqrt(low * high); p.exceeds(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low, ctx.Err()
}
