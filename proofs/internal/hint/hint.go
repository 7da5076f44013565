// Package hint holds the terms on which the check of a witness and the guessing of its hints agree.
package hint

import "errors"

// The methods by which the lap of an ascent or a cycle is followed.
const (
	Exact     = "exact"     // in rational numbers
	Enclosure = "enclosure" // in big numbers, with a bound on their rounding
	Shadow    = "shadow"    // by a true run beside a float64 one
	Entered   = "entered"   // in rational numbers, from the listed start into its cycle
	Trapped   = "trapped"   // by a true run beside a float64 one, from the listed start into a loop that holds it
)

const (
	// MaxRestarted is the most variables for which a schedule is restarted, which takes a long run from each axis.
	MaxRestarted = 32
	// MaxCells is the most states of a mode or a trap, whose proof takes their cube in work.
	MaxCells = 2600
	// MaxPasses is the most passes of the rows that a cycle may take to return.
	MaxPasses = 64
	// MaxCycleStates is the longest history that a cycle may have to repeat.
	MaxCycleStates = 1 << 19
	// Closeness is the share of its own width within which a cycle must pass the listed start.
	Closeness = 1e-6
	// Rounding is the share of the start's size that is added to that distance.
	Rounding = 0x1p-44
	// GrowthFactor is the rise of f − min f in a divergence that is not proved unbounded.
	GrowthFactor = 1000
)

// The ways in which a hint fails. None says anything about the claim.
var (
	ErrFails      = errors.New("the hint does not hold")
	ErrImprecise  = errors.New("the enclosure is too wide to tell")
	ErrNotExcited = errors.New("the exact run from the listed start was not proved to excite an unstable mode")
	ErrNoReturn   = errors.New("no point was found, near the listed start, to which the run returns exactly")
)
