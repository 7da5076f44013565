package reference

// LeastSquares is the loss ½(u − b)².
const LeastSquares Loss = "least-squares"

func init() {
	losses[LeastSquares] = lossDefinition{
		LossFacts{LeastCurvature: 1, GreatestCurvature: 1, Nonnegative: true},
		func(u, b float64) (value, slope, curvature float64) {
			d := u - b
			return d * d / 2, d, 1
		},
	}
}
