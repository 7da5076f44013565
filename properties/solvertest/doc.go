// Package solvertest puts your own Go implementation of Algorithm 1 through the
// paper's properties, in the manner of testing/fstest.
//
//	func TestSolver(t *testing.T) { solvertest.Run(t, solve, solvertest.Options{}) }
//
// [Check] does the same and returns an error. The solver must compute in float64,
// but may sum in any order. A pass is floating-point evidence, not a proof.
package solvertest
