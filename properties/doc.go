// Package properties holds the claims of the paper as checks that return errors.
// Each is a [Check], which puts a [Subject] on trial on one [Case].
//
//   - The three main claims, at any stepsizes: [Descent], [SquareSummability] and [Convergence].
//   - Assumptions and lemmas: [Assumption1], [Projection], [Gradient],
//     [Assumption3], [Lemma1], [Lemma2] and [Lemma3].
//   - The proof of Theorem 1: [Appendix], [Lyapunov], [NoAscent] and
//     [Summability], and all of them without rounding in [Exact].
//   - Limits: [Theorem1], [Theorem2] and [Remark2].
//   - Symmetries: [Locality], [Relabelling] and [Rescaling].
//   - Agreement with other implementations: [Twin] and [ExactReplay].
//
// Each check also takes the problems that have [Additions].
//
// [Shrink] turns a [Violation] into a small [Failure], which prints in the paper's notation and
// can be saved as a witness. Package generate draws cases, package claimtest reports on them from
// inside a rapid.Check, and package solvertest runs the checks on your own [Solver].
// This package does not import testing.
//
// Every tolerance is a bound on rounding error. For an objective of your own it rests
// on the accuracy that you state: see [Accurate]. A pass is evidence, not a proof.
package properties
