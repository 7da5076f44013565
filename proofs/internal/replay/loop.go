package replay

import (
	"fmt"
	"math"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/reference"
)

// ReadsBeforeStart returns an error if a pass of the rows depends on more than the x at which it begins.
func ReadsBeforeStart(schedule *reference.Recorded) error {
	resting := map[int]bool{}
	for t, ages := range schedule.Ages {
		if len(schedule.Idle) > 0 {
			clear(resting)
			for _, i := range schedule.Idle[t] {
				resting[i] = true
			}
		}
		for k, age := range ages {
			if link := schedule.Links[k]; age > t && !resting[link[0]] {
				return fmt.Errorf("the schedule reads from before its first row (at step %d link [%d, %d] has age %d)", t, link[0], link[1], age)
			}
		}
	}
	return nil
}

// A Mark is where an exact run once was: its iterate, and perhaps the history before that.
type Mark struct {
	state       []exact.Number
	denominator exact.Number
}

// Mark returns the present iterate or, with its history, the state z(Time).
func (r *Run) Mark(history bool) Mark {
	if !history {
		return Mark{state: r.X, denominator: r.Denominator}
	}
	z := make([]exact.Number, r.plan.States())
	for cell := range z {
		z[cell] = *r.state(cell)
	}
	return Mark{state: z, denominator: r.Denominator}
}

// matches reports whether the first so many cells of the state are as they were at the mark.
func (r *Run) matches(mark Mark, cells int) (bool, error) {
	for cell, then := range mark.state[:cells] {
		now := *r.state(cell)
		if err := r.meter.Spend(4 * exact.ProductCost(now.Words()+r.Denominator.Words(), then.Words()+mark.denominator.Words())); err != nil {
			return false, err
		}
		if now.Mul(mark.denominator).Cmp(then.Mul(r.Denominator)) != 0 {
			return false, nil
		}
	}
	return true, nil
}

// A Loop is a stretch of an exact run, beside the mark at which it began.
type Loop struct {
	// Moves says that some iterate is not the mark's, and Returns that the stretch ends as it began.
	Moves, Returns bool
	// Width is about the furthest that any variable gets from the mark.
	Width float64
}

// Loop takes that many steps from a mark of the present time.
func (r *Run) Loop(mark Mark, steps int) (loop Loop, err error) {
	for range steps {
		if err := r.step(); err != nil {
			return loop, err
		}
		for k, x := range r.X {
			loop.Width = max(loop.Width, math.Abs(x.Over(r.Denominator)-mark.state[k].Over(mark.denominator)))
		}
		if !loop.Moves {
			still, err := r.matches(mark, len(r.X))
			if err != nil {
				return loop, err
			}
			loop.Moves = !still
		}
	}
	loop.Returns, err = r.matches(mark, len(mark.state))
	return loop, err
}
