package certify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify/internal/positive"
	"example.com/stalemate/adversary/certify/internal/tune"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// Work at effort 1, in multiply-adds.
const (
	vectorWork  = 5e8
	hessianWork = 2e8
)

// bisections find the edge of a contraction to the four digits that are reported.
const bisections = 16

// An edge is a guess that proof holds at every multiple of direction below scale.
// Lowering any one stepsize never spoils a certificate.
type edge struct {
	kind      proofs.Kind
	direction []float64
	scale     float64
	margin    float64 // the share of scale to give up, so that the proof is quick
	proof     proofs.Multipliers
}

// hessian returns the Q of a quadratic or least-squares objective, or nil if it is too large to form.
func (s *search) hessian() *reference.Matrix {
	if s.q != nil {
		return s.q
	}
	switch f := s.p.Objective().(type) {
	case *reference.Quadratic:
		s.q = f.Q()
	case *reference.Regression:
		if s.q = normalMatrix(f, hessianWork*s.options.Effort); s.q == nil {
			s.note("Skipped contraction, signs and gain, because A'A is too costly to form or overflows.")
		}
	}
	return s.q
}

// normalMatrix returns A'A + λI, or nil.
func normalMatrix(f *reference.Regression, work float64) *reference.Matrix {
	var entries []reference.Entry
	byColumn := f.A().Transpose()
	for k := range f.Dim() {
		sums := map[int]float64{k: f.Ridge()}
		samples, weights := byColumn.Row(k)
		for at, sample := range samples {
			columns, values := f.A().Row(sample)
			if work -= float64(len(columns)); work < 0 {
				return nil
			}
			for e, l := range columns {
				sums[l] += weights[at] * values[e]
			}
		}
		for l, sum := range sums {
			entries = append(entries, reference.Entry{Row: k, Column: l, Value: sum})
		}
	}
	q, _ := reference.NewMatrix(f.Dim(), f.Dim(), entries) // nil if an entry overflowed
	return q
}

// loads returns L∘(1 + D + D')/2, or nil if it overflows.
func loads(p *reference.Problem) *reference.Matrix {
	var entries []reference.Entry
	for e := range p.Lipschitz().Entries() {
		e.Value *= float64(1+p.Delay(e.Row, e.Column)+p.Delay(e.Column, e.Row)) / 2
		entries = append(entries, e)
	}
	m, _ := reference.NewMatrix(p.Agents(), p.Agents(), entries)
	return m
}

// agentWeights looks for the proof of a weighted certificate.
func (s *search) agentWeights(stepsizes []float64) []float64 {
	w := loads(s.p)
	if w == nil {
		return nil
	}
	diagonal := make([]float64, len(stepsizes))
	for i, stepsize := range stepsizes {
		diagonal[i] = 1/stepsize - w.At(i, i)
	}
	return positive.Vector(s.ctx, w, diagonal, vectorWork*s.options.Effort)
}

// contractionWeights looks for the proof of a contraction at a multiple of some stepsizes.
func (s *search) contractionWeights(stepsizes []float64, scale float64) []float64 {
	q := s.hessian()
	if q == nil {
		return nil
	}
	var diagonal []float64
	for i, stepsize := range stepsizes {
		from, to := s.p.Block(i)
		for k := from; k < to; k++ { // (1 − |1 − γQ_kk|)/γ
			diagonal = append(diagonal, min(q.At(k, k), 2/(scale*stepsize)-q.At(k, k)))
		}
	}
	v := positive.Vector(s.ctx, q, diagonal, vectorWork*s.options.Effort)
	if v == nil && scale == 0 {
		s.fellShort("Contraction needs Q diagonally dominant after scaling, and no such scaling was found.")
	}
	return v
}

// contractionEdge bisects for the largest multiple of a direction that gives a contraction.
func (s *search) contractionEdge(direction []float64) (edge, bool) {
	if !s.applies(proofs.Contraction) {
		return edge{}, false
	}
	v := s.contractionWeights(direction, 0)
	if v == nil {
		return edge{}, false
	}
	// Nothing changes until some γQ_kk passes 1, and nothing holds once it passes 2.
	low := math.Inf(1)
	for i, curvature := range s.ownCurvatures() {
		low = min(low, 1/(direction[i]*curvature))
	}
	high := 2 * low
	for range bisections {
		middle := (low + high) / 2
		if found := s.contractionWeights(direction, middle); found != nil {
			low, v = middle, found
		} else {
			high = middle
		}
	}
	return edge{kind: proofs.Contraction, direction: direction, scale: low, proof: proofs.Multipliers{Weights: v}}, true
}

// ownCurvatures returns each agent's greatest Q_kk.
func (s *search) ownCurvatures() []float64 {
	curvatures := make([]float64, s.p.Agents())
	for i := range curvatures {
		from, to := s.p.Block(i)
		for k := from; k < to; k++ {
			curvatures[i] = max(curvatures[i], s.hessian().At(k, k))
		}
	}
	return curvatures
}

// tunedEdge tunes a signs or gain certificate; see [tune.Task] for prices and goal.
// With blocks, neither a weight per agent nor one per variable is always the better.
func (s *search) tunedEdge(kind proofs.Kind, direction, prices []float64, goal float64) (best edge, found bool) {
	if !s.applies(kind) || s.hessian() == nil {
		return edge{}, false
	}
	groupings := slices.Compact([]bool{false, s.p.Dim() > s.p.Agents()})
	for k, byVariable := range groupings {
		solution, err := tune.Run(s.ctx, tune.Task{
			Problem: s.p, Q: s.hessian(), Stepsizes: direction, Gain: kind == proofs.Gain, ByVariable: byVariable,
			Prices: prices, Goal: goal, Effort: s.options.Effort, Seed: s.options.Seed,
			Progress: func(done float64) { s.progress(0.9 * (float64(k) + done) / float64(len(groupings))) },
		})
		if err != nil {
			s.note("Skipped %s, because %v.", kind, err)
			break
		}
		if 1/solution.Level > best.scale {
			best, found = edge{kind, solution.Stepsizes, 1 / solution.Level, solution.Margin, solution.Proof}, true
		}
	}
	return best, found
}

// within returns short stepsizes just below a share of the edge.
func (e edge) within(share float64) []float64 {
	stepsizes := floats.ScaleTo(make([]float64, len(e.direction)), share*e.scale, e.direction)
	for i, stepsize := range stepsizes {
		stepsizes[i] = shorten(stepsize)
	}
	return stepsizes
}
