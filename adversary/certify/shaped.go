package certify

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify/internal/tune"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference/feature"
)

// fewThreads is a gain of the thread rule over the paper's that the shaped
// certificate, which makes no use of a thread limit, has not been seen to match.
const fewThreads = 4

// family returns the richest multipliers that hold on the problem.
func (s *search) family() tune.Family {
	switch used := s.p.Features(); {
	case used.Has(feature.Rests):
		return tune.Constant
	case !used.Has(feature.Delays | feature.OwnDelays | feature.Momentum): // no other gains anything
		return tune.Constant
	case used.Has(feature.Proximal):
		return tune.ZamesFalb
	}
	return tune.Free
}

// shapedAlong tunes a shaped certificate along given stepsizes.
func (s *search) shapedAlong(a aim) edge {
	unit := 1.0 // where any multiple will do, this brings the direction near the local rule
	if scales, _ := s.p.Scales(a.direction); a.goal == 0 && slices.Max(scales) > 0 {
		unit /= slices.Max(scales)
	}
	task := tune.Task{Stepsizes: scaled(unit, a.direction), Family: s.family(), Goal: a.goal, Share: a.share}
	if a.known > 0 {
		task.Rival = unit / a.known
	}
	if a.descent { // Descent needs a constant multiplier. With part of the work, shapes would gain little.
		task.Family, task.Ball = tune.Constant, a.share < 1
	}
	if a.early != nil {
		task.Early = func(first tune.Solution) { a.early(edgeOf(first).times(unit)) }
	}
	return s.widestEdge(task).times(unit)
}

func edgeOf(s tune.Solution) edge {
	return edge{kind: proofs.Shaped, direction: s.Stepsizes, scale: 1 / s.Level, margin: s.Margin, proof: s.Proof}
}

const (
	// tuningNoise is the share by which tuning may fall short of what a shaped certificate can prove.
	tuningNoise = 0.02
	// mostWidenings bounds the further tunings for a problem with jitter.
	mostWidenings = 8
)

// widestEdge keeps less jitter from proving less. A certificate for more jitter holds too, and
// the noise of tuning may favour it, so it tunes for one more step of jitter while that comes close.
func (s *search) widestEdge(task tune.Task) edge {
	best := s.shapedEdge(task)
	if s.p.LeastAges() == nil {
		return best
	}
	for task.Widening < min(slices.Max(s.p.LeastAges()), mostWidenings) && best.scale > 0 && best.scale*task.Goal <= 1 {
		task.Widening++
		if rival := 1 / (best.scale * (1 - tuningNoise)); task.Rival == 0 || rival < task.Rival {
			task.Rival = rival
		}
		wider := s.shapedEdge(task)
		if wider.scale < best.scale*(1-tuningNoise) {
			break
		}
		if wider.scale*(1-wider.margin) > best.scale*(1-best.margin) {
			best = wider
		}
	}
	return best
}

// shapedOffers tunes along the local rule, and then with the stepsizes free to trade against
// each other. Tuning gives up on stepsizes that stay far smaller than the best so far.
func (s *search) shapedOffers(c *contest) iter.Seq[edge] {
	return func(yield func(edge) bool) {
		s.advance(afterCheapEdges)
		rule := s.p.LocalRule(1)
		// Pricing by the rule itself stays nearer to it, and spares the stiffest agents.
		pricings := [][]float64{nil, rule, s.prices()}
		if !c.timed {
			pricings = pricings[2:]
		}
		for _, prices := range pricings {
			task := tune.Task{Stepsizes: rule, Family: s.family(), Prices: prices, Share: 1}
			if prices == nil {
				prices = rule
			}
			if best := c.best.Certificate; best != nil {
				task.Rival = slowness(prices, best.Stepsizes) / slowness(prices, rule)
			}
			s.advance(s.next + eachPricing)
			if !yield(s.shapedEdge(task)) {
				return
			}
		}
	}
}

// shapedEdge tunes a shaped certificate. The task needs its stepsizes, family, aims
// and share of the work.
func (s *search) shapedEdge(task tune.Task) (best edge) {
	gains := s.p.ThreadRule(1)
	floats.Div(gains, s.p.LocalRule(1))
	if floats.Min(gains) > fewThreads {
		s.fellShort("Skipped shaped, which makes no use of the thread limit.")
		return edge{}
	}
	for task := range s.groupings(task) {
		if best.scale > 0 && tune.UsesPatch(s.p) { // which lets the patch alone rule out the second grouping
			task.Rival = 1 / best.scale
		}
		solution, err := tune.Run(s.ctx, task)
		if err != nil {
			s.note("Skipped shaped, because %v.", err)
			break
		}
		if 1/solution.Level > best.scale {
			best = edgeOf(solution)
		}
		if best.scale*task.Goal > 1 {
			break
		}
	}
	return best
}

// groupings completes a task with the problem and the settings, and yields it with a weight for
// each agent, and then for each variable. With blocks, neither is always the better.
func (s *search) groupings(task tune.Task) iter.Seq[tune.Task] {
	return func(yield func(tune.Task) bool) {
		task.Problem, task.Q, task.Seed, task.Effort = s.p, s.hessian(), s.options.Seed, s.options.Effort
		choices := slices.Compact([]bool{false, s.p.Dim() > s.p.Agents() && s.p.ConstantHessian()})
		if tune.UsesPatch(s.p) { // its blocks are then large, and a weight for each variable is the likely winner
			slices.Reverse(choices)
		}
		for k, byVariable := range choices {
			task.ByVariable = byVariable
			task.Progress = func(done float64) { s.progress(ofTuner * (float64(k) + done) / float64(len(choices))) }
			if task.Q == nil || !yield(task) {
				return
			}
		}
	}
}
