package certify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Options steer a search. The zero value is a sensible default.
type Options struct {
	Seed uint64

	// Effort multiplies the work done, and the size of problem that is tried. Zero means 1.
	Effort float64

	// Progress, if not nil, is told how much is done, from 0 to 1. Calls do not overlap.
	Progress func(done float64)

	// Slowest, if not zero, is the rate ρ of some real schedule. [ProveRate] stops once it has all but met it.
	Slowest float64

	// SkipDescent has [Prove] and [LargestSafe] spend no work on descent. A kind may prove it anyway.
	SkipDescent bool

	// Kind, if not empty, is the only kind that [Prove] tries.
	Kind proofs.Kind

	// The rest steer only [LargestSafe].

	// Direction, if not nil, takes the place of the local rule: stepsizes are multiples of it.
	Direction []float64

	// Proved, if not nil, is told the scales proved so far whenever one rises. Zero means none.
	Proved func(convergence, descent float64)

	// Opposite, if not nil, returns the scales that are known to be broken, or zeros.
	// It is called once, after the cheap kinds. A side that has met its scale is not tuned.
	Opposite func() (convergence, descent float64)
}

// A Result is what a search proved.
type Result struct {
	// Certificate has been accepted by package proofs, which gave the Guarantee.
	// Both are nil when the verdict is unknown.
	Certificate *proofs.Certificate
	Guarantee   *proofs.Guarantee

	// Notes say what was skipped as too costly or undecided. If nothing beyond the
	// local rule was proved, they also say why each other kind fell short.
	Notes []string

	// Stopped says that the context ended early. What was proved by then is kept,
	// and the paper's own rule, which is tried first, gets half a second more.
	Stopped bool
}

// A search holds what all attempts on one problem share.
type search struct {
	ctx     context.Context
	p       *reference.Problem
	options Options
	bounded bool              // Assumption 2 was proved
	q       *reference.Matrix // see hessian
	formed  bool
	notes   []string
	// shortfalls say why a kind did not apply or did not reach.
	shortfalls []string
	// The attempt in hand takes progress from done to next.
	done, next float64
}

func newSearch(ctx context.Context, p *reference.Problem, options Options) (*search, error) {
	if p == nil {
		return nil, errors.New("the problem is missing")
	}
	if !(options.Effort >= 0) || math.IsInf(options.Effort, 0) {
		return nil, fmt.Errorf("the effort is %v, but it must be finite and not negative", options.Effort)
	}
	if options.Effort == 0 {
		options.Effort = 1
	}
	s := &search{ctx: ctx, p: p, options: options}
	patient, release := withGrace(ctx)
	defer release()
	err := proofs.BoundedBelow(patient, p)
	if errors.Is(err, proofs.ErrUnbounded) {
		return nil, err
	}
	s.bounded = err == nil
	if !s.bounded {
		s.note("Only contraction could be tried, because %v.", err)
	}
	return s, nil
}

// grace is how long the proof of the paper's rule may outlast the search.
const grace = 500 * time.Millisecond

// withGrace returns a context that ends a little after ctx does.
func withGrace(ctx context.Context) (patient context.Context, release func()) {
	patient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return patient, func() {
		stop()
		cancel()
	}
}

// note adds a sentence to the result.
func (s *search) note(format string, args ...any) {
	s.notes = s.with(s.notes, fmt.Sprintf(format, args...))
}

// fellShort adds a sentence that is dropped if anything beyond the local rule is proved.
func (s *search) fellShort(format string, args ...any) {
	s.shortfalls = s.with(s.shortfalls, fmt.Sprintf(format, args...))
}

// with adds a sentence, once. What fails after the context ends needs none.
func (s *search) with(sentences []string, sentence string) []string {
	if s.ctx.Err() != nil || slices.Contains(sentences, sentence) {
		return sentences
	}
	return append(sentences, sentence)
}

// applies reports whether a kind is worth trying, and otherwise notes why not.
func (s *search) applies(kind proofs.Kind) bool {
	err := kind.Covers(s.p)
	if errors.Is(err, proofs.ErrUnsupported) {
		s.note("No certificate applies, because %v.", err)
	} else if err != nil {
		s.fellShort("Skipped: %s.", strings.TrimPrefix(err.Error(), proofs.ErrOutOfScope.Error()+": "))
	}
	return err == nil && (s.bounded || kind == proofs.Contraction || kind == proofs.ContractionRate) && (s.ctx.Err() == nil || kind == proofs.LocalRule)
}

// Where each attempt ends on the bar of progress, or how much of it each takes. These steer nothing.
const (
	afterProof, afterConvergence      = 0.8, 0.6
	afterBaseline, afterCheapEdges    = 0.1, 0.25
	eachPricing, afterChoice, ofTuner = 0.2, 0.95, 0.9
)

// advance ends one attempt, and gives the next the progress up to until.
func (s *search) advance(until float64) {
	s.progress(1)
	s.done, s.next = s.next, until
}

func (s *search) progress(part float64) {
	if s.options.Progress != nil {
		s.options.Progress(min(s.done+part*(s.next-s.done), s.next))
	}
}

// verify hands a guess to package proofs. An error is its reason for refusing.
func (s *search) verify(kind proofs.Kind, stepsizes []float64, proof proofs.Multipliers) (Result, error) {
	c := &proofs.Certificate{Kind: kind, Problem: s.p, Stepsizes: stepsizes, Proof: proof}
	ctx, release := withGrace(s.ctx)
	defer release()
	if kind != proofs.LocalRule {
		ctx = s.ctx
	}
	guarantee, err := c.Verify(ctx)
	if errors.Is(err, proofs.ErrTooCostly) || errors.Is(err, proofs.ErrUnsupported) {
		s.note("Skipped %s, because %v.", kind, err)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Certificate: c, Guarantee: guarantee}, nil
}

func (s *search) finish(r Result) Result {
	s.advance(1)
	s.progress(1)
	r.Notes, r.Stopped = slices.Clone(s.notes), s.ctx.Err() != nil
	if r.Certificate == nil || r.Certificate.Kind == proofs.LocalRule {
		r.Notes = append(r.Notes, s.shortfalls...)
	}
	return r
}

func localRule(p *reference.Problem, scale float64) ([]float64, error) {
	stepsizes := p.LocalRule(scale)
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, fmt.Errorf("the local rule's stepsizes do not fit in float64: %w", err)
	}
	return stepsizes, nil
}

// shorten returns the greatest decimal of four digits that is below a positive x.
func shorten(x float64) float64 {
	// below outweighs the rounding here, and outside of the range a power of ten could overflow.
	const places, below, smallest, largest = 4, 1 - 1e-9, 0x1p-1000, 0x1p1000
	if !(x > smallest && x < largest) {
		return x
	}
	exponent := int(math.Floor(math.Log10(x*below))) - (places - 1)
	digits := math.Floor(x * below / math.Pow10(exponent))
	short, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", digits, exponent), 64) // well formed and in range
	return short
}
