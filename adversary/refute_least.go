package adversary

import (
	"cmp"
	"context"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/proofs"
)

// worthLowering is the share of the least multiple so far at which a trial must fail to be
// looked at closely. So a larger problem wins only by a clear margin.
const worthLowering = 0.99

// RefuteLeast looks among the problems of [Refute] for the least multiple of a rule that
// diverges, or that fails as Options.Claim says. No safe constant for the rule reaches that
// multiple, and nothing is proved of smaller ones. The breach has a witness, or else a scale of 0.
func RefuteLeast(ctx context.Context, rule Rule, options Options) (Breach, error) {
	if err := cmp.Or(rule.check(), options.check()); err != nil {
		return Breach{}, err
	}
	claim := cmp.Or(options.Claim, proofs.Divergence)
	r := newRefuter(ctx, rule, claim, options)
	bar := progress.New(options.Progress)
	var least Breach
	var worst trial
	for done, t := range trials(claim, options) {
		found, err := r.lower(t, least.Scale)
		if err != nil {
			return Breach{}, err
		}
		if r.refutes(found.Result) && (least.Witness == nil || found.Scale < least.Scale) {
			least, worst = found, t
		}
		if ctx.Err() != nil {
			break
		}
		bar.Show(done)
	}
	if least.Witness != nil {
		least.Result = r.times(least.Scale).simplify(worst, least.Result)
	}
	least.Stopped = ctx.Err() != nil
	return least, nil
}

// lower returns the least multiple of the rule that it can break on a trial. It returns
// nothing unless a brief search breaks one that is clearly under the multiple known, or that is 0.
func (r refuter) lower(t trial, known float64) (Breach, error) {
	p, direction, err := r.pose(t)
	if err != nil {
		return Breach{}, err
	}
	options := r.options
	options.Direction = direction
	if known > 0 {
		first, err := r.times(worthLowering * known).attack(t)
		if !r.refutes(first) {
			return Breach{}, err
		}
		options.WarmStart = first.Witness
	}
	convergence, descent, err := LeastBroken(r.ctx, p, options)
	if options.Claim == proofs.Ascent {
		return descent, err
	}
	return convergence, err
}

// times returns the refuter of a multiple of the rule.
func (r refuter) times(multiple float64) refuter {
	rule := r.rule
	r.rule = func(lipschitz [][]float64, delays [][]int) []float64 {
		stepsizes := rule(lipschitz, delays)
		return floats.ScaleTo(make([]float64, len(stepsizes)), multiple, stepsizes)
	}
	return r
}
