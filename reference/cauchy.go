package reference

import "math"

// Cauchy is the loss ½ log(1 + (u − b)²), which is smooth and not convex.
const Cauchy Loss = "cauchy"

func init() {
	losses[Cauchy] = lossDefinition{
		LossFacts{
			LeastCurvature: -0.125, LeastCurvedAt: math.Sqrt(3), GreatestCurvature: 1, Nonnegative: true,
			Growth: 1, GreatestSlope: 0.5, GreatestThird: 1.4572, // ¾ + 1/√2, rounded up
		},
		func(u, b float64) float64 {
			if d := u - b; finite(d * d) {
				return math.Log1p(d*d) / 2
			}
			return math.Log(math.Abs(u - b))
		},
		func(u, b float64) (slope, curvature float64) {
			d := u - b
			if !finite(d * d) {
				return 1 / d, 0
			}
			w := 1 / (1 + d*d)
			return d * w, w * (2*w - 1)
		},
	}
}
