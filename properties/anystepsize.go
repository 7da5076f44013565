package properties

import (
	"context"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties/internal/catalog"
	"example.com/stalemate/reference/feature"
)

// SquareSummability checks that Σ_t ‖x(t+1) − x(t)‖² is finite, at any stepsizes. Under the
// subject's bound it is [Summability]. Past it, some C_i is negative and bounds
// nothing, so it passes and fails as [Convergence] does, but asks only that the steps die down.
func SquareSummability(ctx context.Context, s Subject, c Case) error {
	return try(ctx, s, c, func(tr *trial) {
		if tr.pastRule() == none {
			stopOn(Summability(ctx, s, c))
			return
		}
		tr.watch.State("Σ_t ‖x(t+1) − x(t)‖² is finite")
		tr.unlessRefuted(placeSummability, "the squares of the steps must have a finite sum")
		pc := briefPace(tr, placeSummability)
		pc.follow(pc.settles)
	})
}

// Convergence checks that x(t) converges to a point of X*, at any stepsizes. Under the
// subject's bound it is [Theorem2], but a large problem gets shorter runs, and is judged by its residual.
//
// Past the bound, a run may be as slow as it likes. So the check fails only where package
// proofs proves that the case's schedule makes Algorithm 1 diverge or cycle, and passes
// where the limit is seen or the steps keep shrinking. Nothing is proved of your own objective or
// set. There it fails on evidence: iterates that pass 1e100, or that come round to where they were.
// With agents drawn at random, a case past the thread rule is undecided.
func Convergence(ctx context.Context, s Subject, c Case) error {
	return try(ctx, s, c, func(tr *trial) {
		tr.watch.State(convergenceStated)
		if tr.hasMomentum() {
			tr.watch.State(convergenceStated + "\n+ β_i · its step before that")
		}
		if tr.pastRule() == none {
			pc := briefPace(tr, placeConvergence)
			pc.extend(pc.converges, (*path).requireStallShown)
			return
		}
		tr.unlessRefuted(placeConvergence, "x(t) must converge to a stationary point")
		pc := briefPace(tr, placeConvergence)
		pc.follow(pc.converges)
	})
}

// convergenceStated is the claim of [Convergence], for whoever is watching.
const convergenceStated = "x(t) converges to a stationary point, and on the way each agent's residual is\n" +
	"‖x^[i] − Π[x^[i] − γ_i ∇^[i] f(x)]‖ ≤ its last step + γ_i Σ_j L_ij · the error in its copy of x^[j]"

// unlessRefuted fails the claim if the steps are proved not to go to zero.
func (tr *trial) unlessRefuted(place, demand string) {
	if tr.Problem.Features().Has(feature.RandomDraws) {
		return // no fixed schedule refutes what has probability one
	}
	_, finding := tr.provedRestless(tr.ctx)
	stopOn(tr.ctx.Err())
	switch {
	case finding == nil:
	case finding.Claim == proofs.Cycle:
		fail(place, none, none, "%s, but the run cycles for ever", demand)
	default:
		fail(place, none, none, "%s, but the run diverges", demand)
	}
}

// briefPace shortens the longest run as the problem grows, so that the cost of a case grows slowly.
func briefPace(tr *trial, place string) *pace {
	const mostTerms = 1 << 21 // about those of the longest run of 4 variables
	pc := newPace(tr, place)
	affordable := mostTerms / catalog.TermsPerStep(tr.Problem)
	pc.longest = min(longestRun, max(affordable, tracedSteps, 4*pc.window))
	// Finding X* can take thousands of steps. Without it, the residual must go to zero.
	if affordable >= tracedSteps {
		pc.survey()
	}
	return pc
}

// follow runs the solver for longer and longer past the bound, until a path shows the limit.
func (pc *pace) follow(shows func(*path) bool) {
	provable := pc.Problem.BuiltIn() == nil
	var p *path
	lengths := pc.lengths()
	for k, steps := range lengths {
		p = pc.solve(steps)
		if p.steps() < steps && provable {
			giveUp("the iterates pass 1e100 in float64, but are not proved to diverge")
		}
		if p.steps() < steps {
			fail(pc.place, p.steps(), none, "the steps must go to zero, but the iterates pass 1e100")
		}
		if shows(p) || pc.atRest(p) {
			pc.watch.Remark("were past the bound, and were seen to settle")
			return
		}
		if (k == len(lengths)-1 || pc.hopeless(p)) && pc.diesDown(p) {
			pc.watch.Remark("were past the bound and too slow to settle, but their steps kept shrinking")
			return
		}
	}
	if lap := pc.lap(p); lap > 0 && !provable {
		fail(pc.place, p.steps(), none, "the steps must go to zero, but the run repeats every %d steps", lap)
	}
	giveUp("past the bound, the run is neither seen to settle in %d steps nor proved to fail", p.steps())
}

// diesDown reports whether the steps of a path have shrunk tenfold, and by a clear share in its second half.
func (pc *pace) diesDown(p *path) bool {
	const shrunk, shrinking = 0.1, 0.95
	var largest [4]float64 // w in each quarter of the path
	for t := pc.window; t <= p.steps(); t += pc.window {
		quarter := 4 * (t - 1) / p.steps()
		largest[quarter] = max(largest[quarter], pc.motion(p, t))
	}
	return largest[3] < shrunk*largest[0] && largest[3] < shrinking*largest[1] && largest[3] < largest[2]
}

// lap returns a number of steps after which the last quarter of a path repeats, or 0. The steps must be clear
// of rounding, and the path must come back so closely that at such a rate it would need a billion laps to settle.
func (pc *pace) lap(p *path) int {
	const closeness = 1e-9
	end := p.steps()
	motion := pc.motion(p, end)
	if motion <= decisive*pc.roundingMotion(p) {
		return 0
	}
	repeatsAfter := func(lap int) bool {
		for t := end; t >= end-end/4; t-- {
			if pc.distance(p.x[t], p.x[t-lap]) > closeness*motion {
				return false
			}
		}
		return true
	}
	for lap := 2; lap <= end/4; lap++ {
		if repeatsAfter(lap) {
			return lap
		}
	}
	return 0
}
