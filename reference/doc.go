// Package reference is Algorithm 1 of Ubl and Hale, "Faster Asynchronous
// Nonconvex Block Coordinate Descent with Locally Chosen Stepsizes", written
// to be read beside the paper.
//
//   - Problem 1 and Assumptions 1 to 3: [Problem], built from a [Spec] with an
//     [Objective] ([Quadratic], [Regression] or your own) and a [Set] per agent.
//   - Assumptions 4 and 5: a [Schedule] ([Fresh], [Stalest], [Sawtooth],
//     [Random], [Infrequent], [Recorded]) and [Problem.CheckSchedule].
//   - Theorem 1's stepsizes: [Problem.LocalRule], [Problem.GlobalRule] and
//     [Problem.DescentConstants].
//   - Algorithm 1: [Run].
//
// Our additions to the paper's model are optional: an l1 term, own delays, momentum, jitter,
// a thread limit and random draws in [Spec], [Regression.Mean], and a stepsize for each variable.
// [Problem.ThreadRule] and [Problem.JacobiRule] give stepsizes for them.
//
// Agents are numbered from 0. Slices that a method returns belong to its
// receiver unless the method says that they are new: do not change them.
package reference
