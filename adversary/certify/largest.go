package certify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/adversary/certify/internal/tune"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Bound is the largest scale at which a property was proved.
type Bound struct {
	// Scale has four digits, and the certificate's stepsizes are exactly the local
	// rule's at that scale, or that multiple of [Options.Direction]. It is zero if
	// nothing was proved.
	Scale float64
	Result
}

const (
	// closed is a gap to the broken scale, as a share of it, that is not worth tuning for.
	closed = 0.002
	// descentShare of the work is enough, since descent has a constant multiplier, with which shapes gain little.
	descentShare = 0.5
)

// LargestSafe looks for the largest multiples of the local rule, or of
// [Options.Direction], at which it can prove convergence and descent. Each
// certificate's inequality holds at every smaller scale too. Theorem 1 is strict,
// so it alone gives 0.9999. An error means bad input, as for [Prove].
func LargestSafe(ctx context.Context, p *reference.Problem, options Options) (convergence, descent Bound, err error) {
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return Bound{}, Bound{}, err
	}
	r := &ray{search: s, direction: options.Direction}
	if r.direction == nil {
		r.direction, err = localRule(p, 1)
	} else if err = p.CheckStepsizes(r.direction); err != nil {
		err = fmt.Errorf("the direction: %w", err)
	}
	if err != nil {
		return Bound{}, Bound{}, err
	}
	for _, m := range methods {
		if m.tuned {
			r.tune(m)
		} else if m.descends {
			r.raise(s.edgeAlong(m, aim{direction: r.direction}), &r.descent)
		} else {
			r.raise(s.edgeAlong(m, aim{direction: r.direction}), &r.convergence)
		}
	}
	r.convergence.Result = s.finish(r.convergence.Result)
	r.descent.Notes, r.descent.Stopped = slices.Clone(r.convergence.Notes), r.convergence.Stopped
	return r.convergence, r.descent, nil
}

// A ray holds what has been proved along one direction.
type ray struct {
	*search
	direction            []float64
	convergence, descent Bound
}

func (r *ray) at(scale float64) []float64 {
	if r.options.Direction == nil {
		return r.p.LocalRule(scale)
	}
	return scaled(scale, r.direction)
}

// tune raises the bound for convergence by a tuned method, and then that for descent. It
// leaves alone a bound that has met its broken scale.
func (r *ray) tune(m method) {
	var diverges, ascends float64
	if r.options.Opposite != nil {
		diverges, ascends = r.options.Opposite()
	}
	try := func(a aim, known *Bound, broken float64) {
		if broken > 0 && known.Scale > broken*(1-closed) {
			return
		}
		a.direction, a.known = r.direction, known.Scale
		if !a.descent {
			a.early = func(e edge) { r.raise(e, known) }
		}
		r.raise(r.edgeAlong(m, a), known)
	}
	share := 1.0
	r.advance(afterConvergence)
	descends := r.p.ConstantHessian() && !r.options.SkipDescent
	if r.family() != tune.Constant || !descends { // or else descent's certificate is as strong
		try(aim{share: share}, &r.convergence, diverges)
		share = descentShare
	}
	r.advance(1)
	if descends {
		try(aim{share: share, descent: true}, &r.descent, ascends)
	}
}

// raise moves a bound to the largest scale near an edge that is accepted, if that is an advance.
func (r *ray) raise(e edge, known *Bound) {
	// The shares of the scale to give up grow fast, since each refusal costs a check.
	const firstRetreat, growth, lastRetreat = 1e-3, 3, 0.7
	for retreat := e.margin; retreat < lastRetreat; retreat = growth*retreat + firstRetreat {
		scale := shorten(e.scale * (1 - retreat))
		if !(scale > known.Scale) {
			return
		}
		result, err := r.verify(e.kind, r.at(scale), e.proof)
		if errors.Is(err, proofs.ErrTooCostly) || err != nil && r.ctx.Err() != nil {
			return
		}
		if err != nil {
			continue
		}
		if result.Guarantee.Descent && scale > r.descent.Scale {
			r.descent = Bound{Scale: scale, Result: result}
		}
		if scale >= r.convergence.Scale {
			r.convergence = Bound{Scale: scale, Result: result}
		}
		if r.options.Proved != nil {
			r.options.Proved(r.convergence.Scale, r.descent.Scale)
		}
		return
	}
}
