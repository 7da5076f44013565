package certify

import (
	"slices"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

func TestLoadsAreTheSameStoredOrNot(t *testing.T) {
	q := fixture.Must(reference.DenseMatrix([][]float64{{4, -1}, {-1, 6}}))
	delays := fixture.Must(reference.DenseMatrix([][]float64{{0, 3}, {2, 1}}))
	p := fixture.Must(reference.NewProblem(reference.Spec{Objective: fixture.Must(reference.NewQuadratic(q, []float64{0, 0})), Delays: delays}))
	stored, unstored := newLoads(p, q), newLoads(p, q)
	unstored.stored = nil
	for _, w := range []*loads{stored, unstored} {
		for k, want := range [][]float64{{2, 3}, {3, 9}} {
			if _, got := w.Row(k); !slices.Equal(got, want) || w.own(k) != want[k] {
				t.Errorf("row %d is %v with %v on the diagonal, want %v", k, got, w.own(k), want)
			}
		}
	}
}
