package unbounded

import (
	"math/big"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
)

func TestOutgrowsNeedsAnExcitedEigenvalueOutsideTheCircle(t *testing.T) {
	const places = 200
	balls := func(xs []float64) []ball {
		var column []ball
		for _, x := range xs {
			column = append(column, ball{exact.Float(x).Scaled(places), big.NewInt(2)})
		}
		return column
	}
	for name, c := range map[string]struct {
		columns [][]float64
		d       []float64
		want    bool
	}{
		"barely unstable": {[][]float64{{1.001, 0}, {0, 1}}, []float64{1e-9, 1}, true},
		"a spiral":        {[][]float64{{0.8, 0.61}, {-0.61, 0.8}}, []float64{1, 0}, true},
		"not excited":     {[][]float64{{1.001, 0}, {0, 1}}, []float64{0, 1}, false},
		"a rotation":      {[][]float64{{0, 1}, {-1, 0}}, []float64{1, 0}, false},
		"a transient":     {[][]float64{{0.999, 0}, {1e12, 0.999}}, []float64{0, 1}, false},
		"a flip":          {[][]float64{{-1, 0}, {1e6, -1}}, []float64{0, 1}, false},
	} {
		m, got := ballMatrix{[][]ball{balls(c.columns[0]), balls(c.columns[1])}, places}, false
		for range 16 {
			got, m = got || m.outgrows(balls(c.d)), m.squared()
		}
		if got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
