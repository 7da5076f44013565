package adversary

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/adversary/internal/divergence"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
)

// allClaims are in the order in which they are looked for: from the one that breaks most.
var allClaims = []proofs.Claim{proofs.Divergence, proofs.Cycle, proofs.Ascent}

// possibleClaims returns the claims that the task has room for, or just the wanted one if that
// is not empty. It is an error to want one that is ruled out, or for f to be unbounded below.
func possibleClaims(ctx context.Context, s *search.Search, wanted proofs.Claim) ([]proofs.Claim, error) {
	var claims []proofs.Claim
	for _, claim := range allClaims {
		obstacle := ruledOut(s.Task, claim)
		if claim == wanted && obstacle != nil {
			return nil, obstacle
		}
		if obstacle == nil && (claim == wanted || wanted == "") {
			claims = append(claims, claim)
		}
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
		return errors.New("a divergence is searched for only on quadratics and least squares, with no constraints or in boxes that are open on some side: ask for a cycle or an ascent")
	case claim == proofs.Divergence && task.KeepStart && !stationary.IsLinear(task.Problem):
		return errors.New("with constraints or l1 a divergence starts far out, so it cannot keep the problem's start: ask for an ascent")
	case claim == proofs.Cycle && task.KeepStart:
		return errors.New("a cycle starts on its own orbit, so it cannot keep the problem's start: ask for an ascent")
	default:
		return nil
	}
}

func without(claims []proofs.Claim, unwanted proofs.Claim) []proofs.Claim {
	return slices.DeleteFunc(claims, func(claim proofs.Claim) bool { return claim == unwanted })
}
