package adversary

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/adversary/internal/ascent"
	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/divergence"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// allClaims are in the order in which they are looked for: from the one that breaks most.
var allClaims = []proofs.Claim{proofs.Divergence, proofs.Cycle, proofs.Ascent}

// supports holds the test of features for each claim's search.
var supports = map[proofs.Claim]func(*reference.Problem) error{
	proofs.Divergence: divergence.Supports,
	proofs.Cycle:      cycle.Supports,
	proofs.Ascent:     ascent.Supports,
}

// refuseDraws returns an error if the problem's agents are drawn at random.
func refuseDraws(p *reference.Problem) error {
	if p == nil || !p.Features().Has(feature.RandomDraws) {
		return nil
	}
	return fmt.Errorf("the search %w %v: it chooses a schedule, and no fixed schedule refutes what holds with probability one. "+
		"To attack the worst choice of agents, set draw to any", feature.ErrUnsupported, feature.RandomDraws)
}

// possibleClaims returns the claims, among those given, that the task has room for, or just the
// wanted one if that is not empty. It is an error to want one that is ruled out, for every
// search to refuse the problem, or for f to be unbounded below.
func possibleClaims(ctx context.Context, s *search.Search, among []proofs.Claim, wanted proofs.Claim) ([]proofs.Claim, error) {
	var claims []proofs.Claim
	var refused error
	for _, claim := range among {
		if claim != wanted && wanted != "" {
			continue
		}
		obstacle := ruledOut(s.Task, claim)
		switch {
		case obstacle == nil:
			claims = append(claims, claim)
		case claim == wanted:
			return nil, obstacle
		case errors.Is(obstacle, feature.ErrUnsupported):
			s.Results.Skip(obstacle)
			refused = obstacle
		}
	}
	if len(claims) == 0 {
		return nil, refused
	}

	p := s.Task.Problem
	err := proofs.BoundedBelow(ctx, p)
	if errors.Is(err, proofs.ErrUnbounded) {
		return nil, err
	}
	if errors.Is(err, proofs.ErrUndecided) {
		s.Results.Note(fmt.Sprintf("No divergence is claimed, since it might refute nothing: %v.", err))
		claims = without(claims, proofs.Divergence)
	}
	if s.Task.KeepStart && p.Residual(p.Start()) == 0 {
		s.Results.Note("The start is a stationary point, which no schedule can leave.")
		return nil, nil
	}
	return claims, nil
}

// ruledOut says why there is no search for a claim on a task, or is nil if there is one.
func ruledOut(task *search.Task, claim proofs.Claim) error {
	switch {
	case claim == proofs.Divergence && !divergence.HasRoom(task.Problem):
		return badOption("claim", "a divergence is searched for only on quadratics and least squares, with no constraints or in boxes that are open on some side: ask for a cycle or an ascent")
	case claim == proofs.Divergence && task.KeepStart && !stationary.IsLinear(task.Problem):
		return badOption("claim", "with constraints or l1 a divergence starts far out, so it cannot keep the problem's start: ask for an ascent")
	case claim == proofs.Cycle && task.KeepStart:
		return badOption("claim", "a cycle starts on its own orbit, so it cannot keep the problem's start: ask for an ascent")
	default:
		return supports[claim](task.Problem)
	}
}

func without(claims []proofs.Claim, unwanted proofs.Claim) []proofs.Claim {
	return slices.DeleteFunc(claims, func(claim proofs.Claim) bool { return claim == unwanted })
}
