package proofs

import (
	"math"
	"math/big"
	"testing"
)

func TestPowersOfARateErrOnTheSafeSide(t *testing.T) {
	for _, r := range []rate{1, 0.5, 0.9, 1 - 1e-9} {
		exact := big.NewRat(1, 1)
		for steps := range 100 {
			below, above := new(big.Rat).SetFloat64(r.after(steps)), new(big.Rat).SetFloat64(r.before(steps))
			tight := math.Abs(r.after(steps)*r.before(steps)-1) < 1e-12
			if below.Cmp(exact) > 0 || above.Cmp(new(big.Rat).Inv(exact)) < 0 || !tight {
				t.Fatalf("%v to the power ±%d is not between %v and %v", r, steps, r.after(steps), r.before(steps))
			}
			exact.Mul(exact, new(big.Rat).SetFloat64(float64(r)))
		}
	}
	if r := rate(0.5); r.after(1e7) != 0 || !math.IsInf(r.before(1e7), 1) || rate(1).before(1e7) != 1 {
		t.Error("a power past the range of float64 is no bound")
	}
}
