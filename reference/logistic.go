package reference

import "math"

// Logistic is the loss log(1 + exp(−bu)), for b = ±1.
const Logistic Loss = "logistic"

func init() {
	losses[Logistic] = lossDefinition{
		LossFacts{
			LeastCurvature: 0, GreatestCurvature: 0.25, Nonnegative: true, Labels: true, Unattained: true,
			Growth: 1, GreatestSlope: 1, GreatestThird: 0.0963, // 1/(6√3), rounded up
		},
		func(u, b float64) float64 { return max(-b*u, 0) + math.Log1p(math.Exp(-math.Abs(u))) },
		func(u, b float64) (slope, curvature float64) {
			e := math.Exp(-math.Abs(u))
			wrong := 1 / (1 + e) // the probability given to the other label
			if b*u > 0 {
				wrong *= e
			}
			return -b * wrong, e / ((1 + e) * (1 + e))
		},
	}
}
