package arith

import (
	"math"
	"math/rand/v2"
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
