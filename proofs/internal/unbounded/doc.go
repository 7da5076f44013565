// Package unbounded checks six proofs that the steps of Algorithm 1 on an
// unconstrained convex quadratic are unbounded. It guesses nothing.
//
//   - [Mode.Check]: a mode of the listed schedule, for up to a few thousand states.
//   - [Restarted]: the listed schedule restarted, for a few dozen variables.
//   - [Stretched]: a few dozen variables that keep the threads, among any number.
//   - [Fresh]: the synchronous schedule, at any size.
//   - [Uniform]: one age for every read, with momentum, at any size.
//   - [Table.Check]: some schedule, at any size, with one variable an agent.
//
// The mode and the table also take a rate ρ below 1. They then prove that the
// steps are not O(ρ^t), which for ρ = 1 is that they are unbounded. So does
// [Rayleigh], at any size, for constant ages that are the same both ways.
//
// docs/theory/divergence.md derives them.
package unbounded
