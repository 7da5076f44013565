package certify

import (
	"context"
	"slices"

	"example.com/stalemate/adversary/certify/internal/tune"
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
	best := s.proveByRule(stepsizes)
	if best.Certificate == nil {
		best = s.accept(s.weightedEdge(stepsizes, 1), stepsizes)
	}
	if best.Certificate == nil {
		best = s.accept(s.contractionEdge(stepsizes, 1), stepsizes)
	}
	if s.advance(afterProof); best.Certificate == nil {
		e := s.shapedEdge(tune.Task{Stepsizes: stepsizes, Family: s.family(), Goal: 1, Rival: 1, Share: 1})
		if best = s.accept(e, stepsizes); e.scale > 0 && e.scale < 1 {
			s.fellShort("The shaped certificate reached only about %v times these stepsizes.", shorten(e.scale))
		}
	}
	if s.advance(1); best.Certificate != nil {
		best = s.withDescent(best)
		s.notes, s.shortfalls = nil, nil // the question is answered
	}
	return s.finish(best), nil
}

func (s *search) proveByRule(stepsizes []float64) (result Result) {
	if s.applies(proofs.LocalRule) {
		result, _ = s.verify(proofs.LocalRule, stepsizes, proofs.Multipliers{}) // a refusal needs no note
	}
	return result
}

// accept verifies stepsizes that are their own edge's direction, if the edge reaches them.
func (s *search) accept(e edge, stepsizes []float64) Result {
	if !(e.scale >= 1) {
		return Result{}
	}
	result, err := s.verify(e.kind, stepsizes, e.proof)
	if err != nil {
		s.fellShort("A %s certificate held in floating point, but was refused: %v.", e.kind, err)
	}
	return result
}

// withDescent returns a certificate of descent for the same stepsizes if one comes cheaply, and otherwise known.
func (s *search) withDescent(known Result) Result {
	if known.Guarantee.Descent || !s.p.ConstantHessian() {
		return known
	}
	defer func(notes, shortfalls []string) { s.notes, s.shortfalls = notes, shortfalls }(s.notes, s.shortfalls)
	stepsizes := known.Certificate.Stepsizes
	task := tune.Task{Stepsizes: stepsizes, Family: tune.Constant, Ball: true, Goal: 1, Rival: 1, Share: bonusShare}
	if stronger := s.accept(s.shapedEdge(task), stepsizes); stronger.Certificate != nil {
		return stronger
	}
	return known
}
