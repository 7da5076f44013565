package cholesky

import (
	"errors"
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

func factorOf(t *testing.T, rows [][]float64, shift float64) *factor {
	meter := work.NewMeter(t.Context(), 1e10)
	f := prooftest.Must(newFactor(meter, prooftest.Must(reference.DenseMatrix(rows))(t)))(t)
	if failed := prooftest.Must(f.factorise(meter, shift))(t); failed >= 0 {
		t.Fatalf("pivot %d is not positive", failed)
	}
	return f
}

func TestResidualBoundsTheExactOne(t *testing.T) {
	closest := 0.0
	for seed := range 300 {
		random := prooftest.Rand(seed)
		n, shift := 1+seed%7, random.Float64()/1000
		a := prooftest.Gram(prooftest.Data(random, 4*n, n))
		f := factorOf(t, a, shift)
		for i, k := range f.order {
			var rowSum exact.Number
			for j, l := range f.order { // the matrix is dense, so every row of L begins at 0
				shared := min(i, j) + 1
				entry := exact.Float(a[k][l]).Shift(f.scale[k] + f.scale[l]).Sub(exact.Dot(exact.Floats(f.rows[i][:shared]), exact.Floats(f.rows[j][:shared])))
				if i == j {
					entry = entry.Sub(exact.Float(shift))
				}
				rowSum = rowSum.Add(entry.Abs())
			}
			closest = max(closest, rowSum.Float()/f.residual(0))
		}
	}
	if closest > 1 || closest < 0.2 {
		t.Errorf("the exact residual came to %v of its bound", closest)
	}
}

// Here L = [1 0; ½ 1] in some order, with no rounding, so each term of the bound is known.
func TestResidualHasEveryTerm(t *testing.T) {
	f := factorOf(t, [][]float64{{1.25, 0.5}, {0.5, 1.25}}, 0.25)
	const product, given = 1.5, 1.75 // the greatest row sums of |L||L'| and of |A|
	for _, relative := range []float64{0, 0x1p-50, 0.125} {
		bare := 4*0x1p-52*product + (relative+0x1p-52)*given
		if got := f.residual(relative) / bare; got < 1+0x1p-21 || got > 1+0x1p-19 {
			t.Errorf("relative %v: the bound is %v times its terms", relative, got)
		}
	}
}

// The least eigenvalue is 0.01, and the margins are sought at 0.7 of it.
func TestUncertainEntriesComeOffTheMargins(t *testing.T) {
	const limit = 0.007 / 1.99
	for share, want := range map[float64]bool{0.5: true, 0.99: true, 1.01: false} {
		m, err := margins(t, prooftest.Clique(2, 0.99), share*limit)
		if (err == nil) != want || want && math.Abs(m[0]/(0.007*(1-share*(1+0x1p-20)))-(1-0x1p-20)) > 0x1p-22 {
			t.Errorf("at %v of the limit: got %v, %v", share, m, err)
		}
	}
}

func TestMarginsStayInTheNormalRange(t *testing.T) {
	for size, want := range map[float64]bool{0x1p-1020: true, 0x1p-1021: false, 0x1p1023: true} {
		if m, err := margins(t, [][]float64{{size}}, 0); (err == nil) != want || want && !(m[0] > size/2 && m[0] < size) {
			t.Errorf("[%v]: got %v, %v", size, m, err)
		}
	}
}

// Dropping an entry is paid for by the absolute error, which must be far above the greatest that is dropped.
func TestOnlyNegligibleEntriesAreDropped(t *testing.T) {
	for coupling, want := range map[float64]float64{0x1p-500: 0x1p-500, 0x1p-501: 0} {
		if got := factorOf(t, prooftest.Clique(2, coupling), 0).rows[1][0]; got != want {
			t.Errorf("%v became %v", coupling, got)
		}
	}
	if got := (&factor{}).residual(0); got < 2*maxEnvelope*negligible || got > 0x1p-300 {
		t.Errorf("the absolute error is %v", got)
	}
}

func TestAFactorThatCannotBePaidForIsNotBegun(t *testing.T) {
	a := prooftest.Must(reference.DenseMatrix(prooftest.Clique(40, 0.01)))(t)
	const cost = 50*(40+1600) + 820*820/321.0
	for limit, want := range map[float64]error{cost + 1: nil, cost - 1: work.ErrTooCostly} {
		if _, err := newFactor(work.NewMeter(t.Context(), limit), a); !errors.Is(err, want) {
			t.Errorf("with %v units: got %v, want %v", limit, err, want)
		}
	}
}
