package floquet

import (
	"cmp"
	"context"
	"slices"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference/feature"
)

// A Request asks for the growing modes of a system.
type Request struct {
	// System has the variables and the network of the search's problem.
	System *linear.System

	// Work is the budget for the sweeps.
	Work float64

	// LeastRate, if positive, leaves out the modes that grow more slowly.
	LeastRate float64

	// SubsystemDone says that the caller has searched the [Subsystem] itself.
	SubsystemDone bool

	// Accept is handed modes, from the best, each time that there are some worth a proof.
	// It reports whether the search is over.
	Accept func(modes []Mode) (over bool)
}

// A Method answers a request for one kind of aim: [AtGiven] or [Least].
type Method func(ctx context.Context, s *search.Search, request Request, bar progress.Bar)

// A strategy is all that differs between the aims.
type strategy struct {
	// leastRate returns the rate from which a mode of a system counts as growing.
	leastRate func(system *linear.System) float64
	// run hands modes to the finder's Accept, until that or the work ends the search.
	run func(f *finder, bar progress.Bar)
}

// find looks among a few agents that keep all the threads, if there is a limit on those,
// and then among all the agents.
func (st strategy) find(ctx context.Context, s *search.Search, request Request, bar progress.Bar) {
	const supported = feature.Network | feature.Momentum | feature.Jitter
	used := request.System.Features
	if err := cmp.Or(supported.Check("the search for modes", used), lanes.Supports(used)); err != nil {
		s.Results.Skip(err)
		return
	}
	if schedules.LimitsThreads(request.System.Problem) {
		request.Work /= 2
		over := !request.SubsystemDone && st.findInSubsystem(ctx, s, request, bar.Share(0, 2))
		if over {
			return
		}
		bar = bar.Share(1, 2)
	}
	if ctx.Err() == nil {
		st.run(st.newFinder(ctx, s, request), bar)
	}
}

// A finder answers one request.
type finder struct {
	Request
	ctx context.Context
	// search gives the settings, the aim and the results. The problem is that of System,
	// which for a subsystem is not the search's own.
	search  *search.Search
	network *lanes.Network
	span    int

	// leastRate is the rate from which a mode counts as growing.
	leastRate float64
	// replaySteps is the length of a replay that measures a rate.
	replaySteps int

	// shapes are what the first waves of the continuations are made of.
	shapes linear.Shapes
	// started counts the continuations so far, and so names their generators.
	started int
}

const (
	// replayWork bounds a replay that measures a rate.
	replayWork = 4e8
	// A replay stops once the steps have changed by warmChange factors of e. From a random
	// state it needs coldChange, to outlast the transient.
	warmChange = 4
	coldChange = 16
	// freshLimit, over Q_kk, is safely past the 2 at which a variable diverges alone. Momentum
	// multiplies both by 1 + β.
	freshLimit = 2.5
	// Gains between these have finite logarithms, and room to be multiplied.
	leastGain, greatestGain = 1e-300, 1e300

	// The shares of a bar at which the plain schedules end, and the sweeps of a stage.
	afterPlain  = 0.05
	afterSweeps = 0.8
)

func (st strategy) newFinder(ctx context.Context, s *search.Search, request Request) *finder {
	system := request.System
	return &finder{
		Request:     request,
		ctx:         ctx,
		search:      s,
		network:     lanes.NewNetwork(system, s.Task.Order),
		span:        schedules.Span(system.Problem),
		leastRate:   max(st.leastRate(system), request.LeastRate),
		replaySteps: int(min(2/ProvableRate(system), replayWork/system.StepCost())),
	}
}

func (f *finder) grows(m Mode) bool {
	return m.Rate >= f.leastRate
}

// growing removes the modes that do not grow.
func (f *finder) growing(modes []Mode) []Mode {
	return slices.DeleteFunc(modes, func(m Mode) bool { return !f.grows(m) })
}

// measure returns a mode as it is at the given gain. The replay must be of its moves.
func (f *finder) measure(replay *linear.Replay, m Mode, gain float64) Mode {
	var growth linear.Growth
	if m.State == nil {
		growth = replay.Grow(f.ctx, gain, RandomState(f.search.Task, f.System), 2*f.replaySteps, coldChange)
	} else {
		growth = replay.Grow(f.ctx, gain, m.State, f.replaySteps, warmChange)
	}
	return Mode{Moves: m.Moves, Gain: gain, State: growth.State, Rate: growth.Rate}
}

// ceiling is a gain at which even fresh reads diverge, unless Q is zero.
func (f *finder) ceiling() float64 {
	floor := f.search.Aim.Floor()
	largest := 0.0
	for k := range f.System.Unit {
		largest = max(largest, f.System.Q.At(k, k))
	}
	if largest == 0 {
		return max(floor, min(f.search.Task.Bound, greatestGain))
	}
	limit := freshLimit * (1 + schedules.GreatestMomentum(f.System.Problem))
	return max(floor, min(limit/largest, greatestGain))
}
