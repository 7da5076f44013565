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

func margins(t *testing.T, rows [][]float64, relative float64) ([]float64, error) {
	return Margins(work.NewMeter(t.Context(), 1e10), prooftest.Must(reference.DenseMatrix(rows))(t), relative)
}

// exceeds decides A ≻ diag(margins) exactly, by Sylvester's criterion.
func exceeds(t *testing.T, a [][]float64, margins []float64) bool {
	var rows [][]exact.Number
	for k, row := range a {
		rows = append(rows, exact.Floats(row))
		rows[k][k] = rows[k][k].Sub(exact.Float(margins[k]))
	}
	e := exact.NewElimination(rows)
	for k := range rows {
		if e.Sign(k, k) <= 0 {
			return false
		}
		if err := e.Pivot(work.NewMeter(t.Context(), 1e10), k, k); err != nil {
			t.Fatal(err)
		}
	}
	return true
}

func TestMarginsHoldExactlyAtTheEdgeOfSingularity(t *testing.T) {
	proved := 0
	for seed := range 600 {
		random := prooftest.Rand(seed)
		n, ridge := 2+random.IntN(6), math.Ldexp(1, -30-random.IntN(28))
		a := prooftest.Gram(prooftest.Data(random, n-1, n))
		for k := range a {
			a[k][k] *= 1 + ridge
			unit := math.Ldexp(1, random.IntN(800)-400)
			for j := range a {
				a[k][j] *= unit
				a[j][k] *= unit
			}
		}
		switch m, err := margins(t, a, 0); {
		case err == nil && !exceeds(t, a, m):
			t.Fatalf("seed %d: the margins %v are false", seed, m)
		case err == nil:
			proved++
		case ridge > 1e-11:
			t.Errorf("seed %d, ridge %g: %v", seed, ridge, err)
		}
	}
	if proved == 600 {
		t.Error("no matrix was near enough to singular")
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		a        [][]float64
		relative float64
	}{
		"singular":          {[][]float64{{1, 3}, {3, 9}}, 0},
		"negative diagonal": {[][]float64{{1, 0}, {0, -1e-300}}, 0},
		"zero row":          {[][]float64{{1, 0}, {0, 0}}, 0},
		"overflow":          {[][]float64{{1e-300, 1e300}, {1e300, 1e-300}}, 0},
		"too uncertain":     {prooftest.Clique(2, 0.99), 0.01},
	} {
		if m, err := margins(t, c.a, c.relative); !errors.Is(err, ErrNotProved) {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
	}
}

func TestOrderingRecoversAShuffledBandWithAHub(t *testing.T) {
	const n = 5000
	place := prooftest.Rand(1).Perm(n + 1)
	entries := []reference.Entry{{Row: place[n], Column: place[n], Value: n}}
	for e := range prooftest.Banded(t, n, 6.5, -4, 1).Entries() {
		entries = append(entries, reference.Entry{Row: place[e.Row], Column: place[e.Column], Value: e.Value})
	}
	for _, k := range place[:n] {
		entries = append(entries, reference.Entry{Row: k, Column: place[n], Value: 0.1}, reference.Entry{Row: place[n], Column: k, Value: 0.1})
	}
	m, err := Margins(work.NewMeter(t.Context(), 1e7), prooftest.Must(reference.NewMatrix(n+1, n+1, entries))(t), 0)
	if err != nil || m[place[0]] < 0.05 || m[place[0]] > 0.5 { // the band's least eigenvalue is just over ½
		t.Fatalf("got %v, %v", m[:min(len(m), 1)], err)
	}
}

// An order that left out a row would prove only the rest of the matrix definite.
func TestOnlyAPermutationIsAnOrder(t *testing.T) {
	meter, a := work.NewMeter(t.Context(), 1e9), prooftest.Banded(t, 3, 2, 1)
	prooftest.Must(newFactorInOrder(meter, a, []int{2, 0, 1}))(t)
	for _, order := range [][]int{{0, 1}, {0, 1, 1}, {0, 1, 3}, {0, 1, -1}, {0, 1, 2, 0}} {
		if _, err := newFactorInOrder(meter, a, order); !errors.Is(err, ErrNotProved) {
			t.Errorf("%v: got %v", order, err)
		}
	}
}
