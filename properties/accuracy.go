package properties

// Accurate is an optional part of an objective of your own. The checks, and
// package audit, cannot see its formula, and so take its word for its rounding
// errors. They decide within that, and their results are evidence that rests on it.
//
// An objective without this method is taken to be accurate to 10⁻¹², which covers float64
// sums of several thousand terms. One that computes in float32 needs about 10⁻⁶.
type Accurate interface {
	// Accuracy returns an ε from 0 to under 1, such that Value and Gradient are
	// off by at most ε times the size of the terms that they add up. With x₀ for the
	// problem's start, those sizes are taken to be
	//
	//	G_k = |∂_k f(x₀)| + √(2 L_ii |f(x₀)|) + 2 Σ_j L_ij (‖x^[j]‖ + ‖x₀^[j]‖)
	//
	// for the derivative in a variable k of agent i, and for f itself
	//
	//	|f(x₀)| + Σ_k G_k (|x_k| + |x₀_k|).
	Accuracy() float64
}
