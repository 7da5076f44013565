package certify

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A Recommendation is the fastest stepsizes that were proved. They are those of its Certificate.
type Recommendation struct {
	Result

	// Speeds holds the steps taken to cut the residual to Tolerance times its first
	// value, in runs of at most Horizon steps. It is empty if nothing was timed.
	Speeds    []Speed
	Tolerance float64
	Horizon   int

	// TailGain is set where the horizon is too short for a tight Tolerance. Speeds
	// then show only the beginning of a run, and the choice rests on this instead:
	// how many times fewer steps than the local rule's cut f by the same amount,
	// once the stiff modes have died. It is a geometric mean over the schedules.
	TailGain float64

	// Rate holds a certificate of how fast the stepsizes converge, if one came cheaply.
	Rate Result
}

// shares are the parts of an edge that are timed. Stability can end at the edge, so they keep clear of it.
var shares = [...]float64{0.95, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1}

// clearGain is the share of the steps that a rival must get below. One start cannot show less.
const clearGain = 0.96

// A rival that takes rivalRatio times the best's steps, and rivalGrace more, has lost.
const rivalRatio, rivalGrace = 3, 10

// Recommend looks for the per-agent stepsizes that converge fastest among those
// that it can prove. It finds the edge of each certificate, along the local rule
// and with the stepsizes free, and times runs at several distances inside each.
// The runs begin at the problem's start, or near it if that is stationary. An
// error means bad input, as for [Prove].
func Recommend(ctx context.Context, p *reference.Problem, options Options) (Recommendation, error) {
	s, err := newSearch(ctx, p, options)
	if err != nil {
		return Recommendation{}, err
	}
	baseline, err := localRule(p, p.UsualScale())
	if err != nil {
		return Recommendation{}, err
	}
	c := &selection{meanSteps: math.Inf(1)}
	c.best = s.proveBy(methods[0], aim{direction: baseline, goal: 1})
	s.noteUnevenBlocks()
	if c.best.Certificate == nil && !s.applies(proofs.Contraction) {
		return Recommendation{Result: s.finish(Result{})}, nil
	}
	s.advance(afterBaseline)
	if !s.canTime() {
		return Recommendation{Result: s.finish(s.chooseUntimed(c.best))}, nil
	}
	shown, deciding, tolerance := s.newTrials(baseline)
	if shown == nil {
		s.note("No run could be timed, because the residual does not fall from the start: give another start, or more effort.")
		return Recommendation{Result: s.finish(c.best)}, nil
	}
	c.trial, c.shown, c.limits = deciding, shown, deciding.fullLimits()
	c.timed = true
	localSteps := c.time(baseline, c.limits)
	if c.best.Certificate != nil {
		c.adopt(c.best, localSteps)
	}
	for e := range s.offers(&c.contest) {
		c.consider(e)
	}
	if c.best.Certificate == nil {
		return Recommendation{Result: s.finish(Result{})}, nil
	}

	s.advance(afterChoice)
	c.best = s.withDescent(c.best)
	stepsizes := c.best.Certificate.Stepsizes
	r := Recommendation{Tolerance: tolerance, Horizon: shown.horizon}
	if shown != deciding {
		r.TailGain, localSteps = meanGain(c.steps, localSteps), shown.time(baseline, shown.fullLimits())
	}
	steps := shown.time(stepsizes, shown.fullLimits())
	for k, name := range scheduleNames {
		r.Speeds = append(r.Speeds, Speed{Schedule: name, Steps: steps[k], LocalSteps: localSteps[k]})
		if shown != deciding && localSteps[k] > 0 && (steps[k] == 0 || steps[k] > localSteps[k]) {
			s.note("Under some delays these stepsizes begin more slowly than the local rule. " +
				"If a loose tolerance will do, smaller ones may be faster, and are safe too.")
		}
	}
	if ctx.Err() != nil {
		r = Recommendation{}
	}
	r.Rate = s.cheapRate(stepsizes)
	r.Result = s.finish(c.best)
	return r, nil
}

