package audit

import (
	"context"

	"example.com/stalemate/proofs"
)

// advisedScale keeps advice clear of the local rule's bound, which is strict.
const advisedScale = 0.95

// A Rule compares a run's stepsizes with Theorem 1's bound, for the delays that occurred.
type Rule struct {
	// Scales holds each agent's stepsize as a multiple of its bound.
	Scales []float64

	// Beyond lists the agents whose scale is not below 1.
	Beyond []int

	// Recommended is the run's stepsizes, with those agents' lowered to scale 0.95.
	Recommended []float64
}

func (r *Report) compareWithRule() (err error) {
	if r.Rule.Scales, err = r.Observed.Scales(r.Stepsizes); err != nil {
		return err
	}
	// A scale is rounded in a sum of one term for each agent, and in a few products.
	inside := 1 - float64(r.Observed.Agents()+4)*0x1p-52
	r.Rule.Beyond, r.Rule.Recommended = []int{}, r.Observed.LocalRule(advisedScale)
	for i, scale := range r.Rule.Scales {
		if scale < inside {
			r.Rule.Recommended[i] = r.Stepsizes[i]
		} else {
			r.Rule.Beyond = append(r.Rule.Beyond, i)
		}
	}
	return nil
}

// Prove gives the verdict on a run: what package proofs guarantees of its stepsizes
// under the delays that occurred. That is nil if the verdict is unknown, and an
// error then says why a valid run within the local rule was not proved safe.
func (r *Report) Prove(ctx context.Context) (*proofs.Guarantee, error) {
	if !r.Valid() || len(r.Rule.Beyond) > 0 {
		return nil, nil
	}
	return (&proofs.Certificate{Kind: proofs.LocalRule, Problem: r.Observed, Stepsizes: r.Stepsizes}).Verify(ctx)
}
