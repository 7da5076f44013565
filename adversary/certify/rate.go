package certify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A decay is −ln ρ: the share by which the error falls at each step, if that is small.

// metShare is the share of a real schedule's decay past which a proof is not worth improving.
const metShare = 0.99

// cheapShare of the effort goes on the rate of recommended stepsizes.
const cheapShare = 0.05

// A rateEdge is a guess that a kind proves every decay up to some greatest.
type rateEdge struct {
	decay float64
	at    func(rate float64) proofs.Multipliers
}

// rateMethods lists the kinds that prove a rate, cheapest first.
var rateMethods = []struct {
	kind proofs.Kind
	find func(s *search, stepsizes []float64) rateEdge
}{
	{kind: proofs.ContractionRate, find: (*search).contractionRate},
	{kind: proofs.DescentRate, find: (*search).descentRate},
	{kind: proofs.ShapedRate, find: (*search).shapedRate},
}

// ProveRate looks for a certificate of the fastest rate at which the given stepsizes converge,
// from every start and under every schedule. Its Guarantee has the rate, and gives budgets of
// steps. Where it finds none, the notes say why. An error means bad input, as for [Prove].
func ProveRate(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Result, error) {
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return Result{}, err
	}
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return Result{}, err
	}
	s.advance(1)
	return s.finish(s.proveRate(slices.Clone(stepsizes))), nil
}

func (s *search) proveRate(stepsizes []float64) (best Result) {
	if obstacle := s.rateObstacle(); obstacle != "" {
		s.note("No rate can be proved: %s.", obstacle)
		return Result{}
	}
	proved := 0.0
	for _, m := range rateMethods {
		if s.options.Slowest > 0 && proved >= s.enoughDecay() || !s.applies(m.kind) {
			continue
		}
		e := m.find(s, stepsizes)
		// The shares of the decay to give up grow fast, since each refusal costs a check.
		const firstRetreat, growth, lastRetreat = 1e-4, 4, 0.7
		for retreat := firstRetreat; retreat < lastRetreat && e.decay*(1-retreat) > proved; retreat *= growth {
			rate := shortRate(e.decay * (1 - retreat))
			result, err := s.verify(m.kind, stepsizes, e.at(rate))
			if err == nil {
				best, proved = result, -math.Log(rate)
			} else {
				s.fellShort("A %s certificate held in floating point, but was refused.", m.kind)
			}
			if err == nil || errors.Is(err, proofs.ErrTooCostly) || s.ctx.Err() != nil {
				break
			}
		}
	}
	return best
}

// cheapRate returns what a little work proves of the rate. Nobody asked for it, so a failure needs no note.
func (s *search) cheapRate(stepsizes []float64) Result {
	quiet := *s
	quiet.notes, quiet.shortfalls, quiet.options.Progress = nil, nil, nil
	quiet.options.Effort *= cheapShare
	return quiet.proveRate(stepsizes)
}

// enoughDecay is one that all but meets the slowest schedule known, or 0 if none is.
func (s *search) enoughDecay() float64 {
	if s.options.Slowest == 0 {
		return 0
	}
	return -metShare * math.Log(s.options.Slowest)
}

// rateObstacle says why no kind could prove a rate at any stepsizes, or returns "".
func (s *search) rateObstacle() string {
	fit := s.p.Describe().Regression
	switch {
	case s.p.Spec().Draw == reference.RandomDraw:
		return "with agents drawn at random, one may go undrawn for any time"
	case s.p.Spec().Gaps == nil:
		return "with threads and no gaps, an agent may rest for any time, so give the gaps too"
	case fit != nil && !s.p.ConstantHessian() && fit.Ridge() == 0:
		return fmt.Sprintf("the %s loss is not strongly convex without a ridge", fit.Loss())
	case s.p.ConstantHessian() && s.hessian() != nil && s.isFlat():
		return "Q was not found positive definite, and a rate needs a strongly convex f"
	}
	return ""
}

// shortRate returns a ρ that is just slower than a decay, and whose distance from 1 has four digits.
func shortRate(decay float64) float64 { return 1 - shorten(-math.Expm1(-decay)) }
