package semidefinite_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/semidefinite"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

const (
	laplacian = "Q: [[0.3, -0.1, -0.2], [-0.1, 0.4, -0.3], [-0.2, -0.3, 0.5]]\n"
	rankOne   = "Q: [[1, 1, 1], [1, 0.9999999999999999, 1], [1, 1, 1]]\n"
	third     = "lower: [-.inf, -.inf, 1]\nupper: [.inf, .inf, 2]" // bounds only the third variable
)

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
	// Q is semidefinite, and f bounded below, only up to rounding. So Q was mended by raising 1 of its 3 diagonal entries, by at most 1.9e-16 of their size. Every result and saved file is for that matrix. <nil> <nil>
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

		laplacian + "r: [1, -1, 1e-12]":                                 false,
		laplacian + "r: [1, 0, 0]\nl1: 1":                               true,
		laplacian + "r: [4, 0, 0]\nl1: 1":                               false,
		"Q: [[1, -1, 0], [-1, 2, -1], [0, -1, 1]]\nr: [0.1, 0.2, -0.3]": true,

		// Neither a large term elsewhere, nor a bounded variable, nor l1 hides a fall.
		"Q: [[1, -1, 0], [-1, 1, 0], [0, 0, 1]]\nr: [1, 1, 1e8]":                           false,
		"Q: [[0.3, -0.3, 0], [-0.3, 0.29999999999999993, 0], [0, 0, 1]]\nr: [1, 1, 1e20]":  false,
		"Q: [[0.3, -0.3, 0], [-0.3, 0.29999999999999993, 0], [0, 0, 1]]\nr: [1, -1, 1e20]": true,
		"Q: [[1, -1, 1], [-1, 1, 0], [1, 0, 0]]\n" + third:                                 false,
		"Q: [[0.3, -0.3, 1], [-0.3, 0.29999999999999993, 0], [1, 0, 0]]\n" + third:         false,
		"Q: [[0.3, -0.3, 1], [-0.3, 0.29999999999999993, -1], [1, -1, 0]]\n" + third:       true,
		"Q: [[1, 3, 1], [3, 8.999999999999998, 1], [1, 1, 0]]\n" + third:                   false,
		"Q: [[1, 3, 1], [3, 8.999999999999998, 3], [1, 3, 0]]\n" + third:                   true,
		"Q: [[1, 1, 1], [1, 1, 1], [1, 1, 1]]\nr: [1, -1, 5]\nl1: [0, 0, 100]":             false,
		rankOne + "r: [1, -1, 5]\nl1: [0, 0, 100]":                                         false,
		rankOne + "r: [1, 1, 5]\nl1: [0, 0, 100]":                                          true,
		rankOne + "r: [1, 1, 0.5]\nlower: [-.inf, -.inf, 0]":                               false,
		rankOne + "r: [1, 1, 1.5]\nlower: [-.inf, -.inf, 0]":                               true,
		rankOne + "r: [1, 1, 1.0000000001]":                                                false,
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

// TestMendingAgreesWithWholeNumbers scales problems in small whole numbers by 0.1, which rounds
// them. Each has a ray that falls by construction, or a minimiser by construction.
func TestMendingAgreesWithWholeNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	whole := func(most int) float64 { return float64(random.IntN(2*most+1) - most) }
	mended := 0
	for trial := range 400 {
		n, falls := 3+random.IntN(5), trial%2 == 0
		ray := make([]float64, n)
		for k := range ray {
			ray[k] = whole(2)
		}
		ray[0] = 1
		// Every sample is orthogonal to the ray, so Q = A'A is flat along it.
		var entries []reference.Entry
		r := make([]float64, n)
		for range 1 + random.IntN(n) {
			sample, target := make([]float64, n), whole(5)
			for k := 1; k < n; k++ {
				sample[k] = whole(3)
				sample[0] -= sample[k] * ray[k]
			}
			for k := range n * n {
				entries = append(entries, reference.Entry{Row: k / n, Column: k % n, Value: 0.1 * sample[k/n] * sample[k%n]})
			}
			floats.AddScaled(r, target, sample)
		}
		// Bounds leave the ray feasible. They and l1 hold back what is added to r here.
		spec := reference.Spec{L1: make([]float64, n)}
		for k := range n {
			spec.L1[k] = float64(random.IntN(3) * random.IntN(2))
			r[k] += spec.L1[k] * whole(1) / 2
			box := reference.Box{Lower: []float64{math.Inf(-1)}, Upper: []float64{math.Inf(1)}}
			if ray[k] >= 0 && random.IntN(3) == 0 {
				box.Lower[0] = 0
				r[k]++
			}
			spec.Sets = append(spec.Sets, box)
		}
		if falls {
			slope := floats.Dot(r, ray)
			for k, weight := range spec.L1 {
				slope += weight * math.Abs(ray[k])
			}
			r[0] -= slope + math.Pow10(-random.IntN(5))
		}
		spec.Objective = must(reference.NewQuadratic(must(reference.NewMatrix(n, n, entries)), r))
		p := must(reference.NewProblem(spec))
		switch raised := raises(t, p); {
		case raised && falls:
			t.Errorf("trial %d was mended, but falls along %v", trial, ray)
		case raised:
			mended++
		case !falls && proofs.BoundedBelow(t.Context(), p) != nil:
			t.Errorf("trial %d has a minimiser but for rounding, and was not mended: %v", trial, proofs.BoundedBelow(t.Context(), p))
		}
	}
	if mended < 100 {
		t.Errorf("only %d were mended", mended)
	}
}
