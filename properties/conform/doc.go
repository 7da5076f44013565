// Package conform tests another implementation of Algorithm 1 against package
// reference.
//
//   - [Check] runs generated and adversarial cases, and shrinks the first failure.
//   - [Compare] runs one [Case], and [Shrink] makes its [Failure] small.
//   - [Start] turns a program in any language into a solver.
//
// Each step is judged from the solver's own earlier iterates, within a bound on
// the rounding error of that one step. So errors do not add up, and sums may be
// taken in any order. A pass is floating-point evidence, not a proof.
package conform
