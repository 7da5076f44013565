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
	// divergence, where the problem has room for one, or a cycle, or failing
	// those an ascent.
	Claim proofs.Claim

	// Order restricts the schedules, and is recorded in the witness.
	Order reference.Order

	// KeepStart keeps the problem's own start.
	KeepStart bool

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
	s, err := newSearcher(ctx, p, stepsizes, options)
	if err != nil {
		return Result{}, err
	}
	whole := newProgress(options.Progress)
	if err := s.run(whole.part(0, beforeShrinking)); err != nil {
		return Result{}, err
	}
	best := s.convergence
	if best.witness == nil && (s.descent.witness != nil || best.evidence == nil) {
		best = s.descent
	}
	if best.witness != nil {
		best.witness, best.finding = shrink(ctx, best.witness, best.finding)
	}
	whole.show(1)
	return s.breach(best, s.notes).Result, nil
}

// A Breach is the smallest scale at which a property was broken.
type Breach struct {
	// Scale is the multiple of the direction that the Witness uses, or else the
	// Evidence. It is zero if there is neither.
	Scale float64
	Result
}

// LeastBroken looks for the smallest multiples of Options.Direction at which
// convergence and descent provably fail. A run that diverges or cycles has
// steps that are not square summable, so it serves for descent too where no
// ascent is found below it. Growth that is not proved unbounded breaks descent,
// and is only evidence about convergence. Options.Claim may limit the search to one claim.
func LeastBroken(ctx context.Context, p *reference.Problem, options Options) (convergence, descent Breach, err error) {
	s, err := newRaySearcher(ctx, p, options)
	if err != nil {
		return Breach{}, Breach{}, err
	}
	whole := newProgress(options.Progress)
	if err := s.run(whole); err != nil {
		return Breach{}, Breach{}, err
	}
	whole.show(1)
	return s.breach(s.convergence, s.notes), s.breach(s.descent, nil), nil
}

// run looks for each claim in turn, unless what it would break is settled.
func (s *searcher) run(bar progress) error {
	claims, err := s.claims()
	for k, claim := range claims {
		if claim != proofs.Divergence || s.p.Constrained() { // the search for modes asks once it has a first answer
			s.hearOpposite()
		}
		if !s.done(s.target(claim)) {
			searches[claim](s, bar.share(k, len(claims)))
		}
	}
	s.hearOpposite()
	return err
}

// hearOpposite learns, the first time that it is called, what is proved safe.
func (s *searcher) hearOpposite() {
	if ask := s.options.Opposite; ask != nil && s.least {
		converges, descends := ask()
		s.convergence.safe, s.descent.safe = max(s.bound, converges/s.unit), max(s.bound, descends/s.unit)
		s.options.Opposite = nil
	}
}

func (o Options) check() error {
	if o.Claim != "" && searches[o.Claim] == nil {
		return fmt.Errorf("the claim is %q, but it must be divergence, ascent or cycle", o.Claim)
	}
	if o.Order != reference.AnyOrder && o.Order != reference.FIFO {
		return fmt.Errorf("the order is %q, but it must be %q or left out", o.Order, reference.FIFO)
	}
	const largestEffort = 1e6 // keeps every count of sweeps within an int
	if !(o.Effort >= 0 && o.Effort <= largestEffort) {
		return fmt.Errorf("the effort is %v, but it must be from 0 to a million", o.Effort)
	}
	return nil
}

// claims lists what to look for, in turn.
func (s *searcher) claims() ([]proofs.Claim, error) {
	wanted, linear := s.options.Claim, isLinear(s.p)
	_, roomy := recessionCone(s.p)
	switch {
	case wanted == proofs.Divergence && !roomy:
		return nil, errors.New("a divergence is searched for only on quadratics and least squares, with no constraints or in boxes that are open on some side: ask for a cycle or an ascent")
	case wanted == proofs.Divergence && !linear && s.options.KeepStart:
		return nil, errors.New("with constraints or l1 a divergence starts far out, so it cannot keep the problem's start: ask for an ascent")
	case wanted == proofs.Cycle && linear && s.least:
		return nil, errors.New("a quadratic with no constraints cycles only at isolated stepsizes: ask for a divergence, or search for a cycle at given stepsizes")
	case wanted == proofs.Cycle && s.options.KeepStart:
		return nil, errors.New("a cycle starts on its own orbit, so it cannot keep the problem's start: ask for an ascent")
	}
	switch err := proofs.BoundedBelow(s.ctx, s.p); {
	case errors.Is(err, proofs.ErrUnbounded):
		return nil, err
	case errors.Is(err, proofs.ErrUndecided):
		s.note(fmt.Sprintf("No divergence is claimed, since it might refute nothing: %v.", err))
		roomy = false
	}
	if s.options.KeepStart && s.p.Residual(s.p.Start()) == 0 {
		s.note("The start is a stationary point, which no schedule can leave.")
		return nil, nil
	}
	claims := []proofs.Claim{proofs.Divergence, proofs.Cycle, proofs.Ascent}
	return slices.DeleteFunc(claims, func(claim proofs.Claim) bool {
		switch {
		case claim == proofs.Divergence && !roomy:
			return true
		case wanted != "":
			return claim != wanted
		case claim == proofs.Divergence:
			return s.options.KeepStart && !linear
		case claim == proofs.Cycle:
			return s.options.KeepStart || linear && s.least
		default: // a linear problem's user asks whether it diverges
			return linear && roomy && !s.least
		}
	}), nil
}

var searches = map[proofs.Claim]func(*searcher, progress){
	proofs.Divergence: (*searcher).findDivergence,
	proofs.Cycle:      (*searcher).findCycle,
	proofs.Ascent:     (*searcher).findAscent,
}
