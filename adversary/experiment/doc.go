// Package experiment reruns the simulation of the paper's Section IV, which
// compares the local stepsize rule with a global one: 20 agents, an indefinite
// quadratic with L = 100, the box ±10,000 and delays from 0 to 20.
//
// The paper does not give its Q, so [Run] draws many and reports the spread. It
// repeats the comparison under the adversary's slowest schedule, and with one
// straggler. Every figure is a float64 simulation; docs/paper.md has the method.
package experiment
