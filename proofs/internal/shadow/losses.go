package shadow

import (
	"math"

	"example.com/stalemate/reference"
)

// lossError bounds the error of a loss's slope and curvature, and that of its value over 1 + value.
// Package math promises no bound, so exp and log are summed here.
const lossError = 0x1p-46

// A loss is φ(u, b), to within lossError.
type loss struct {
	value       func(u, b float64) float64
	derivatives func(u, b float64) (slope, curvature float64)
}

var losses = map[reference.Loss]loss{
	reference.Logistic: {
		value: func(u, b float64) float64 { return max(-b*u, 0) + log(1+decay(math.Abs(u))) },
		derivatives: func(u, b float64) (slope, curvature float64) {
			e := decay(math.Abs(u))
			wrong := 1 / (1 + e)
			if b*u > 0 {
				wrong *= e
			}
			return -b * wrong, wrong * (1 - wrong)
		},
	},
	reference.Cauchy: {
		value: func(u, b float64) float64 { return log(1+float64((u-b)*(u-b))) / 2 },
		derivatives: func(u, b float64) (slope, curvature float64) {
			w := 1 / (1 + float64((u-b)*(u-b)))
			return (u - b) * w, w * (2*w - 1)
		},
	},
}

// decay returns e^−x for x ≥ 0, to within 2^−49.
func decay(x float64) float64 {
	// After reduction |r| < 0.35, where 14 terms leave out under 2^−62. Past 50, e^−x is under 2^−72.
	const terms, vanishes = 14, 50
	if x > vanishes {
		return 0
	}
	halvings := math.Round(x / math.Ln2)
	r, sum := float64(halvings*math.Ln2)-x, 1.0
	for k := float64(terms); k > 0; k-- {
		sum = 1 + float64(sum*r)/k
	}
	return math.Ldexp(sum, -int(halvings))
}

// log returns the logarithm of y ≥ 1, to within 2^−50·(1 + log y).
func log(y float64) float64 {
	// log m = 2·atanh z. With |z| < 0.172, the odd powers up to the 23rd leave out under 2^−66.
	const lastPower = 23
	m, doublings := math.Frexp(y)
	if m < math.Sqrt2/2 {
		m, doublings = 2*m, doublings-1
	}
	z, sum := (m-1)/(m+1), 0.0
	for k := float64(lastPower); k > 0; k -= 2 {
		sum = 1/k + float64(sum*z*z)
	}
	return float64(float64(doublings)*math.Ln2) + float64(2*z*sum)
}
