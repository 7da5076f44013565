package semidefinite_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

const laplacian = "Q: [[0.3, -0.1, -0.2], [-0.1, 0.4, -0.3], [-0.2, -0.3, 0.5]]\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func Example() {
	p := must(problemfile.Parse("consensus", []byte(laplacian+"delays: 2")))
	fmt.Println(errors.Is(proofs.BoundedBelow(context.Background(), p), proofs.ErrUnbounded))
	p, note, err := semidefinite.Raise(context.Background(), p)
	fmt.Println(note, err, proofs.BoundedBelow(context.Background(), p))
	// Output:
	// true
	// Q is semidefinite only up to rounding, so each diagonal entry was raised by 9.8e-15 of itself; every result and saved file is for that matrix <nil> <nil>
}

// raises reports whether the problem was changed, and holds a change to its bound.
func raises(t *testing.T, p *reference.Problem) bool {
	t.Helper()
	raised, note, err := semidefinite.Raise(t.Context(), p)
	if err != nil || (raised == p) != (note == "") {
		t.Fatalf("got %q, %v", note, err)
	}
	n, before := float64(p.Dim()), p.Objective().(*reference.Quadratic).Q()
	for e := range raised.Objective().(*reference.Quadratic).Q().Entries() {
		old := before.At(e.Row, e.Column)
		if e.Value != old && (e.Row != e.Column || e.Value < old || e.Value > old*(1+(8*n*(n+8)+4)*0x1p-53)) {
			t.Fatalf("%v became %v", old, e)
		}
	}
	return raised != p
}

func TestOnlyRoundingIsMended(t *testing.T) {
	for keys, want := range map[string]bool{
		laplacian:                                    true,
		laplacian + "r: [0.1, 0.2, -0.3]":            true,
		laplacian + "r: [1, 0, 0]":                   false, // f falls along the constants
		laplacian + "r: [1, -1, 1e-5]":               false,
		laplacian + "r: [1, 0, 0]\nlower: 0":         true,
		laplacian + "r: [-1, 0, 0]\nlower: 0":        false,
		laplacian + "lower: -1\nupper: 1":            false, // bounded as it is
		"Q: [[1, -1], [-1, 1]]":                      false,
		"Q: [[1, -1], [-1, 1]]\nr: [1, 0]":           false,
		"Q: [[1, 2, 3], [2, 4, 6], [3, 6, 9]]":       false,
		"Q: [[1, 1], [1, 0.999999999999995]]":        true,
		"Q: [[1, 1], [1, 0.9999999999999]]":          false,
		"Q: [[1e-30, 1], [1, 9.999999999999995e29]]": true,
		"Q: [[1, 0], [0, -1e-300]]":                  false,
		"Q: [[1, 1e-20], [1e-20, 0]]":                false,
	} {
		if got := raises(t, must(problemfile.Parse("p", []byte(keys+"\ndelays: 1")))); got != want {
			t.Errorf("%s\nraised: %v", keys, got)
		}
	}
}

func TestLaplaciansAndGramMatricesEndUpBounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{3, 5, 12, 40} {
		var graph, gram []reference.Entry
		for k := range 3 * n {
			i, j, w := k%n, (k+1+random.IntN(n-1))%n, math.Exp(3*random.NormFloat64())
			graph = append(graph, reference.Entry{Row: i, Column: i, Value: w}, reference.Entry{Row: j, Column: j, Value: w},
				reference.Entry{Row: i, Column: j, Value: -w}, reference.Entry{Row: j, Column: i, Value: -w})
		}
		for range n / 2 {
			sample := make([]float64, n)
			for i := range sample {
				sample[i] = math.Ldexp(random.NormFloat64()+float64(n%3), i%20)
			}
			for k := range n * n {
				gram = append(gram, reference.Entry{Row: k / n, Column: k % n, Value: sample[k/n] * sample[k%n]})
			}
		}
		for kind, entries := range [][]reference.Entry{graph, gram} {
			q, x, r := must(reference.NewMatrix(n, n, entries)), make([]float64, n), make([]float64, n)
			for k := range x {
				x[k] = random.NormFloat64()
			}
			for k := range r {
				r[k] = q.RowDot(k, x)
			}
			p := must(reference.NewProblem(reference.Spec{Objective: must(reference.NewQuadratic(q, r))}))
			if !raises(t, p) && proofs.BoundedBelow(t.Context(), p) != nil {
				t.Errorf("kind %d with %d variables is still refused", kind, n)
			}
		}
	}
}
