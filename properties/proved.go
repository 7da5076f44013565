package properties

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/arith"
	"example.com/stalemate/reference"
)

// The places of the claims whose failure can be a failure of Algorithm 1 itself, which a witness proves.
const (
	placeRule        = "Theorem 1's stepsize rule"
	placeSummability = "square summability"
	placeConvergence = "convergence"
	placeTheorem1    = "Theorem 1"
	placeTheorem2    = "Theorem 2"
	placeRemark2     = "Remark 2"
)

// proved returns a witness that package proofs accepts, and that refutes the violated claim.
// There is none where the fault lies in the subject's solver or constants.
func (c Case) proved(ctx context.Context, v *Violation) (*proofs.Witness, *proofs.Finding) {
	switch v.Claim {
	case placeRule:
		return c.provedAscent(ctx, v.Step)
	case placeSummability, placeConvergence, placeTheorem1, placeTheorem2, placeRemark2:
		return c.provedRestless(ctx)
	}
	return nil, nil
}

func (c Case) witness(claim proofs.Claim, schedule *reference.Recorded) *proofs.Witness {
	return &proofs.Witness{Claim: claim, Problem: c.Problem, Stepsizes: c.Stepsizes, Start: c.Start, Schedule: schedule}
}

// provedAscent tries to prove that f is above its first value after the given steps.
func (c Case) provedAscent(ctx context.Context, steps int) (*proofs.Witness, *proofs.Finding) {
	schedule, err := reference.Record(c.Problem, c.Schedule, steps)
	if err != nil {
		return nil, nil
	}
	w := c.witness(proofs.Ascent, schedule)
	finding, err := w.Verify(ctx)
	if err != nil {
		return nil, nil
	}
	return w, finding
}

// provedRestless tries to prove that the steps do not go to zero: the run starts on a
// cycle, or is drawn into one, or diverges. The witness of a cycle starts on it.
func (c Case) provedRestless(ctx context.Context) (*proofs.Witness, *proofs.Finding) {
	schedule, err := c.repeatable()
	if err != nil || c.Problem.BuiltIn() != nil {
		return nil, nil
	}
	candidates := []*proofs.Witness{c.witness(proofs.Cycle, schedule)}
	end, fades := glance(ctx, candidates[0])
	if !fades {
		drawnIn := c.witness(proofs.Cycle, schedule)
		drawnIn.Start = end
		candidates = append(candidates, drawnIn, c.witness(proofs.Divergence, schedule))
	}
	for _, w := range candidates {
		finding, _ := w.Verify(ctx) // a rejected witness has no finding
		if finding.BreaksConvergence() {
			return w, finding
		}
	}
	return nil, nil
}

// glance follows some whole passes of a witness's rows in float64. It reports where they end, and whether the
// steps fade, in which case the checker would take long to find that they do not grow.
func glance(ctx context.Context, w *proofs.Witness) (end []float64, fades bool) {
	const (
		leastSteps = 256  // for each quarter of the run
		faded      = 0.1  // of the first quarter's longest step: a run that starts on a growing mode stays above it
		falling    = 0.99 // of the third quarter's: a run that is being drawn into a cycle stays above it
	)
	rows := len(w.Schedule.Ages)
	quarter := rows * (max(leastSteps, w.Problem.LongestDelay())/rows + 1)
	var longest [4]float64
	end, err := w.Run().Observe(ctx, 4*quarter, func(step reference.Step) bool {
		k := step.Time / quarter
		longest[k] = max(longest[k], floats.Distance(step.Before, step.After, math.Inf(1)))
		return true
	})
	atRest := longest[3] <= arith.Roundoff(len(end)+4)*floats.Norm(end, math.Inf(1))
	shrinking := longest[3] <= faded*longest[0] && longest[3] <= falling*longest[2]
	return end, err == nil && (atRest || shrinking)
}
