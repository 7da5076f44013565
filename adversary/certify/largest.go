package certify

import (
	"context"
	"errors"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Bound is the largest scale at which a property was proved.
type Bound struct {
	// Scale has four digits, and the certificate's stepsizes are exactly the local
	// rule's at that scale. It is zero if nothing was proved.
	Scale float64
	Result
}

// LargestSafe looks for the largest multiples of the local rule at which it can
// prove convergence and descent. Each certificate's inequality holds at every
// smaller scale too. Theorem 1 is strict, so it alone gives 0.9999. An error
// means bad input, as for [Prove].
func LargestSafe(ctx context.Context, p *reference.Problem, options Options) (convergence, descent Bound, err error) {
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return Bound{}, Bound{}, err
	}
	rule, err := localRule(p, 1)
	if err != nil {
		return Bound{}, Bound{}, err
	}
	if s.applies(proofs.LocalRule) {
		descent = s.raise(descent, edge{kind: proofs.LocalRule, scale: 1})
	}
	if e, found := s.contractionEdge(rule); found {
		convergence = s.raise(descent, e)
	}
	s.advance(0.35)
	if e, found := s.tunedEdge(proofs.Signs, rule, nil, 0); found {
		descent = s.raise(descent, e)
	}
	if descent.Scale >= convergence.Scale {
		convergence = descent
	}
	s.advance(1)
	if e, found := s.tunedEdge(proofs.Gain, rule, nil, 0); found {
		convergence = s.raise(convergence, e)
	}
	convergence.Result = s.finish(convergence.Result)
	descent.Notes, descent.Stopped = slices.Clone(convergence.Notes), convergence.Stopped
	return convergence, descent, nil
}

// raise returns the largest scale near an edge that is accepted, if it beats the known one.
func (s *search) raise(known Bound, e edge) Bound {
	// The shares of the scale to give up grow fast, since each refusal costs a check.
	const firstRetreat, growth, lastRetreat = 1e-3, 3, 0.7
	for retreat := e.margin; retreat < lastRetreat; retreat = growth*retreat + firstRetreat {
		scale := shorten(e.scale * (1 - retreat))
		if scale <= known.Scale {
			break
		}
		result, err := s.verify(e.kind, s.p.LocalRule(scale), e.proof)
		if err == nil {
			return Bound{scale, result}
		}
		if errors.Is(err, proofs.ErrTooCostly) || s.ctx.Err() != nil {
			break
		}
	}
	return known
}
