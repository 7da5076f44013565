package rate

import (
	"math"
	"math/big"
	"testing"
)

func TestPowersOfARateErrOnTheSafeSide(t *testing.T) {
	for _, r := range []Rate{1, 0.5, 0.9, 1 - 1e-9} {
		exact := big.NewRat(1, 1)
		for steps := range 100 {
			below, above := new(big.Rat).SetFloat64(r.After(steps)), new(big.Rat).SetFloat64(r.Before(steps))
			tight := math.Abs(r.After(steps)*r.Before(steps)-1) < 1e-12
			if below.Cmp(exact) > 0 || above.Cmp(new(big.Rat).Inv(exact)) < 0 || !tight {
				t.Fatalf("%v to the power ±%d is not between %v and %v", r, steps, r.After(steps), r.Before(steps))
			}
			if most := r.AfterAtMost(steps); new(big.Rat).SetFloat64(most).Cmp(exact) < 0 || most > r.After(steps)*(1+1e-12) {
				t.Fatalf("%v to the power %d is not just under %v", r, steps, most)
			}
			exact.Mul(exact, new(big.Rat).SetFloat64(float64(r)))
		}
	}
	if r := Rate(0.5); r.After(1021) != 0x1p-1021 || r.After(1023) != 0 || r.AfterAtMost(1021) != 0x1p-1021 || r.AfterAtMost(1023) != 0x1p-1022 {
		t.Error("a subnormal power, which may be rounded either way, is taken for a bound")
	}
	if r := Rate(0.5); r.After(1e7) != 0 || r.AfterAtMost(1e7) == 0 || !math.IsInf(r.Before(1e7), 1) || Rate(1).Before(1e7) != 1 {
		t.Error("a power past the range of float64 is no bound")
	}
}
