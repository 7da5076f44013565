package adversary

import (
	"cmp"
	"context"
	"errors"

	"example.com/stalemate/adversary/internal/ascent"
	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/divergence"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Breach is the smallest scale at which a property was broken.
type Breach struct {
	// Scale is the multiple of the direction that the Witness uses, or else the
	// Evidence. It is zero if there is neither.
	Scale float64
	Result
}

var methodsForLeast = map[proofs.Claim]search.Method{
	proofs.Divergence: divergence.Least,
	proofs.Cycle:      cycle.Least,
	proofs.Ascent:     ascent.Least,
}

// LeastBroken looks for the smallest multiples of Options.Direction at which
// convergence and descent provably fail. A run that diverges or cycles has
// steps that are not square summable, so it serves for descent too where no
// ascent is found below it. Growth that is not proved unbounded breaks descent,
// and is only evidence about convergence. Options.Claim may limit the search to one claim.
func LeastBroken(ctx context.Context, p *reference.Problem, options Options) (convergence, descent Breach, err error) {
	if err := cmp.Or(options.check(), refuseDraws(p)); err != nil {
		return Breach{}, Breach{}, err
	}
	ray, task, err := search.NewRay(p, options.Direction, options.settings())
	if errors.Is(err, search.ErrFarDirection) {
		err = &OptionError{Option: "direction", Err: err}
	}
	if err != nil {
		return Breach{}, Breach{}, err
	}
	s := search.New(task, search.NewLeastScale(ray, options.Opposite))
	claims, err := claimsAlongRay(ctx, s, options.Claim)
	if err != nil {
		return Breach{}, Breach{}, err
	}
	claims = options.wanted(claims)
	againstConvergence := s.Results.Against(search.Convergence)
	againstDescent := s.Results.Against(search.Descent)
	if options.Proved != nil {
		s.Results.OnProof = func() {
			options.Proved(ray.Scale(againstConvergence.Broken), ray.Scale(againstDescent.Broken))
		}
	}

	bar := progress.New(options.Progress)
	for k, claim := range claims {
		// The search for modes soon has a first answer, and waits for the opposite side only then.
		answersSoon := claim == proofs.Divergence && !p.Constrained()
		if !answersSoon {
			s.Aim.HearOpposite()
		}
		if !s.Done(ctx, search.BrokenBy(claim)) {
			methodsForLeast[claim](ctx, s, bar.Share(k, len(claims)))
		}
	}
	s.Aim.HearOpposite() // the opposite side counts on one call, even if there was nothing to look for
	bar.Show(1)
	return newBreach(ctx, ray, againstConvergence, s.Results.Notes()), newBreach(ctx, ray, againstDescent, nil), nil
}

// claimsAlongRay is possibleClaims, without a cycle that lowering the stepsizes would lose.
func claimsAlongRay(ctx context.Context, s *search.Search, wanted proofs.Claim) ([]proofs.Claim, error) {
	if !stationary.IsLinear(s.Task.Problem) {
		return possibleClaims(ctx, s, allClaims, wanted)
	}
	if wanted == proofs.Cycle {
		return nil, badOption("claim", "a quadratic with no constraints cycles only at isolated stepsizes: ask for a divergence, or search for a cycle at given stepsizes")
	}
	return possibleClaims(ctx, s, []proofs.Claim{proofs.Divergence, proofs.Ascent}, wanted)
}

func newBreach(ctx context.Context, ray *search.Ray, best *search.Incumbent, notes []string) Breach {
	gain := best.Broken
	if best.Witness == nil {
		gain = best.Suspect
	}
	return Breach{Scale: ray.Scale(gain), Result: newResult(ctx, best, notes)}
}
