// Package cycle looks for periodic orbits that move.
//
// Near a minimiser the method is linear, and package floquet finds the schedules that make
// it unstable. Runs of those, and random ones, are the seeds (seeds.go). Adjoint sweeps
// maximise their motion, and the shooting method closes them into orbits (shooting.go). That
// is done at one gain after another: upwards until there are orbits, and then down along
// them (levels.go). With momentum or jitter no run begins on an orbit, so a start that leads
// to it is found too (launch.go). Under a thread limit, orbits that a few agents carry
// come first (subsystem.go). This file holds what each aim makes of those levels.
package cycle

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// modeWork is the budget for the modes of a linearisation, which are only warm starts.
	modeWork = 3e9
	// settleWork is for a plain run to settle, on a minimiser or an orbit.
	settleWork = modeWork / 20
	// afterModes is the share of the bar that those modes take.
	afterModes = 0.3
)

// Supports refuses, by name, the features of a problem that this search does not allow for.
func Supports(p *reference.Problem) error {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	return cmp.Or(supported.Check("the search for a cycle", p.Features()), adjoint.Supports(p), stationary.Supports(p))
}

// AtGiven is the [search.Method] for a cycle at given stepsizes.
func AtGiven(ctx context.Context, s *search.Search, bar progress.Bar) {
	if stationary.IsLinear(s.Task.Problem) {
		findNeutral(ctx, s)
		return
	}
	OrbitsAtGiven(ctx, s, cycleRequest(ctx, s), bar)
}

// Least is the [search.Method] for the least gain that cycles. It is not for a linear problem,
// which cycles only at isolated gains.
func Least(ctx context.Context, s *search.Search, bar progress.Bar) {
	LeastOrbits(ctx, s, cycleRequest(ctx, s), bar)
}

// Centre returns the rough minimiser round which cycles are looked for.
func Centre(ctx context.Context, p *reference.Problem) []float64 {
	return stationary.Minimiser(ctx, p, p.Start(), settleWork)
}

// A Request asks for the orbits of a search's problem.
type Request struct {
	// Centre is a stationary point.
	Centre   []float64
	Geometry Geometry

	// Offer makes a candidate of an orbit, and returns what [search.Search.Offer] does.
	Offer func(gain float64, o Orbit) (settled bool)
}

// An OrbitMethod answers a request for one kind of aim: [OrbitsAtGiven] or [LeastOrbits].
type OrbitMethod func(ctx context.Context, s *search.Search, request Request, bar progress.Bar)

func cycleRequest(ctx context.Context, s *search.Search) Request {
	offer := func(gain float64, o Orbit) bool {
		if gain >= s.Results.Against(search.Convergence).Broken {
			return true
		}
		start, moves := Launch(ctx, s.Task.Rule(s.Aim.Stepsizes(gain)), o)
		return start != nil && s.Offer(ctx, search.Candidate{Claim: proofs.Cycle, Gain: gain, Start: start, Moves: moves})
	}
	return Request{Centre: Centre(ctx, s.Task.Problem), Geometry: Points, Offer: offer}
}

// OrbitsAtGiven is the [OrbitMethod] for gain 1. If it finds no orbit there, it looks a little
// higher for one that it can follow down.
func OrbitsAtGiven(ctx context.Context, s *search.Search, request Request, bar progress.Bar) {
	const (
		// overshoot is the highest gain from which an orbit is followed down.
		overshoot = 1.5
		// There are few levels, so each gets this many times the usual work.
		levelEffort = 3
	)
	f := newFinder(ctx, s, request)
	f.levelWork *= levelEffort
	if f.proveWarmOrbit() || proveStretchAtGiven(ctx, s, request) {
		return
	}
	firstAreEnough := func() bool { return true }
	f.findUnstable(floquet.AtGiven, firstAreEnough, bar.Part(0, afterModes))

	route := route{first: 1, rise: 2 * smallRise, ceiling: max(1, min(overshoot, 1/s.Task.Bound))}
	for l := range f.levels(route, bar.Part(afterModes, 1)) {
		if l.gain == 1 {
			f.prove(l)
		}
	}
}

