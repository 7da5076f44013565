package exact

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/stalemate/proofs/internal/work"
)

func rat(a Number) *big.Rat { return a.Rat(Power(0)) }

var floats = rapid.OneOf(
	rapid.Float64(),
	rapid.SampledFrom([]float64{0, 1, -1, math.SmallestNonzeroFloat64, math.MaxFloat64, -math.MaxFloat64}),
	rapid.Map(rapid.IntRange(-1000, 1000), func(k int) float64 { return float64(k) / 7 }),
)

func TestArithmeticAgreesWithRationals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		xs := rapid.SliceOfN(floats, 6, 6).Draw(t, "xs")
		a, b := Float(xs[0]), Float(xs[1])
		var rats []*big.Rat
		for _, x := range xs {
			rats = append(rats, new(big.Rat).SetFloat64(x))
		}
		dot := new(big.Rat)
		for k := range 3 {
			dot.Add(dot, new(big.Rat).Mul(rats[k], rats[k+3]))
		}
		for name, pair := range map[string][2]*big.Rat{
			"Float": {rat(a), rats[0]},
			"Add":   {rat(a.Add(b)), new(big.Rat).Add(rats[0], rats[1])},
			"Sub":   {rat(a.Sub(b)), new(big.Rat).Sub(rats[0], rats[1])},
			"Mul":   {rat(a.Mul(b)), new(big.Rat).Mul(rats[0], rats[1])},
			"Abs":   {rat(a.Abs()), new(big.Rat).Abs(rats[0])},
			"Dot":   {rat(Dot(Floats(xs[:3]), Floats(xs[3:]))), dot},
		} {
			if pair[0].Cmp(pair[1]) != 0 {
				t.Errorf("%s gives %v, want %v", name, pair[0], pair[1])
			}
		}
		if a.Cmp(b) != rats[0].Cmp(rats[1]) || a.Float() != xs[0] || a.Add(b).Float() != xs[0]+xs[1] || a.Mul(b).Float() != xs[0]*xs[1] {
			t.Error("Cmp or Float disagrees with float64")
		}
	})
}

func TestRoundingGoesTheStatedWay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, places := Float(floats.Draw(t, "a")), rapid.IntRange(-70, 200).Draw(t, "places")
		b := Float(floats.Filter(func(x float64) bool { return x != 0 }).Draw(t, "b")).Abs()
		isFloor := func(name string, got, target Number, undo func(Number) Number) {
			if undo(got).Cmp(target) > 0 || undo(got.Add(Power(-places))).Cmp(target) <= 0 || got.Sign() != 0 && Places([]Number{got}) > places {
				t.Errorf("%s gives %v", name, rat(got))
			}
		}
		isFloor("Floor", a.Floor(places), a, func(x Number) Number { return x })
		isFloor("Quo", a.Quo(b, places), a, b.Mul)
		isFloor("Sqrt", a.Abs().Sqrt(places), a.Abs(), func(x Number) Number { return Dot([]Number{x}, []Number{x}) })
		over := math.Abs(a.Over(b))
		if Float(over).Mul(b).Cmp(a.Abs()) > 0 || over < math.MaxFloat64 && Float(math.Nextafter(over, math.Inf(1))).Mul(b).Cmp(a.Abs()) <= 0 {
			t.Errorf("Over gives %v", over)
		}
		if Power(b.Log2()).Cmp(b) <= 0 || Power(b.Log2()-1).Cmp(b) > 0 {
			t.Errorf("Log2 gives %d", b.Log2())
		}
	})
}

func TestEliminationFindsNullVectors(t *testing.T) {
	entries := rapid.Map(rapid.IntRange(-2, 2), func(k int) Number { return Float(float64(k) * 0.3) })
	meter := work.NewMeter(t.Context(), 1e12)
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(t, "n")
		rows := rapid.SliceOfN(rapid.SliceOfN(entries, n+1, n+1), n, n).Draw(t, "rows")
		free := rapid.SliceOfN(entries, n+1, n+1).Draw(t, "free")
		e, pivoted := NewElimination(rows), make([]bool, n+1)
		for i := range rows {
			for j := range pivoted {
				if e.Sign(i, j) != 0 {
					if err := e.Pivot(meter, i, j); err != nil {
						t.Fatal(err)
					}
					pivoted[j] = true
					break
				}
			}
		}
		x, err := e.Complete(meter, free)
		if err != nil {
			t.Fatal(err)
		}
		for i, row := range rows {
			if Dot(row, x).Sign() != 0 {
				t.Errorf("row %d does not annihilate the vector", i)
			}
		}
		for j := range x {
			if !pivoted[j] && x[j].Sign() != free[j].Sign() {
				t.Errorf("free variable %d changed sign", j)
			}
		}
	})
}

func TestOnlyWholeDecimalNumbersAreRead(t *testing.T) {
	meter := work.NewMeter(t.Context(), 1e6)
	if numbers, err := ParseWholes(meter, []string{"-12", "010"}); err != nil || numbers[0].Float() != -12 || numbers[1].Float() != 10 {
		t.Errorf("got %v, %v", Nearest(numbers), err)
	}
	for _, text := range []string{"", "0x1", "1e3", "1.5", "1_000", strings.Repeat("9", 10_000)} {
		if _, err := ParseWholes(meter, []string{text}); err == nil {
			t.Errorf("%.20q was read", text)
		}
	}
}
