package reference

import "math"

// LeastSquares is the loss ½(u − b)².
const LeastSquares Loss = "least-squares"

func init() {
	losses[LeastSquares] = lossDefinition{
		LossFacts{LeastCurvature: 1, GreatestCurvature: 1, Nonnegative: true, Growth: 1, GreatestSlope: math.Inf(1)},
		func(u, b float64) float64 { return (u - b) * (u - b) / 2 },
		func(u, b float64) (slope, curvature float64) { return u - b, 1 },
	}
}