// LeastOrbits is the [OrbitMethod] for the least gain. Proofs are slow, so it offers only the
// first orbits, in case of a stop, and at the end the lowest that can be proved.
func LeastOrbits(ctx context.Context, s *search.Search, request Request, bar progress.Bar) {
	f := newFinder(ctx, s, request)
	// A rough orbit does not steer the levels, which may have to begin above it.
	brokenBefore := s.Results.Against(search.Convergence).Broken
	if proveLeastStretch(ctx, s, request) && !f.affordsTurn() {
		s.Results.Note("Cycles were sought only among a few agents that keep the threads, since sweeps over all the agents would take too long.")
		return
	}
	afterBatch := func() (enough bool) {
		f.proveRoughOrbit()
		return s.Done(ctx, search.Convergence)
	}
	f.findUnstable(floquet.Least, afterBatch, bar.Part(0, afterModes))

	lowest, settled := f.proveLowest(f.levels(f.routeToLeast(brokenBefore), bar.Part(afterModes, 1)))
	if settled {
		f.tryBifurcation(lowest)
	}
}

// proveLowest offers the first of some falling levels at once, and at the end the lowest that can be proved.
func (f *finder) proveLowest(levels iter.Seq[level]) (lowest level, settled bool) {
	var found []level
	for l := range levels {
		if len(found) == 0 {
			f.prove(l)
		}
		found = append(found, l)
	}
	for _, l := range slices.Backward(found) {
		if f.prove(l) {
			return l, true
		}
	}
	return level{}, false
}

// pastBifurcation is how far above the gain at which the centre turns unstable the first
// orbits are looked for. They branch off there, and by this factor they attract quickly.
const pastBifurcation = 1 + 2*smallRise

// proveRoughOrbit gives an answer in case of a stop during the sweeps for modes. It tries only
// a mode with constant ages, as the first ones have, and only to halve what is broken.
func (f *finder) proveRoughOrbit() {
	best := f.unstable[0]
	gain := digits.RoundUp(pastBifurcation * best.Gain)
	if len(best.Moves) > 1 || gain > f.search.Results.Against(search.Convergence).Broken/2 {
		return
	}
	seeds := f.newSeeds(gain, 0)
	seeds.addMode(best, modeSpans)
	f.prove(f.findLevel(seeds, progress.Bar{}))
}

// routeToLeast begins past the bifurcation, if there is one, and stays under a gain that is broken.
func (f *finder) routeToLeast(broken float64) route {
	// justBelow keeps the first level under the ceiling, once it is rounded up.
	const justBelow = 0.999
	bound := f.search.Task.Bound
	ceiling := min(broken*math.Exp(-2*lastDrop), search.HighestMultiple*bound)

	first, rise := 2*bound, largestRise
	if len(f.unstable) > 0 {
		first, rise = pastBifurcation*f.unstable[0].Gain, smallRise
	}
	return route{first: digits.RoundUp(min(first, justBelow*ceiling)), rise: rise, ceiling: ceiling}
}

// findNeutral looks for a cycle of an affine step. That needs a Floquet multiplier that is
// exactly a root of unity, which in practice is −1, with fresh reads. With momentum or
// jitter a run only nears such a cycle, and nothing draws it there, so none could be proved.
func findNeutral(ctx context.Context, s *search.Search) {
	// A pass has only two steps, so there can be more of them than usual.
	const mostNeutralPasses = 10 * mostPasses
	task, p := s.Task, s.Task.Problem
	if schedules.LimitsThreads(p) || task.Remembers() {
		return
	}
	passes := int(min(mostNeutralPasses, task.Budget(settleWork, 0)/task.StepCost()))
	fresh := schedules.First(p, reference.Fresh(), 1)
	elsewhere := task.RandomStart(Centre(ctx, p), search.Anywhere, task.Random())
	for _, start := range [][]float64{p.Start(), elsewhere} {
		o, _ := Shoot(ctx, s.NewRun(1, 2, start, fresh, nil), passes, Points)
		if !o.Closed {
			continue
		}
		settled := s.Offer(ctx, search.Candidate{Claim: proofs.Cycle, Gain: 1, Start: o.Start, Moves: fresh})
		if settled {
			return
		}
	}
}
