package adversary

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options steer a search. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Claim is the kind of counterexample to look for. The default is a
	// divergence or a cycle where there are no constraints, and otherwise a
	// cycle, or failing that an ascent.
	Claim proofs.Claim

	// Order restricts the schedules, and is recorded in the witness.
	Order reference.Order

	// KeepStart keeps the problem's own start.
	KeepStart bool

	// Effort multiplies the work done. Zero means 1.
	Effort float64

	// Progress, if not nil, is told how much is done, from 0 to 1. Calls do not overlap.
	Progress func(done float64)
}

// A Result is what a search found.
type Result struct {
	// Witness has been accepted by package proofs, which said Finding of it. It
	// is nil when nothing was proved. Ask the Finding what it breaks: an ascent, or
	// a divergence of which only the growth was proved, breaks descent alone.
	Witness *proofs.Witness
	Finding *proofs.Finding

	// Evidence is a run that fails in float64 but was not proved to. It claims
	// nothing, and is nil when there is a Witness.
	Evidence *proofs.Witness

	// Pattern is [Describe] of the Witness, or else of the Evidence.
	Pattern string

	// Notes say what was skipped or could not be decided.
	Notes []string

	// Stopped says that the context ended early. What was proved by then is kept.
	Stopped bool
}

// Search looks for an admissible schedule under which Algorithm 1 fails at the
// given stepsizes. Finding none proves nothing. An error means bad input, which
// includes an f that is unbounded below ([proofs.ErrUnbounded]).
func Search(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Result, error) {
	h, err := newHunt(ctx, p, stepsizes, options)
	if err != nil {
		return Result{}, err
	}
	claims, err := h.claims()
	if err != nil {
		return Result{}, err
	}
	whole := h.meter
	for k, claim := range claims {
		h.meter = whole.part(0, 0.9).share(k, len(claims))
		if h.pursue(claim); h.result.Witness != nil || h.unprovable && h.result.Evidence != nil {
			break
		}
	}
	if h.result.Witness == nil {
		h.result.Witness, h.result.Finding = h.growth.Witness, h.growth.Finding
	}
	if w := h.result.Witness; w != nil {
		if smaller, finding := shrink(ctx, w, h.result.Finding); smaller != nil {
			h.result.Witness, h.result.Finding = smaller, finding
		}
	}
	whole.show(1)
	return h.finish(), nil
}

func (o Options) check() error {
	if !slices.Contains([]proofs.Claim{"", proofs.Divergence, proofs.Ascent, proofs.Cycle}, o.Claim) {
		return fmt.Errorf("the claim is %q, but it must be divergence, ascent or cycle", o.Claim)
	}
	if o.Order != reference.AnyOrder && o.Order != reference.FIFO {
		return fmt.Errorf("the order is %q, but it must be %q or left out", o.Order, reference.FIFO)
	}
	if !(o.Effort >= 0 && o.Effort <= 1e6) {
		return fmt.Errorf("the effort is %v, but it must be from 0 to a million", o.Effort)
	}
	return nil
}

// claims lists what to look for, strongest first.
func (h *hunt) claims() ([]proofs.Claim, error) {
	wanted, linear := h.options.Claim, isLinear(h.p)
	switch {
	case wanted == proofs.Divergence && !linear:
		return nil, errors.New("a divergence is searched for only on quadratics and least squares with no constraints: ask for a cycle or an ascent")
	case wanted == proofs.Cycle && linear && h.least:
		return nil, errors.New("a quadratic with no constraints cycles only at isolated stepsizes: ask for a divergence, or search for a cycle at given stepsizes")
	case wanted == proofs.Cycle && h.options.KeepStart:
		return nil, errors.New("a cycle starts on its own orbit, so it cannot keep the problem's start: ask for an ascent")
	}
	switch err := proofs.BoundedBelow(h.ctx, h.p); {
	case errors.Is(err, proofs.ErrUnbounded):
		return nil, err
	case errors.Is(err, proofs.ErrUndecided):
		h.note(fmt.Sprintf("No divergence is claimed, since it might refute nothing: %v.", err))
		if wanted == proofs.Divergence {
			return nil, nil
		}
		if linear {
			wanted = proofs.Ascent
		}
	}
	switch {
	case h.done():
		return nil, nil
	case h.options.KeepStart && h.p.Residual(h.p.Start()) == 0:
		h.note("The start is a stationary point, which no schedule can leave.")
		return nil, nil
	case wanted != "":
		return []proofs.Claim{wanted}, nil
	case linear && h.options.KeepStart:
		return []proofs.Claim{proofs.Divergence}, nil
	case linear:
		return []proofs.Claim{proofs.Divergence, proofs.Cycle}, nil
	case h.options.KeepStart:
		return []proofs.Claim{proofs.Ascent}, nil
	default:
		return []proofs.Claim{proofs.Cycle, proofs.Ascent}, nil
	}
}

func (h *hunt) pursue(claim proofs.Claim) {
	switch claim {
	case proofs.Divergence:
		h.findDivergence()
	case proofs.Cycle:
		h.findCycle()
	default:
		h.findAscent()
	}
}
