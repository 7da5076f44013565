package certify

import (
	"math"

	"example.com/stalemate/proofs"
)

// contractionEdge returns the edge of the contraction certificate.
func (s *search) contractionEdge(a aim) edge {
	direction, goal := a.direction, a.goal
	if s.hessian() == nil {
		return edge{}
	}
	q, stepsizes := s.hessian(), s.p.VariableStepsizes(direction)
	weights := func(scale float64) []float64 {
		diagonal := make([]float64, len(stepsizes))
		for k, stepsize := range stepsizes { // (1 − |1 − γQ_kk|)/γ
			diagonal[k] = min(q.At(k, k), 2/(scale*stepsize)-q.At(k, k))
		}
		return s.positiveVector(q, diagonal)
	}
	// Nothing changes until some γQ_kk passes 1, and nothing holds once it passes 2.
	jacobi := math.Inf(1)
	for k, stepsize := range stepsizes {
		jacobi = min(jacobi, 1/(stepsize*q.At(k, k)))
	}
	if proof, level := s.consensusWeights(q); level && !math.IsInf(jacobi, 0) {
		return edge{kind: proofs.Contraction, direction: direction, scale: jacobi, proof: proof}
	}
	e := edge{kind: proofs.Contraction, direction: direction, proof: proofs.Multipliers{Weights: weights(goal)}}
	if e.proof.Weights == nil {
		if goal == 0 {
			s.fellShort("Contraction needs Q diagonally dominant after scaling, and no such scaling was found.")
		}
		return edge{}
	}
	if goal > 0 {
		e.scale = goal
		return e
	}
	e.scale = jacobi
	return e.bisect(2*e.scale, weights)
}

// jacobiEdge returns the edge of the contraction certificate where each agent's
// stepsize is in proportion to 1 over its greatest Q_kk.
func (s *search) jacobiEdge() edge {
	if s.hessian() == nil {
		return edge{}
	}
	direction := make([]float64, s.p.Agents())
	for i := range direction {
		curvature := 0.0
		for k, to := s.p.Block(i); k < to; k++ {
			curvature = max(curvature, s.hessian().At(k, k))
		}
		direction[i] = 1 / curvature
	}
	return s.contractionEdge(aim{direction: direction})
}
