// Package unbounded checks four proofs that the steps of Algorithm 1 on an
// unconstrained convex quadratic are unbounded. It guesses nothing.
//
//   - [Mode.Check]: a mode of the listed schedule, for up to a few thousand states.
//   - [Restarted]: the listed schedule restarted, for a few dozen variables.
//   - [Fresh]: the synchronous schedule, at any size.
//   - [Table.Check]: some schedule, at any size, with one variable an agent.
//
// docs/theory/divergence.md derives them.
package unbounded
