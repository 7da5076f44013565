// Package adversary searches for admissible schedules under which Algorithm 1
// fails. It works in floating point and is not trusted: a [Result] holds a
// witness only after package proofs has accepted it.
//
//   - [Search] looks for a counterexample at given stepsizes.
//   - [LeastBroken] finds the smallest multiple of some stepsizes that it can
//     break, and [Simulate] where a plain simulation would first show trouble.
//   - [Slowest] and [Tightest] stress stepsizes that cannot be broken.
//   - [Refute] looks for a problem on which a whole stepsize rule fails.
//   - [Shrink] and [Describe] make a witness easy to understand.
//
// Effort is counted in work, so the same input and seed give the same answer on
// any number of cores.
//
// # The source
//
// search.go runs one search for each claim. Each begins in the file of its name,
// and goes on in the files with that prefix:
//
//   - divergence.go offers the growing modes of a linear problem. modes.go finds
//     them, for the search for cycles too.
//   - cycle.go looks for periodic orbits.
//   - ascent.go looks for a rise in f, from the runs of climbers.go.
//
// All three hand their runs to the checker through incumbent.go.
package adversary
