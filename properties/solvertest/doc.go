// Package solvertest tests your own Go implementation of Algorithm 1, in the manner of
// testing/fstest. A pass is floating-point evidence, not a proof.
//
// [Audit] is for a solver that runs freely on goroutines, and gives each update to an
// [audit.Recorder]:
//
//	recorder := audit.NewRecorder(p, rate)
//	solve(p, rate, recorder)
//	solvertest.Audit(t, recorder, audit.Options{FreeRunning: true})
//
// [Run] puts a solver that can follow a given schedule through the paper's properties:
//
//	func TestSolver(t *testing.T) { solvertest.Run(t, solve, solvertest.Options{}) }
//
// [Check] does the same and returns an error. The solver must compute in float64,
// but may sum in any order.
package solvertest
