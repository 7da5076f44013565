package certify

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// ruleEdge returns the largest multiple of a direction that the local rule allows,
// in its sharper form if there is a thread limit.
func (s *search) ruleEdge(a aim) edge {
	if a.goal > 0 { // checking the rule exactly costs no more than trying it
		return edge{kind: proofs.LocalRule, direction: a.direction, scale: a.goal}
	}
	e, rule := edge{kind: proofs.LocalRule, direction: a.direction, scale: math.Inf(1)}, s.p.ThreadRule(1)
	for i, stepsize := range s.p.AgentStepsizes(a.direction) {
		if neighbours, _ := s.p.Lipschitz().Row(i); len(neighbours) > 0 {
			e.scale = min(e.scale, rule[i]/stepsize)
		}
	}
	if math.IsInf(e.scale, 0) { // every stepsize is safe
		e.scale = 1
	}
	return e
}

// threadRuleEdge returns the edge of the local rule, in its sharper form if there is a thread limit.
func (s *search) threadRuleEdge() edge { return s.ruleEdge(aim{direction: s.p.ThreadRule(1)}) }

// weightedEdge returns the edge of the weighted certificate. Each variable gets a weight if it has a stepsize.
func (s *search) weightedEdge(a aim) edge {
	direction, goal := a.direction, a.goal
	norms, stepsizes := s.p.Lipschitz(), s.p.AgentStepsizes(direction)
	if len(direction) > s.p.Agents() && s.p.ConstantHessian() && s.hessian() != nil {
		norms, stepsizes = s.hessian(), direction
	}
	stepsizes = s.withMomentum(stepsizes)
	e := edge{kind: proofs.Weighted, direction: direction, proof: proofs.Multipliers{Weights: ones(len(stepsizes))}}
	if s.p.Threads() < s.p.Agents() {
		e.scale, e.proof.Weights = s.threadWeights(norms, stepsizes, goal)
		return e
	}
	w := newLoads(s.p, norms)
	if w == nil {
		return edge{}
	}
	weights := func(scale float64) []float64 {
		diagonal := make([]float64, len(stepsizes))
		for i, stepsize := range stepsizes {
			diagonal[i] = 1/(scale*stepsize) - w.own(i)
		}
		return s.positiveVector(w, diagonal)
	}
	if goal > 0 {
		e.proof.Weights = weights(goal)
		if e.proof.Weights != nil {
			e.scale = goal
		}
		return e
	}
	// The edge lies between the least and the greatest that a row allows with equal weights.
	var allowed []float64
	for i, stepsize := range stepsizes {
		if load := stepsize * w.rowDot(i, e.proof.Weights); load > 0 {
			allowed = append(allowed, 1/load)
		}
	}
	if allowed == nil {
		return edge{}
	}
	e.scale = slices.Min(allowed)
	return e.bisect(slices.Max(allowed), weights)
}

// withMomentum returns γ/(1 − β), which is what counts against the load.
func (s *search) withMomentum(stepsizes []float64) []float64 {
	effective := slices.Clone(stepsizes)
	for k, i := range s.p.Owners(len(stepsizes)) {
		effective[k] /= 1 - s.p.Momentum(i)
	}
	return effective
}

// threadWeights runs the power method on the loads under a thread limit, which are
// not linear in the weights. It returns the best multiple of the stepsizes that it saw.
func (s *search) threadWeights(norms *reference.Matrix, stepsizes []float64, goal float64) (scale float64, best []float64) {
	const entryWork, mostRounds, kept = 100, 200, 0.25 // keeping a part of v stops it from alternating
	v, agents := ones(len(stepsizes)), s.p.Owners(len(stepsizes))
	image, ratios := make([]float64, len(v)), make([]float64, len(v))
	for range int(min(vectorWork*s.options.Effort/entryWork/float64(norms.Nonzeros()+1), mostRounds)) + 1 {
		for k, stepsize := range stepsizes {
			image[k] = stepsize * s.threadLoad(norms, agents, k, v) / 2
		}
		greatest := floats.Max(floats.DivTo(ratios, image, v))
		if !(greatest > 0) || s.ctx.Err() != nil {
			break
		}
		if 1/greatest > scale {
			scale, best = 1/greatest, slices.Clone(v)
		}
		if least := floats.Min(ratios); greatest < least*(1+precision) || goal > 0 && (scale > goal || least*goal > 1) {
			break
		}
		floats.Scale(kept, v)
		floats.AddScaled(v, (1-kept)/greatest, image)
	}
	return scale, best
}

func (s *search) threadLoad(norms *reference.Matrix, agents []int, k int, v []float64) (load float64) {
	type pull struct {
		source   int
		strength float64
	}
	var pulls []pull
	columns, values := norms.Row(k)
	for e, l := range columns {
		if len(pulls) == 0 || pulls[len(pulls)-1].source != agents[l] {
			pulls = append(pulls, pull{source: agents[l]})
		}
		pulls[len(pulls)-1].strength += math.Abs(values[e]) * v[l]
	}
	slices.SortFunc(pulls, func(a, b pull) int { return cmp.Compare(b.strength, a.strength) })
	sources := make([]int, len(pulls))
	for e := range pulls {
		sources[e] = pulls[e].source
	}
	for e, count := range s.p.Encounters(agents[k], sources) {
		load += float64(count) * pulls[e].strength
	}
	return load
}

// pricedEdge returns the weighted certificate's stepsizes with the least Σ prices_i/γ_i.
// Under a thread limit they are only a good choice.
func (s *search) pricedEdge() edge {
	prices := s.prices()
	e, agents := edge{kind: proofs.Weighted, direction: s.p.LocalRule(1), scale: 1}, s.p.Owners(len(prices))
	for _, price := range prices {
		e.proof.Weights = append(e.proof.Weights, math.Sqrt(price))
	}
	for i, weight := range e.proof.Weights {
		if load := s.threadLoad(s.p.Lipschitz(), agents, i, e.proof.Weights); load > 0 {
			e.direction[i] = 2 * weight / load * (1 - s.p.Momentum(i))
		}
	}
	return e
}
