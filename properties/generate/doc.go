// Package generate makes cases for package properties, with pgregory.net/rapid.
//
//   - [Cases] draws a whole case, from [Problems], [Stepsizes] and [Schedules].
//   - [Adversarial] gives a case schedules from package adversary, since random
//     ones are far from the worst.
//
// [Options.Scale] fixes the stepsizes, and [Options.Problem] the problem.
//
// Every problem that is drawn meets Assumptions 1 to 5, and every schedule stays admissible
// when its rows repeat.
package generate
