package proofs

import (
	"math/big"
)

// A rate is the factor ρ, above 0 and at most 1, by which an error must shrink at each step.
type rate float64

// after returns a lower bound on ρ^steps.
func (r rate) after(steps int) float64 {
	if r == 1 { // which spares a large problem the arithmetic
		return 1
	}
	const smallestNormal = 0x1p-1022 // below it, the conversion may round up
	if bound := power(big.NewFloat(float64(r)), steps, big.ToZero); bound > smallestNormal {
		return bound
	}
	return 0
}

// before returns an upper bound on ρ^−steps, which is +Inf if it overflows.
func (r rate) before(steps int) float64 {
	inverse := new(big.Float).SetPrec(float64Bits).SetMode(big.AwayFromZero)
	return power(inverse.Quo(big.NewFloat(1), big.NewFloat(float64(r))), steps, big.AwayFromZero)
}

const float64Bits = 53

// power raises a positive base by repeated squaring, and rounds every product the same way.
func power(base *big.Float, exponent int, mode big.RoundingMode) float64 {
	result := big.NewFloat(1).SetMode(mode)
	for base.SetMode(mode); exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			result.Mul(result, base)
		}
		base.Mul(base, base)
	}
	value, _ := result.Float64()
	return value
}
