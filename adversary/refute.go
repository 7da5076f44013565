package adversary

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Rule gives each agent's stepsize from the constants L_ij and the delays
// D_ij, the greatest age of agent j's block when agent i reads it.
type Rule func(lipschitz [][]float64, delays [][]int) []float64

func (rule Rule) check() error {
	if rule == nil {
		return errors.New("the rule is missing")
	}
	return nil
}

const (
	// Many brief searches refute more than a few thorough ones.
	refuteTrials, trialEffort = len(trialSizes) * couplingKinds * networkKinds, 0.05
	// simplerTrials bounds the searches that simplify a counterexample.
	simplerTrials = 200
	// handRows is a schedule short enough to follow by hand.
	handRows = 4
)

// Refute searches small quadratics and networks, smallest first, for one on
// which the rule's stepsizes fail: convex ones for a divergence, and then
// those and nonconvex ones in a box for an ascent, which breaks descent only.
// A few large cliques end each list.
// Options.Claim may ask for just one claim. It then removes agents, delays and
// digits for as long as the rule still fails. A result with no witness proves
// nothing about the rule.
func Refute(ctx context.Context, rule Rule, options Options) (Result, error) {
	if err := cmp.Or(rule.check(), options.check()); err != nil {
		return Result{}, err
	}
	claims := []proofs.Claim{proofs.Divergence, proofs.Ascent}
	if options.Claim != "" {
		claims = []proofs.Claim{options.Claim}
	}
	bar := progress.New(options.Progress)
	for pass, claim := range claims {
		r := newRefuter(ctx, rule, claim, options)
		for done, t := range trials(claim, options) {
			result, err := r.attack(t)
			if r.refutes(result) {
				return r.simplify(t, result), nil
			}
			if err != nil || result.Stopped {
				return Result{Stopped: result.Stopped}, err
			}
			bar.Share(pass, len(claims)).Show(done)
		}
	}
	return Result{}, nil
}

// A refuter looks for one claim against one rule.
type refuter struct {
	ctx     context.Context
	rule    Rule
	options Options
}

func newRefuter(ctx context.Context, rule Rule, claim proofs.Claim, options Options) refuter {
	brief := Options{Seed: options.Seed, Claim: claim, Order: options.Order, Effort: trialEffort}
	return refuter{ctx: ctx, rule: rule, options: brief}
}

// pose returns a trial's problem, and the rule's stepsizes for it.
func (r refuter) pose(t trial) (*reference.Problem, []float64, error) {
	p, err := t.problem()
	if err != nil {
		return nil, nil, err
	}
	stepsizes := r.rule(p.Lipschitz().Dense(), t.clone().delays)
	if err := p.CheckStepsizes(stepsizes); err != nil {
		return nil, nil, fmt.Errorf("the rule's answer for %s: %w", t.describe(p), err)
	}
	return p, stepsizes, nil
}

func (r refuter) attack(t trial) (Result, error) {
	p, stepsizes, err := r.pose(t)
	if err != nil {
		return Result{}, err
	}
	return Search(r.ctx, p, stepsizes, r.options)
}

func (r refuter) refutes(result Result) bool {
	return result.Finding.BreaksConvergence() || r.options.Claim == proofs.Ascent && result.Finding.BreaksDescent()
}

// simplify takes each simpler trial that still refutes the rule with no longer a schedule.
func (r refuter) simplify(t trial, result Result) Result {
	for simpler, left := t.simpler(), simplerTrials; len(simpler) > 0 && left > 0 && r.ctx.Err() == nil; left-- {
		found, _ := r.attack(simpler[0]) // the rule, or Assumption 2, may not hold for it
		if r.refutes(found) && len(found.Witness.Schedule.Ages) <= max(len(result.Witness.Schedule.Ages), handRows) {
			result, simpler = found, simpler[0].simpler()
		} else {
			simpler = simpler[1:]
		}
	}
	for kept := 1; kept <= digits.Rough; kept++ {
		w := *result.Witness
		w.Start = make([]float64, len(w.Start))
		for k, x := range result.Witness.Start {
			w.Start[k] = digits.Round(x, kept)
		}
		if finding := verifyAsStrong(r.ctx, &w, result.Finding); finding != nil {
			result.Witness, result.Finding = &w, finding
			break
		}
	}
	result.Stopped = r.ctx.Err() != nil
	return result
}
