package properties

import (
	"context"
	"fmt"
	"math"

	"example.com/stalemate/properties/internal/arith"
)

// A check is written as a test is: it states its claims one after another, and stops
// at the first that fails or cannot be judged. A verdict carries the reason out to [try].
type verdict struct{ err error }

// try puts a subject on trial, and returns why the claims stopped, if they did.
func try(ctx context.Context, s Subject, c Case, claims func(*trial)) (err error) {
	defer func() {
		cause := recover()
		if v, is := cause.(verdict); is {
			err = v.err
		} else if cause != nil {
			panic(cause)
		}
	}()
	claims(newTrial(ctx, s, c))
	return nil
}

// stopOn stops the check if there is an error.
func stopOn(err error) {
	if err != nil {
		panic(verdict{err})
	}
}

func orStop[T any](value T, err error) T {
	stopOn(err)
	return value
}

// fail stops the check with a [Violation].
func fail(place string, t, i int, format string, args ...any) {
	stopOn(&Violation{place, t, i, fmt.Sprintf(format, args...)})
}

// giveUp stops the check with [ErrUndecided].
func giveUp(format string, args ...any) {
	stopOn(fmt.Errorf("%w: %w", ErrUndecided, fmt.Errorf(format, args...)))
}

func orGiveUp[T any](value T, err error) T {
	if err != nil {
		giveUp("%w", err)
	}
	return value
}

// A claim is an inequality or an equation, and its place in the paper.
type claim struct{ place, formula string }

func atMost[T arith.Number[T]](c claim, t, i int, left, right T) {
	decide(c, t, i, left, right, left.Exceeds(right))
}

func equal[T arith.Number[T]](c claim, t, i int, left, right T) {
	decide(c, t, i, left, right, left.Exceeds(right) || right.Exceeds(left))
}

func decide[T arith.Number[T]](c claim, t, i int, left, right T, fails bool) {
	if ball, rounds := any(left).(ball); rounds {
		// Overflow would make every comparison pass.
		if other, doubt := right.Approx(); !finite(ball.Mid + ball.Radius + other + doubt) {
			giveUp("the terms of %s overflow float64", c.place)
		}
	}
	if !fails {
		return
	}
	l, _ := left.Approx()
	r, _ := right.Approx()
	gap, doubt := left.Sub(right).Approx()
	margin := "in exact arithmetic"
	if doubt > 0 {
		margin = fmt.Sprintf("and rounding explains at most %.2g", doubt)
	}
	fail(c.place, t, i, "%s, but the left side is %.9g and the right side is %.9g; they are %.3g apart, %s", c.formula, l, r, math.Abs(gap), margin)
}

type ball = arith.Ball

func balls(v []float64) []ball { return arith.Vector[ball](v) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