// noteUnevenBlocks points to a stepsize per variable where one per agent must be far too small for some.
func (s *search) noteUnevenBlocks() {
	const uneven = 10
	jacobi, err := s.p.JacobiRule(1)
	for i := 0; i < s.p.Agents() && err == nil; i++ {
		if from, to := s.p.Block(i); slices.Max(jacobi[from:to]) > uneven*slices.Min(jacobi[from:to]) {
			s.note("The curvatures within a block differ over %d-fold, and these stepsizes are one per agent. "+
				"A multiple of the jacobi stepsizes, one per variable, may be much faster.", uneven)
			return
		}
	}
}

// A selection keeps the fastest stepsizes proved so far.
type selection struct {
	*trial
	contest
	shown     *trial
	steps     []int // by schedule, for best
	meanSteps float64
	limits    []int // by schedule: the steps past which a rival is not worth timing
}

func (c *selection) adopt(winner Result, steps []int) {
	c.best, c.steps = winner, steps
	c.meanSteps, _ = meanSteps(steps, c.limits)
	for k, taken := range steps {
		c.limits[k] = c.horizon
		if taken > 0 {
			c.limits[k] = min(c.horizon, rivalRatio*taken+rivalGrace)
		}
	}
}

// slowness returns Σ prices_i/γ_i.
func slowness(prices, stepsizes []float64) float64 {
	return floats.Sum(floats.DivTo(make([]float64, len(prices)), prices, stepsizes))
}

// untimedShare keeps further inside an edge than a timed choice may, since the stiffest modes slow down near it.
const untimedShare = 0.8

// chooseUntimed returns the stepsizes that should move the slow modes fastest. See [search.prices].
func (s *search) chooseUntimed(best Result) Result {
	c, prices := &contest{best: best}, s.prices()
	for e := range s.offers(c) {
		if e.scale == 0 {
			continue
		}
		stepsizes := e.within(untimedShare)
		if known := c.best.Certificate; known != nil && !(slowness(prices, stepsizes) < clearGain*slowness(prices, known.Stepsizes)) {
			continue
		}
		if result, err := s.verify(e.kind, stepsizes, e.proof); err == nil {
			c.best = result
		}
	}
	s.note("Runs of this size are too costly to time, so the stepsizes were chosen for their size. More effort would time them.")
	return c.best
}

// prices returns 1/L_ii. A slow mode u decays at about u'Qu / Σ u_i²/γ_i, and where
// its energy is evenly spread u_i² is about 1/L_ii. An agent with little
// curvature of its own is priced by its strongest coupling.
func (s *search) prices() []float64 {
	const littleCurvature = 100 // times less than that coupling
	prices := s.p.LocalRule(1)
	for i := range prices {
		if _, constants := s.p.Lipschitz().Row(i); len(constants) > 0 {
			prices[i] = 1 / max(s.p.Lipschitz().At(i, i), slices.Max(constants)/littleCurvature)
		}
	}
	return prices
}

// consider times stepsizes ever further inside an edge, until they stop getting faster.
func (c *selection) consider(e edge) {
	previous := math.Inf(1)
	for k := 0; e.scale > 0 && k < len(shares) && c.ctx.Err() == nil; k++ {
		stepsizes := e.within(shares[k])
		steps := c.time(stepsizes, c.limits)
		mean, finished := meanSteps(steps, c.limits)
		if c.ctx.Err() != nil || mean >= previous {
			return
		}
		if finished {
			previous = mean
		}
		if mean < clearGain*c.meanSteps && c.beginsWell(stepsizes) {
			if result, err := c.verify(e.kind, stepsizes, e.proof); err == nil {
				c.adopt(result, steps)
			}
		}
	}
}

// beginsWell keeps stepsizes from winning the tail of a run if, under random delays,
// they lose its beginning to the local rule.
func (c *selection) beginsWell(stepsizes []float64) bool {
	if c.shown == c.trial || c.best.Certificate == nil {
		return true
	}
	steps, _, _ := c.shown.run(stepsizes, c.schedules()[0], c.horizon/2)
	return steps > 0
}
