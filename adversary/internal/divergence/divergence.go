// Package divergence looks for runs whose iterates are unbounded, on a quadratic or least squares.
//
// From far away, the linear term, the l1 term and every finite bound shrink to nothing. With
// no bounds that leaves a linear system, whose growing modes package floquet finds. With
// half-lines it leaves a problem in a cone, whose growing orbits package cycle finds.
package divergence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/cycle"
	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// sweepWork is the budget for the sweeps of a problem with no bounds.
const sweepWork = 1.4e10

// Supports refuses, by name, the features of a problem that this search does not allow for.
func Supports(p *reference.Problem) error {
	const supported = feature.Network | feature.L1 | feature.Boxes | feature.Momentum | feature.Jitter
	err := cmp.Or(supported.Check("the search for a divergence", p.Features()), stationary.Supports(p))
	if err == nil && p.Constrained() {
		// In a cone, a pass of the moves must be a map of x alone.
		const inCone = feature.Network | feature.L1 | feature.Boxes
		return cmp.Or(inCone.Check("the search for a divergence in boxes", p.Features()), cycle.Supports(p))
	}
	return err
}

// AtGiven is the [search.Method] for a divergence at given stepsizes.
func AtGiven(ctx context.Context, s *search.Search, bar progress.Bar) {
	if s.Task.Problem.Constrained() {
		findInCone(ctx, s, cycle.OrbitsAtGiven, bar)
		return
	}
	findModes(ctx, s, floquet.AtGiven, s.Offer, bar)
}

// Least is the [search.Method] for the least gain that diverges.
func Least(ctx context.Context, s *search.Search, bar progress.Bar) {
	if s.Task.Problem.Constrained() {
		findInCone(ctx, s, cycle.LeastOrbits, bar)
		return
	}
	// A mode comes from just above its threshold, and faster growth is easier to prove.
	raises := []float64{1.0001, 1.001, 1.004, 1.016, 1.06}
	offerRising := func(ctx context.Context, c search.Candidate) (settled bool) {
		found := c.Gain
		for _, raise := range raises {
			c.Gain = digits.RoundUp(raise * found)
			if c.Gain >= s.Results.Against(search.Convergence).Broken {
				return raise == raises[0] // after a refusal, another run may yet do better
			}
			if s.Offer(ctx, c) {
				return true
			}
		}
		return false
	}
	findModes(ctx, s, floquet.Least, offerRising, bar)
}

// An offer is [search.Search.Offer], or stands in for it.
type offer func(context.Context, search.Candidate) (settled bool)

// findModes offers the growing modes that a method finds, each with a start that excites it.
func findModes(ctx context.Context, s *search.Search, method floquet.Method, offer offer, bar progress.Bar) {
	p := s.Task.Problem
	system, err := stationary.SmoothSystem(ctx, s.Task.Rule(s.Task.Base))
	if ctx.Err() != nil {
		return
	}
	if errors.Is(err, feature.ErrUnsupported) {
		s.Results.Skip(err)
		return
	}
	if err != nil {
		s.Results.Note(fmt.Sprintf("The stepsizes are too large to search with in float64: %v.", err))
		return
	}
	accept := func(modes []floquet.Mode) (over bool) {
		for _, m := range lists.First(modes, search.Shortlist) {
			c := search.Candidate{Claim: proofs.Divergence, Gain: m.Gain, Start: p.Start(), Moves: m.Moves}
			if !s.Task.KeepStart {
				c.Start = excitingStart(p, system, m)
			}
			s.Results.Unstable = &c
			settled := offer(ctx, c)
			if !settled && !s.Task.KeepStart && isFlat(system, m) {
				settled = offer(ctx, unsettle(s.Task, system, m))
			}
			if settled {
				break
			}
		}
		s.Aim.HearOpposite()
		return s.Done(ctx, search.Convergence)
	}
	request := floquet.Request{System: system, Work: sweepWork, Accept: accept}
	if leavesOutTurn(s.Task) {
		findStretches(ctx, s, method, system, offer, bar.Share(0, 2))
		request.SubsystemDone = true
		if s.Done(ctx, search.Convergence) {
			return
		}
	}
	method(ctx, s, request, bar)
}

// excitingStart returns a start along a mode, in few digits. It is so far out that the pull of
// the linear term and of the l1 term cannot cancel the mode.
func excitingStart(p *reference.Problem, system *linear.System, m floquet.Mode) []float64 {
	const (
		// outweighs is how many times the start is larger than that pull.
		outweighs = 1e3
		// An entry under this share of the largest becomes 0.
		negligible = 1e-4
	)
	pull := make([]float64, p.Dim())
	p.Objective().Gradient(pull, make([]float64, p.Dim()), 0)
	for k, weight := range p.L1() {
		pull[k] = math.Abs(pull[k]) + outweighs*weight
	}
	x := floquet.Direction(system, m.State)

	// Sizes are compared in the system's coordinates, where all variables count alike.
	floats.Mul(pull, system.Unit)
	scaled := floats.DivTo(make([]float64, len(x)), x, system.Unit)
	needed := outweighs * floats.Norm(pull, 2) / floats.Norm(scaled, 2)
	powerOfTen := math.Pow(10, max(0, math.Ceil(math.Log10(needed))))
	largest := floats.Norm(scaled, math.Inf(1))
	for k := range x {
		x[k] = digits.Round(powerOfTen*x[k], digits.Rough)
		if math.Abs(scaled[k]) < negligible*largest {
			x[k] = 0
		}
	}
	return x
}
