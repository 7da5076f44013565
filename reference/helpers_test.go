package reference_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// must is for inputs that a test knows to be good.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func matrix(rows ...[]float64) *reference.Matrix { return must(reference.DenseMatrix(rows)) }

func quadratic(rows ...[]float64) *reference.Quadratic {
	return must(reference.NewQuadratic(matrix(rows...), nil))
}

// clique is the n×n Q with one value on its diagonal and another off it.
func clique(n int, diagonal, other float64) *reference.Quadratic {
	return quadratic(fill(n, n, func(i, j int) float64 {
		if i == j {
			return diagonal
		}
		return other
	})...)
}

func fill(rows, columns int, entry func(i, j int) float64) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		for j := range columns {
			m[i] = append(m[i], entry(i, j))
		}
	}
	return m
}

func gaussian(seed uint64, rows, columns int) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	return fill(rows, columns, func(_, _ int) float64 { return random.NormFloat64() })
}

func problem(spec reference.Spec) *reference.Problem { return must(reference.NewProblem(spec)) }

func everySchedule() map[string]reference.Schedule {
	return map[string]reference.Schedule{
		"fresh": reference.Fresh(), "stalest": reference.Stalest(), "sawtooth": reference.Sawtooth(),
		"random": reference.Random(1), "infrequent": reference.Infrequent(1),
	}
}

// wantError requires an error that holds want, or none if want is empty.
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}
