package adversary

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Breach is the smallest scale at which a property was broken.
type Breach struct {
	// Scale is the multiple of the local rule that the Witness uses, or else the
	// Evidence. It is zero if there is neither.
	Scale float64
	Result
}

// LeastBroken looks for the smallest multiples of the local rule at which
// convergence and descent provably fail. A run that diverges or cycles has
// steps that are not square summable, so it serves for descent too where no
// ascent is found below it. Growth that is not proved unbounded breaks descent,
// and is only evidence about convergence. Options.Claim may limit the search to one claim.
func LeastBroken(ctx context.Context, p *reference.Problem, options Options) (convergence, descent Breach, err error) {
	if p == nil {
		return Breach{}, Breach{}, errors.New("the problem is missing")
	}
	first, err := newHunt(ctx, p, p.LocalRule(1), options)
	if err != nil {
		return Breach{}, Breach{}, err
	}
	first.least = true
	claims, err := first.claims()
	if err != nil {
		return Breach{}, Breach{}, err
	}
	whole, second := first.meter, *first
	second.result.Notes = nil
	if first.meter = whole.part(0, 0.55); len(claims) > 0 && claims[0] != proofs.Ascent {
		first.pursue(claims[0])
	}
	second.broken, second.result.Witness, second.result.Finding = first.broken, first.result.Witness, first.result.Finding
	if g := first.growth; g.Witness != nil && g.Scale < second.broken {
		second.broken, second.result.Witness, second.result.Finding = g.Scale, g.Witness, g.Finding
	}
	if second.meter, second.leads = whole.part(0.55, 1), slices.Clone(first.leads); len(claims) > 0 && (options.Claim == "" || options.Claim == proofs.Ascent) {
		second.findAscent()
	}
	whole.show(1)
	return first.breach(), second.breach(), nil
}

func (h *hunt) breach() Breach {
	b := Breach{h.broken, h.finish()}
	if b.Witness == nil {
		b.Scale = h.suspect
	}
	if math.IsInf(b.Scale, 1) {
		b.Scale = 0
	}
	return b
}
