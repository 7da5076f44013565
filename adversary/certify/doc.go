// Package certify searches for certificates that stepsizes are safe. It works in
// floating point and is not trusted: a [Result] holds a certificate only after
// package proofs has accepted it.
//
//   - [Prove] looks for a certificate of given stepsizes.
//   - [LargestSafe] finds the largest multiple of the local rule, or of other
//     stepsizes, that it can prove.
//   - [Recommend] finds the per-agent stepsizes that converge fastest among those
//     that it can prove.
//   - [ProveRate] bounds how fast given stepsizes converge.
//   - [Limits] names the agents and links that hold stepsizes back.
//
// Effort is counted in work, so the same input and seed give the same answer on
// any number of cores. docs/theory derives each kind.
package certify
