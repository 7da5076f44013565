package adversary

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A candidate is a run that fails in floating point.
type candidate struct {
	claim      proofs.Claim
	multiplier float64
	start      []float64
	moves      []reference.Move
}

// An incumbent is the best that has been found against one property.
type incumbent struct {
	witness, evidence *proofs.Witness
	finding           *proofs.Finding
	// broken is the multiplier of the witness, and suspect of the evidence.
	broken, suspect float64
	// safe is a multiplier up to which the property is known to hold.
	safe float64
	// unproved says how the evidence fails, and why that was not proved.
	unproved string
}

const (
	// closed is a ratio of broken to safe that the four digits of each leave little room to better.
	closed = 1.003
	// Past manyVariables, a proof that stops at growth does so for the problem's size, and
	// another schedule would only cost as much again.
	manyVariables = 500
)

var unbroken = incumbent{broken: math.Inf(1), suspect: math.Inf(1)}

var errOnlyGrowth = errors.New("its growth was proved, which breaks descent, but not that the iterates are unbounded")

var symptoms = map[proofs.Claim]string{
	proofs.Divergence: "diverges",
	proofs.Cycle:      "keeps moving",
	proofs.Ascent:     "ends above its start",
}

// target returns the property that a claim is meant to break.
func (s *searcher) target(claim proofs.Claim) *incumbent {
	if claim == proofs.Ascent {
		return &s.descent
	}
	return &s.convergence
}

// offer hands a candidate to proofs, and keeps it wherever it is the best so
// far. It reports whether nothing can come of trying it again.
func (s *searcher) offer(c candidate) (settled bool) {
	target := s.target(c.claim)
	if c.multiplier >= target.broken {
		return true
	}
	w := &proofs.Witness{
		Claim: c.claim, Problem: s.p, Stepsizes: s.stepsizes(c.multiplier),
		Start: c.start, Schedule: reference.RecordMoves(s.p, c.moves, s.options.Order),
	}
	finding, err := w.Verify(s.ctx)
	if err == nil {
		w.Proof = finding.Proof
		s.convergence.keep(finding.BreaksConvergence(), w, finding, c.multiplier)
		s.descent.keep(finding.BreaksDescent(), w, finding, c.multiplier)
		if s.options.Proved != nil && s.least && (s.convergence.witness == w || s.descent.witness == w) {
			s.options.Proved(s.scale(s.convergence.broken), s.scale(s.descent.broken))
		}
		if target.witness == w {
			return true
		}
		err = errOnlyGrowth
	}
	unsupported := errors.Is(err, proofs.ErrUnsupported)
	if (unsupported || errors.Is(err, proofs.ErrTooCostly) || errors.Is(err, errOnlyGrowth)) && c.multiplier < target.suspect {
		target.evidence = &proofs.Witness{Claim: proofs.Unproved, Problem: s.p, Stepsizes: w.Stepsizes, Start: w.Start, Schedule: w.Schedule}
		target.suspect = c.multiplier
		target.unproved = fmt.Sprintf("A run %s in float64. That is numerical evidence only: %v.", symptoms[c.claim], err)
	}
	tooLarge := errors.Is(err, errOnlyGrowth) && s.p.Dim() > manyVariables
	s.unprovable = s.unprovable || tooLarge || unsupported && s.p.BuiltIn() != nil
	return unsupported || tooLarge || s.ctx.Err() != nil
}

func (b *incumbent) keep(breaks bool, w *proofs.Witness, finding *proofs.Finding, multiplier float64) {
	if breaks && multiplier < b.broken {
		b.witness, b.finding, b.broken = w, finding, multiplier
	}
}

// breach returns an incumbent's witness, or else its evidence.
func (s *searcher) breach(b incumbent, notes []string) Breach {
	result := Result{Notes: notes, Stopped: s.ctx.Err() != nil}
	switch {
	case b.witness != nil:
		result.Witness, result.Finding, result.Pattern = b.witness, b.finding, Describe(b.witness)
		return Breach{s.scale(b.broken), result}
	case b.evidence != nil:
		result.Evidence, result.Pattern, result.Notes = b.evidence, Describe(b.evidence), append(slices.Clip(notes), b.unproved)
		return Breach{s.scale(b.suspect), result}
	default:
		return Breach{0, result}
	}
}
