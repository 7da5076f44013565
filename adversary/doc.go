// Package adversary searches for admissible schedules under which Algorithm 1
// fails. It works in floating point and is not trusted: a [Result] holds a
// witness only after package proofs has accepted it.
//
//   - [Search] looks for a counterexample at given stepsizes.
//   - [LeastBroken] finds the smallest multiple of some stepsizes that it can
//     break, and [Simulate] where a plain simulation would first show trouble.
//   - [Slowest] and [Tightest] stress stepsizes that cannot be broken.
//   - [Refute] looks for a problem on which a whole stepsize rule fails, and
//     [RefuteLeast] for the least multiple of it that does.
//   - [Shrink] and [Describe] make a witness easy to understand.
//
// Effort is counted in work, so the same input and seed give the same answer on
// any number of cores.
//
// # The source
//
// A search has one of two aims. search.go breaks given stepsizes, and least.go finds the least
// scale that it can break. Each runs a method for every claim that claims.go allows.
//
// The methods are in the internal packages divergence, cycle and ascent. The first two build
// on package floquet, which finds the growing modes of a linear system. Begin with package
// search, which holds what they all share, and hands their runs to the checker.
package adversary
