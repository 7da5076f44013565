package bracket

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// warmStart returns the witness whose schedule the search should try early, or nil.
func (o Options) warmStart() *proofs.Witness {
	if o.Previous == nil {
		return nil
	}
	return o.Previous.Convergence.Broken.Witness
}

// keepPrevious takes each end of the previous bracket of convergence that is the better one,
// if it has the same stepsizes at its scale here, and its proof holds on p too.
func (r *Result) keepPrevious(ctx context.Context, p *reference.Problem, options Options) {
	if options.Previous == nil {
		return
	}
	sameStepsizes := func(scale float64, stepsizes []float64) bool {
		if options.Direction == nil {
			return slices.Equal(stepsizes, p.LocalRule(scale))
		}
		here := slices.Clone(options.Direction)
		floats.Scale(scale, here)
		return slices.Equal(stepsizes, here)
	}
	known := &r.Convergence
	safe, broken := options.Previous.Convergence.Safe, options.Previous.Convergence.Broken
	if safe.Scale > known.Safe.Scale && sameStepsizes(safe.Scale, safe.Certificate.Stepsizes) {
		if carried := carryCertificate(ctx, safe.Certificate, p); carried.Certificate != nil {
			known.Safe = certify.Bound{Scale: safe.Scale, Result: carried}
		}
	}
	lower := known.Broken.Witness == nil || broken.Scale < known.Broken.Scale
	if broken.Witness != nil && lower && sameStepsizes(broken.Scale, broken.Witness.Stepsizes) && options.allows(broken.Witness, p) {
		if carried := carryWitness(ctx, broken.Witness, p); carried.Finding.BreaksConvergence() {
			known.Broken = adversary.Breach{Scale: broken.Scale, Result: carried}
		}
	}
}

// allows reports whether a witness keeps to the order and the start that the options ask for on p.
func (o Options) allows(w *proofs.Witness, p *reference.Problem) bool {
	inOrder := o.Order == reference.AnyOrder || w.Schedule.Order == o.Order
	return inOrder && (!o.KeepStart || slices.Equal(w.Start, p.Start()))
}

// carryCertificate checks a certificate's multipliers on another problem. The result is empty if they fail there.
func carryCertificate(ctx context.Context, c *proofs.Certificate, p *reference.Problem) certify.Result {
	moved := *c
	moved.Problem = p
	guarantee, err := moved.Verify(ctx)
	if err != nil {
		return certify.Result{}
	}
	return certify.Result{Certificate: &moved, Guarantee: guarantee}
}

// carryWitness checks a witness's run on another problem. The result is empty if its claim is not proved there.
func carryWitness(ctx context.Context, w *proofs.Witness, p *reference.Problem) adversary.Result {
	moved := *w
	moved.Problem = p
	finding, err := moved.Verify(ctx)
	if err != nil {
		return adversary.Result{}
	}
	return adversary.Result{Witness: &moved, Finding: finding, Pattern: adversary.Describe(&moved)}
}
