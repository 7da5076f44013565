package certify

import (
	"context"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Prove looks for a certificate that the given stepsizes are safe: of descent
// and convergence if it can, and otherwise of convergence alone. Finding none
// proves nothing. An error means bad input, which includes an f that is
// unbounded below ([proofs.ErrUnbounded]).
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
	for _, kind := range []proofs.Kind{proofs.LocalRule, proofs.Weighted, proofs.Contraction, proofs.Signs, proofs.Gain} {
		if best.Guarantee != nil && (best.Guarantee.Descent || kind == proofs.Gain) {
			break
		}
		if kind == proofs.Signs || kind == proofs.Gain {
			s.advance(s.next + 0.5)
		}
		if found := s.prove(kind, stepsizes); found.Certificate != nil {
			best = found
		}
	}
	if best.Guarantee != nil && best.Guarantee.Descent {
		s.notes, s.shortfalls = nil, nil // nothing that was skipped could have proved more
	}
	return s.finish(best), nil
}

// prove tries one kind of certificate.
func (s *search) prove(kind proofs.Kind, stepsizes []float64) Result {
	if !s.applies(kind) {
		return Result{}
	}
	var proof proofs.Multipliers
	switch kind {
	case proofs.Weighted:
		proof.Weights = s.agentWeights(stepsizes)
	case proofs.Contraction:
		proof.Weights = s.contractionWeights(stepsizes, 1)
	case proofs.Signs, proofs.Gain:
		e, found := s.tunedEdge(kind, stepsizes, nil, 1)
		if e.scale > 1 {
			proof = e.proof
		} else if found {
			property := map[proofs.Kind]string{proofs.Signs: "descent", proofs.Gain: "convergence"}[kind]
			s.fellShort("The %s certificate, of %s, reached only about %v times these stepsizes.", kind, property, shorten(e.scale))
		}
	}
	if proof.Weights == nil && kind != proofs.LocalRule {
		return Result{}
	}
	result, err := s.verify(kind, stepsizes, proof)
	if err != nil && kind != proofs.LocalRule {
		s.fellShort("A %s certificate held in floating point, but was refused: %v.", kind, err)
	}
	return result
}
