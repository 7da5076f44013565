package reference

// An Objective is the function f of Problem 1. Its methods may be called from
// several goroutines at once, and must not keep or change x.
type Objective interface {
	// Dim returns the number of variables n.
	Dim() int

	// Value returns f(x).
	Value(x []float64) float64

	// Gradient sets dst[k] to ∂f/∂x[first+k] at x.
	Gradient(dst, x []float64, first int)

	// Lipschitz returns the constants L_ij of Assumption 3, for blocks of the
	// given sizes: moving block j alone by a distance d moves block i of the
	// gradient by at most L_ij·d. They must be true upper bounds. Agent i never
	// reads block j when L_ij and L_ji are both zero.
	Lipschitz(blocks []int) (*Matrix, error)
}

// Curvature is an optional part of an [Objective]. The adversary uses
// differences of gradients for an objective that lacks it.
type Curvature interface {
	// AddHessianProduct adds ∇²f(x)·u to dst, where u[first+k] = v[k] and u is
	// zero elsewhere.
	AddHessianProduct(dst, x, v []float64, first int)
}
