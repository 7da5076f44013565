package divergence

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// farOut is how many times a start outweighs the problem's bounds and minimiser.
const farOut = 1e9

// HasRoom reports whether this package can search a problem: it is a quadratic or least
// squares, with no constraints or in boxes that are open on some side.
func HasRoom(p *reference.Problem) bool {
	bounds, boxed := p.Bounds()
	if !boxed || !p.ConstantHessian() {
		return false
	}
	return slices.Contains(bounds.Lower, math.Inf(-1)) || slices.Contains(bounds.Upper, math.Inf(1))
}

// findInCone looks for a divergence that the bounds leave room for: an orbit of the recession
// problem that returns to its direction, but further out.
func findInCone(ctx context.Context, s *search.Search, method cycle.OrbitMethod, bar progress.Bar) {
	p := s.Task.Problem
	recession, err := recessionProblem(ctx, s.Task)
	if err != nil {
		s.Results.Skip(err)
		return
	}
	distance := farOut * stationary.Magnitude(cycle.Centre(ctx, p))
	offer := func(gain float64, o cycle.Orbit) (settled bool) {
		start := floats.ScaleTo(make([]float64, p.Dim()), distance/floats.Norm(o.Start, math.Inf(1)), o.Start)
		p.Project(start)
		return s.Offer(ctx, search.Candidate{Claim: proofs.Divergence, Gain: gain, Start: start, Moves: o.Moves})
	}
	// At the cone's tip the gradient is zero, so no bound holds a variable there.
	tip := make([]float64, p.Dim())
	method(ctx, s.On(recession), cycle.Request{Centre: tip, Geometry: cycle.Cone, Offer: offer}, bar)
}

// recessionProblem returns the problem as it looks from far away. Its objective is ½x'Qx,
// and its set is the recession cone: the directions in which x can run off.
func recessionProblem(ctx context.Context, task *search.Task) (*reference.Problem, error) {
	p := task.Problem
	// With stepsizes of 1, the system's Q is the Hessian itself.
	system, err := stationary.SmoothSystem(ctx, task.Rule(slices.Repeat([]float64{1}, p.Agents())))
	if err != nil {
		return nil, err
	}
	spec := system.Problem.Spec()
	spec.Sets = recessionCone(p)

	// A plain quadratic can use the vector sweep, but it may lack links that moves count on.
	plainSpec := spec
	plainSpec.Objective, err = reference.NewQuadratic(system.Q, nil)
	if err != nil {
		return nil, err
	}
	plain, err := reference.NewProblem(plainSpec)
	if err == nil && len(plain.Links()) == len(p.Links()) {
		return plain, nil
	}
	return reference.NewProblem(spec)
}

// recessionCone returns each agent's box with every finite bound moved to 0.
func recessionCone(p *reference.Problem) []reference.Set {
	cone, _ := p.Bounds()
	for _, side := range [][]float64{cone.Lower, cone.Upper} {
		for k, bound := range side {
			if !math.IsInf(bound, 0) {
				side[k] = 0
			}
		}
	}
	sets := make([]reference.Set, p.Agents())
	for i := range sets {
		from, to := p.Block(i)
		sets[i] = reference.Box{Lower: cone.Lower[from:to], Upper: cone.Upper[from:to]}
	}
	return sets
}
