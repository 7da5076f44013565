package adversary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// farOut is how many times a start outweighs the problem's bounds and minimiser.
const farOut = 1e9

// recessionCone returns the directions in which x can run off, and whether there are any.
// It is for quadratics and least squares in boxes.
func recessionCone(p *reference.Problem) (cone reference.Box, roomy bool) {
	cone, boxed := p.Bounds()
	if !boxed || !p.ConstantHessian() {
		return cone, false
	}
	for _, bounds := range [][]float64{cone.Lower, cone.Upper} {
		for k, bound := range bounds {
			if math.IsInf(bound, 0) {
				roomy = true
			} else {
				bounds[k] = 0
			}
		}
	}
	return cone, roomy
}

// recession returns the problem as it looks from far away, where the linear term,
// the l1 term and all finite bounds shrink to nothing.
func (s *searcher) recession() (*reference.Problem, error) {
	system, err := smoothSystem(s.ctx, s.p, slices.Repeat([]float64{1}, s.p.Agents()))
	if err != nil {
		return nil, err
	}
	spec := system.Problem.Spec()
	cone, _ := recessionCone(s.p)
	spec.Sets = nil
	for i := range s.p.Agents() {
		from, to := s.p.Block(i)
		spec.Sets = append(spec.Sets, reference.Box{Lower: cone.Lower[from:to], Upper: cone.Upper[from:to]})
	}
	// A plain quadratic can use the vector sweep, but it may lack links that moves count on.
	plain := spec
	if plain.Objective, err = reference.NewQuadratic(system.Q, nil); err != nil {
		return nil, err
	}
	if p, err := reference.NewProblem(plain); err == nil && len(p.Links()) == len(s.p.Links()) {
		return p, nil
	}
	return reference.NewProblem(spec)
}

// findRunaway looks for a divergence that constraints leave room for: an orbit of
// the recession problem that returns to its direction, but further out.
func (s *searcher) findRunaway(bar progress) {
	far := *s
	var err error
	if far.p, err = s.recession(); err != nil {
		return
	}
	// At the cone's tip the gradient is zero, so no bound holds a variable.
	origin, centre := make([]float64, s.p.Dim()), minimise(s.ctx, s.p, s.p.Start(), settleWork)
	far.newOrbitSearch(origin, far.unstableAt(origin, bar.part(0, afterModes)), true).run(bar.part(afterModes, 1), func(multiplier float64, o orbit) bool {
		size := farOut * magnitude(centre) / floats.Norm(o.start, math.Inf(1))
		start := floats.ScaleTo(make([]float64, len(origin)), size, o.start)
		s.p.Project(start)
		settled := s.offer(candidate{proofs.Divergence, multiplier, start, o.moves})
		far.convergence, far.unprovable = s.convergence, s.unprovable
		return settled
	})
	s.notes = far.notes
}
