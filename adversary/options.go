package adversary

import (
	"fmt"
	"slices"

	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options steer a search. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Claim is the kind of counterexample to look for. The default is a
	// divergence, where the problem has room for one, or a cycle, or failing
	// those an ascent.
	Claim proofs.Claim

	// Order restricts the schedules, and is recorded in the witness.
	Order reference.Order

	// KeepStart keeps the problem's own start.
	KeepStart bool

	// SkipDescent leaves out the search for an ascent, unless Claim asks for one.
	SkipDescent bool

	// WarmStart, if not nil, is a witness for a like problem, such as this one with other delays.
	// The search tries its schedule early, with each age brought within this problem's limits.
	WarmStart *proofs.Witness

	// Effort multiplies the work done. Zero means 1.
	Effort float64

	// Progress, if not nil, is told how much is done, from 0 to 1. Calls do not overlap.
	Progress func(done float64)

	// Direction holds the stepsizes whose multiples [LeastBroken] tries, for each
	// agent or each variable. The default is the local rule.
	Direction []float64

	// Proved, if not nil, is told the least scales that [LeastBroken] has proved
	// broken so far, whenever one falls. Zero is none.
	Proved func(convergence, descent float64)

	// Opposite, if not nil, returns scales that are proved safe, or zero.
	// [LeastBroken] asks once, and stops looking where it has all but met them.
	Opposite func() (convergence, descent float64)
}

// An OptionError is a fault in one of a search's options, and not in its problem or its rule.
type OptionError struct {
	Option string // claim, order, effort or direction, or the steps of [Slowest]
	Err    error
}

func (e *OptionError) Error() string { return e.Err.Error() }
func (e *OptionError) Unwrap() error { return e.Err }

func badOption(option, format string, args ...any) error {
	return &OptionError{Option: option, Err: fmt.Errorf(format, args...)}
}

func (o Options) check() error {
	if o.Claim != "" && !slices.Contains(allClaims, o.Claim) {
		return badOption("claim", "the claim is %q, but it must be divergence, ascent or cycle", o.Claim)
	}
	if option, err := o.settings().Check(); err != nil {
		return &OptionError{Option: option, Err: err}
	}
	return nil
}

// wanted returns the claims that the options leave to look for.
func (o Options) wanted(claims []proofs.Claim) []proofs.Claim {
	if o.SkipDescent && o.Claim == "" {
		return without(claims, proofs.Ascent)
	}
	return claims
}

func (o Options) settings() search.Settings {
	return search.Settings{Seed: o.Seed, Effort: o.Effort, Order: o.Order, KeepStart: o.KeepStart, WarmStart: o.WarmStart}
}
