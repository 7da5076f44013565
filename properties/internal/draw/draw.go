// Package draw makes problems, stepsizes and schedules from a stream of choices.
// Package generate takes those from rapid, and package conform from a seed, since
// a command must not import package testing.
package draw

import (
	"math/rand/v2"

	"example.com/stalemate/properties"
)

// A Source chooses an integer from low to high. Lower choices make plainer cases.
// Other numbers are scaled integers, because rapid's floats crowd round zero.
type Source func(low, high int) int

// Uniform makes every choice equally likely.
func Uniform(random *rand.Rand) Source {
	return func(low, high int) int { return low + random.IntN(high-low+1) }
}

// OneIn is true about one time in n, and shrinks to false.
func (s Source) OneIn(n int) bool { return s(1, n) == n }

// OneOf shrinks to the first option.
func OneOf[T any](s Source, options ...T) T { return options[s(0, len(options)-1)] }

// Limits say which problems may be drawn.
type Limits struct {
	Agents int

	// Delay is the greatest delay, but twice that on a slow link of a lopsided network.
	Delay int

	// Basic keeps to quadratics with one variable per agent, in a finite box or unconstrained.
	Basic bool

	// EvenScale keeps every number near 1.
	EvenScale bool

	// Outsize gives some problems of few agents a large block, or delays past 64.
	Outsize bool

	Additions properties.Additions
}

// must is for calls that cannot fail unless this package is wrong.
func must[T any](value T, err error) T {
	if err != nil {
		panic("a drawn case is malformed: " + err.Error())
	}
	return value
}
