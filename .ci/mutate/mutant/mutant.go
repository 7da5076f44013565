// Package mutant switches on one of the faults that command mutate compiles
// into the code: the one that MUTANT numbers. Where MUTANT_TRACE names a file,
// it lists there the faults that would have changed a value.
package mutant

import (
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
)

var (
	active, _ = strconv.Atoi(os.Getenv("MUTANT"))
	trace, _  = os.OpenFile(os.Getenv("MUTANT_TRACE"), os.O_WRONLY|os.O_APPEND, 0)
	seen      [1 << 16]atomic.Bool
)

// On reports whether a fault is switched on.
func On(id int) bool { return id == active || trace != nil && note(id) }

func note(id int) bool {
	if !seen[id].Load() && !seen[id].Swap(true) {
		fmt.Fprintln(trace, id)
	}
	return false
}

// Drop returns a term, or zero.
func Drop[T any](id int, term T) (zero T) {
	if On(id) {
		return zero
	}
	return term
}

// Scale returns a constant, or a multiple of it.
func Scale(id int, factor, constant float64) float64 {
	if On(id) {
		return factor * constant
	}
	return constant
}

// Tie returns the result of an exact comparison, or breaks a tie towards a sign.
func Tie(id, towards, sign int) int {
	if sign == 0 && On(id) {
		return towards
	}
	return sign
}
