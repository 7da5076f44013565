package certify

import (
	"context"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// bonusShare is the share of the usual work that goes on descent, once convergence is proved.
const bonusShare = 0.05

// Prove looks for a certificate that the given stepsizes are safe, cheapest kind
// first. Once it has proved convergence, it spends only a little more on descent.
// Finding none proves nothing. An error means bad input, which includes an f that
// is unbounded below ([proofs.ErrUnbounded]).
func Prove(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Result, error) {
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return Result{}, err
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return Result{}, err
	}
	stepsizes = slices.Clone(stepsizes)
	var best Result
	for _, m := range methods {
		if options.Kind != "" && m.kind != options.Kind {
			continue
		}
		if m.tuned {
			s.advance(afterProof)
		}
		best = s.proveBy(m, aim{direction: stepsizes, goal: 1, known: 1, share: 1})
		if best.Certificate != nil {
			break
		}
	}
	s.advance(1)
	if best.Certificate != nil {
		best = s.withDescent(best)
		s.notes, s.shortfalls = nil, nil // the question is answered
	}
	return s.finish(best), nil
}

// proveBy returns what one method proves of the aim's own stepsizes.
func (s *search) proveBy(m method, a aim) Result {
	e := s.edgeAlong(m, a)
	if m.tuned && e.scale > 0 && e.scale < 1 {
		s.fellShort("The %s certificate reached only about %v times these stepsizes.", m.kind, shorten(e.scale))
	}
	if !(e.scale >= 1) {
		return Result{}
	}
	result, err := s.verify(m.kind, a.direction, e.proof)
	if err != nil && m.kind != proofs.LocalRule { // the rule goes to the checker untried
		s.fellShort("A %s certificate held in floating point, but was refused: %v.", m.kind, err)
	}
	return result
}

// withDescent returns a certificate of descent for the same stepsizes if one comes cheaply, and otherwise known.
func (s *search) withDescent(known Result) Result {
	if known.Guarantee.Descent || !s.p.ConstantHessian() || s.options.SkipDescent || s.options.Kind != "" {
		return known
	}
	// Nobody asked for descent, so falling short of it needs no note.
	defer func(notes, shortfalls []string) { s.notes, s.shortfalls = notes, shortfalls }(s.notes, s.shortfalls)
	wanted := aim{direction: known.Certificate.Stepsizes, goal: 1, known: 1, share: bonusShare, descent: true}
	for _, m := range methods {
		if !m.tuned {
			continue
		}
		if stronger := s.proveBy(m, wanted); stronger.Certificate != nil {
			return stronger
		}
	}
	return known
}
