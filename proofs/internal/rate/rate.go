// Package rate bounds the powers of a rate of convergence.
package rate

import "math/big"

// A Rate is a factor ρ for each step, above 0 and at most 1. At 1, the question is only whether a run converges.
type Rate float64

// smallestNormal is the float64 below which a conversion rounds again, either way.
const smallestNormal = 0x1p-1022

// After returns a lower bound on ρ^steps.
func (r Rate) After(steps int) float64 {
	if r == 1 { // which spares a large problem the arithmetic
		return 1
	}
	if bound := power(big.NewFloat(float64(r)), steps, big.ToZero); bound > smallestNormal {
		return bound
	}
	return 0
}

// AfterAtMost returns an upper bound on ρ^steps.
func (r Rate) AfterAtMost(steps int) float64 {
	return max(power(big.NewFloat(float64(r)), steps, big.AwayFromZero), smallestNormal)
}

// Before returns an upper bound on ρ^−steps, which is +Inf if it overflows.
func (r Rate) Before(steps int) float64 {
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
