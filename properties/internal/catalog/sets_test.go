package catalog

import (
	"testing"

	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference"
)

// A kind that package reference gains fails here until the checks can judge it.
func TestEachKindOfSetHasAShape(t *testing.T) {
	outside := arith.Vector[arith.Ball]([]float64{-9, -9})
	for _, kind := range reference.SetKinds() {
		if shape := ShapeOf(kind.New(1, nil), len(outside)); len(shape.Breaches(outside)) == 0 {
			t.Errorf("a %s is described by its hull alone", kind.Key)
		}
	}
}
