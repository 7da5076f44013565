package adversary

import (
	"cmp"
	"context"
	"slices"

	"example.com/stalemate/adversary/internal/ascent"
	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/divergence"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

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

var methodsAtGiven = map[proofs.Claim]search.Method{
	proofs.Divergence: divergence.AtGiven,
	proofs.Cycle:      cycle.AtGiven,
	proofs.Ascent:     ascent.AtGiven,
}

// Search looks for an admissible schedule under which Algorithm 1 fails at the
// given stepsizes. Finding none proves nothing. An error means bad input, which
// includes an f that is unbounded below ([proofs.ErrUnbounded]), and agents that are
// drawn at random, which no fixed schedule refutes.
func Search(ctx context.Context, p *reference.Problem, stepsizes []float64, options Options) (Result, error) {
	const beforeShrinking = 0.9 // of the bar
	s, err := newGivenSearch(p, stepsizes, options)
	if err != nil {
		return Result{}, err
	}
	claims, err := possibleClaims(ctx, s, allClaims, options.Claim)
	if err != nil {
		return Result{}, err
	}
	// A linear problem's user asks whether it diverges, and gets an ascent only on request.
	if stationary.IsLinear(p) && slices.Contains(claims, proofs.Divergence) {
		claims = without(claims, proofs.Ascent)
	}
	claims = options.wanted(claims)
	bar := progress.New(options.Progress)
	searching := bar.Part(0, beforeShrinking)
	for k, claim := range claims {
		if !s.Done(ctx, search.BrokenBy(claim)) {
			methodsAtGiven[claim](ctx, s, searching.Share(k, len(claims)))
		}
	}
	best := gravest(s.Results)
	if best.Witness != nil && !isMostlyTurn(best.Witness) {
		if err := canShrink(p); err != nil {
			s.Results.Skip(err)
		} else {
			best.Witness, best.Finding = shrink(ctx, best.Witness, best.Finding)
		}
	}
	bar.Show(1)
	return newResult(ctx, best, s.Results.Notes()), nil
}

// newGivenSearch returns a search whose aim is the given stepsizes.
func newGivenSearch(p *reference.Problem, stepsizes []float64, options Options) (*search.Search, error) {
	if err := cmp.Or(options.check(), refuseDraws(p)); err != nil {
		return nil, err
	}
	task, err := search.NewTask(p, stepsizes, options.settings())
	if err != nil {
		return nil, err
	}
	return search.New(task, search.GivenStepsizes(stepsizes)), nil
}

// gravest returns the incumbent to report. A witness comes before evidence, and then
// convergence before descent.
func gravest(results *search.Results) *search.Incumbent {
	convergence := results.Against(search.Convergence)
	descent := results.Against(search.Descent)
	switch {
	case convergence.Witness != nil:
		return convergence
	case descent.Witness != nil:
		return descent
	case convergence.Evidence != nil:
		return convergence
	default:
		return descent
	}
}

// newResult reports an incumbent's witness, or else its evidence.
func newResult(ctx context.Context, best *search.Incumbent, notes []string) Result {
	result := Result{Notes: notes, Stopped: ctx.Err() != nil}
	switch {
	case best.Witness != nil:
		result.Witness = best.Witness
		result.Finding = best.Finding
		result.Pattern = Describe(best.Witness)
	case best.Evidence != nil:
		result.Evidence = best.Evidence
		result.Pattern = Describe(best.Evidence)
		result.Notes = append(result.Notes, best.Unproved)
	}
	return result
}
