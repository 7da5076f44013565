package periodic

import (
	"errors"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/work"
)

func TestAnEnclosureNeedsAContractionThatOutweighsItsErrors(t *testing.T) {
	f := &Map{Radius: -10, meter: work.NewMeter(t.Context(), 1e9)}
	for _, c := range []struct {
		slope, product float64 // I − J, and C times that
		miss           float64
		want           error
	}{
		{slope: 0.5, product: 1.99},
		{slope: 0.5, product: 2, want: hint.ErrNoReturn},
		{slope: 0.5, product: 0.01},
		{slope: 0.5, product: 0, want: hint.ErrNoReturn},
		{slope: 0x1p-57, product: 1},
		{slope: 0x1p-58, product: 1, want: hint.ErrNoReturn},
		{slope: 5 * 0x1p-60, product: 0.625, want: hint.ErrNoReturn}, // the rounding takes exactly all the room
		{slope: 1, product: 1, miss: 0.99 * 0x1p-10},
		{slope: 1, product: 1, miss: 0x1p-10, want: hint.ErrNoReturn},
	} {
		columns, rows := [][]exact.Number{{exact.Float(c.slope)}}, [][]exact.Number{{exact.Float(c.product / c.slope)}}
		if err := f.mapsIntoItself(exact.Float(c.miss), columns, rows); !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
