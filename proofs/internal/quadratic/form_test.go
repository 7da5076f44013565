package quadratic

import (
	"errors"
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
)

func TestAFormAndItsRange(t *testing.T) {
	meter := work.NewMeter(t.Context(), 1e6)
	f := prooftest.Must(New(meter, prooftest.Quadratic(t, [][]float64{{3}}, []float64{-7})))(t)
	x := []exact.Number{exact.Float(2)}
	if value, gradient, err := f.At(meter, x, exact.Power(0)); err != nil || value.Float() != -8 || gradient[0].Float() != -1 {
		t.Errorf("got %v and %v, %v", value.Float(), gradient[0].Float(), err)
	}
	if low, high, err := f.Range(meter, x, exact.Float(0.5)); err != nil || low.Float() != -8-0.5-0.75 || high.Float() != -8+0.5+0.75 {
		t.Errorf("got %v to %v, %v", low.Float(), high.Float(), err)
	}
}

func TestNormalEquationsAreRoundedByARelativeAmountOrRefused(t *testing.T) {
	form := func(square float64) (*Form, error) {
		return New(work.NewMeter(t.Context(), 1e6), prooftest.LeastSquares(t, [][]float64{{math.Sqrt(square)}}, []float64{0}, 0))
	}
	prooftest.Edge(t, "the least entry", 0x1p-1021, false, func(square float64) bool {
		_, err := form(square)
		return !errors.Is(err, ErrUnsupported)
	})
	prooftest.Bound(t, "the rounding of Q", prooftest.Must(form(math.MaxFloat64/2))(t).Rounding, 0x1p-52)
}
