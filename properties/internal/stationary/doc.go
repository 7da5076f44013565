// Package stationary finds out about a problem without running Algorithm 1: a
// lower bound on f, its conditioning, and its stationary points X*.
package stationary
