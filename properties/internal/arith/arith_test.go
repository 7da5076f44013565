package arith

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func holds(b Ball, x Exact) bool {
	miss := Norm([]Exact{x.Sub(Of[Exact](b.Mid))})
	return !miss.Exceeds(Of[Exact](b.Radius))
}

// formula cancels, so that early errors matter.
func formula[T Number[T]](v []T) T {
	a := Dot(v[:3], v[3:6]).Sub(v[0].Mul(v[3]))
	return Norm([]T{Half(a).Sub(Times(3, v[6]))}).Div(v[7].Mul(v[7]).Add(Of[T](0.1))).Mul(a)
}

func TestBallsHoldTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		balls, exact := make([]Ball, 8), make([]Exact, 8)
		for k := range balls {
			mid := math.Ldexp(random.NormFloat64(), random.IntN(40)-20)
			balls[k] = Ball{mid, math.Abs(mid) * []float64{0, 0, 1e-12, 1e-3}[random.IntN(4)]}
			exact[k] = Of[Exact](mid).Add(Times(2*random.IntN(2)-1, Of[Exact](balls[k].Radius)))
		}
		if b := formula(balls); !holds(b, formula(exact)) {
			t.Fatalf("%v misses the exact result for %v", b, balls)
		}
		if length := Norm(balls); Dot(exact, exact).Exceeds(Of[Exact](length.Upper()).Mul(Of[Exact](length.Upper()))) {
			t.Fatalf("%v is short of the norm of %v", length, balls)
		}
	}
}

func TestExceedsNeedsMoreThanRounding(t *testing.T) {
	sum := Ball{Mid: 0.1}.Add(Ball{Mid: 0.2})
	if sum.Exceeds(Ball{Mid: 0.3}) || !sum.Exceeds(Ball{Mid: 0.3 - 1e-15}) {
		t.Errorf("0.1 + 0.2 is %v", sum)
	}
	if !Of[Exact](0.1).Add(Of[Exact](0.2)).Exceeds(Of[Exact](0.3)) {
		t.Error("the float64 nearest 0.3 is below the exact sum")
	}
}

func TestDyadicShortcutsAgreeWithRationals(t *testing.T) {
	numbers := Vector[Exact]([]float64{1, -1, 0.1, -0.1, 0.75, 0.25, 96, -1e-300, 3e200})
	for _, a := range append(numbers, numbers[0].Div(numbers[2])) {
		for _, b := range numbers {
			got := []string{a.Add(b).rat().String(), a.Mul(b).rat().String()}
			want := []string{new(big.Rat).Add(a.value, b.value).String(), new(big.Rat).Mul(a.value, b.value).String()}
			if !slices.Equal(got, want) {
				t.Errorf("the sum and product of %v and %v are %v, not %v", a.value, b.value, got, want)
			}
		}
	}
}
