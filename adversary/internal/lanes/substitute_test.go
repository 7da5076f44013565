package lanes

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// With whole numbers and pivots of 1 or 2 nothing is rounded, so the solution must come back exactly.
func TestSubstituteAndItsTwinsSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tuned, _ := fastest()
	for n := 1; n <= 12; n++ {
		first, want := make([]int, n), make([][4]float64, n)
		var factor []float64
		lower := make([][]float64, n)
		for i := range n {
			first[i], lower[i] = random.IntN(i+1), make([]float64, n)
			for j := first[i]; j < i; j++ {
				lower[i][j] = float64(random.IntN(7) - 3)
			}
			lower[i][i] = float64(1 + random.IntN(2))
			factor = append(append(factor, lower[i][first[i]:i]...), 1/lower[i][i])
			for l := range want[i] {
				want[i][l] = float64(random.IntN(19) - 9)
			}
		}
		b, noisy := make([][4]float64, n), make([][4]float64, n)
		for i := range n {
			for j := range n * n {
				subtractScaled(&b[i], -lower[i][j%n]*lower[j/n][j%n], &want[j/n])
			}
			noisy[i] = [4]float64{random.Float64(), random.Float64(), random.Float64(), random.Float64()}
		}
		got, twin := make([][4]float64, n), make([][4]float64, n)
		Substitute(first, factor, got, b)
		if !slices.Equal(got, want) {
			t.Errorf("%d rows: got %v, want %v", n, got, want)
		}
		tuned.substitute(first, factor, got, noisy)
		substitutePlain(first, factor, twin, noisy)
		if !slices.Equal(got, twin) {
			t.Errorf("%d rows: got %v, but the twin gives %v", n, got, twin)
		}
	}
}
