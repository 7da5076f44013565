// Package slow looks for the periodic schedule under which Algorithm 1 converges most slowly.
//
// Well inside the threshold, one mode that does not oscillate is the slowest. With v its
// direction, a link holds it back by being stalest where Q_ij·v_i·v_j < 0, and fresh otherwise,
// and every agent by resting as long as it may. [Finder.Steady] alternates between that
// schedule (schedule.go) and its mode (pencil.go). Near the threshold the slowest mode
// oscillates, and [Finder.Oscillating] takes it from package floquet.
//
// Speeds are decays: −ln ρ, for the factor ρ of each step. All are float64 estimates.
package slow

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// A Run is a periodic schedule, with its slowest mode.
type Run struct {
	Moves []reference.Move
	// Decay is negative if the run grows, +Inf if it comes to rest, and NaN if it was not measured.
	Decay float64
	// Mode is the direction, in the coordinates of package linear.
	Mode []float64
	// Precise says that Decay is a Rayleigh quotient's, and so no less than the truth.
	Precise bool
	// Brief says that the run was followed too briefly for its faster modes to die away.
	Brief bool
}

// SlowerThan reports whether r decays more slowly than other, by more than a share of its decay.
// Any measured run is slower than one that is not.
func (r Run) SlowerThan(other Run, share float64) bool {
	if math.IsNaN(other.Decay) || math.IsInf(other.Decay, 1) {
		return !math.IsNaN(r.Decay) && r.Decay != other.Decay
	}
	return r.Decay < other.Decay-share*math.Abs(other.Decay)
}

// Unmeasured returns the run that stands for none.
func Unmeasured() Run { return Run{Decay: math.NaN()} }

// A Finder searches one problem at given stepsizes.
type Finder struct {
	search  *search.Search
	problem *reference.Problem
	// system governs small departures from the Minimiser.
	system *linear.System
	// Minimiser is near the stationary point that runs tend to.
	Minimiser []float64

	// flats are directions in which the system's Q is flat, and no run converges or moves.
	flats [][]float64
	// flattest is near the least eigenvector beside those. If there are too many of them to
	// list, it is one more, and tooFlat is set.
	flattest []float64
	tooFlat  bool
}

const (
	// minimiserWork and modeWork bound the search for the minimiser, and for one mode.
	minimiserWork = 1e9
	modeWork      = 2e9
	// A schedule and its mode are improved in turn, until the decay falls by less than leastGain.
	mostRounds = 12
	leastGain  = 1e-4
	// A few agents get mostStarts, since the signs of a mode have local optima. All of them
	// together take at most startsWork in each step.
	mostStarts = 8
	startsWork = 2e4
)

// New finds the minimiser and the flattest direction there. An error is a refusal, an
// overflow, or the end of the context.
func New(ctx context.Context, s *search.Search) (*Finder, error) {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	p := s.Task.Problem
	if err := cmp.Or(supported.Check("the search for a slow run", p.Features()), stationary.Supports(p)); err != nil {
		return nil, err
	}
	f := &Finder{search: s, problem: p, Minimiser: p.Start()}
	if !stationary.IsLinear(p) {
		f.Minimiser = stationary.Minimiser(ctx, p, f.Minimiser, minimiserWork)
	}
	var err error
	f.system, err = stationary.Linearise(ctx, s.Task.Rule(s.Task.Base), f.Minimiser)
	if err != nil {
		return nil, err
	}
	if stationary.IsLinear(p) {
		f.solveForMinimiser(ctx)
	}
	f.findFlattest(ctx)
	return f, ctx.Err()
}

func (f *Finder) findFlattest(ctx context.Context) {
	// A graph's Laplacian has one flat direction for each component.
	const mostFlats = 8
	q := newSymmetric(f.system.Q)
	var normals [][]float64
	for {
		f.flattest = f.noise(-len(f.flats))
		curvature := q.minimise(ctx, f.flattest, normals, f.search.Task.Effort*modeWork)
		if curvature > flat {
			return
		}
		f.flats = append(f.flats, f.flattest)
		normal := make([]float64, len(f.flattest))
		for k, x := range f.flattest {
			normal[k] = f.system.Q.At(k, k) * x
		}
		normals = append(normals, normal)
		if len(f.flats) > mostFlats || floats.Norm(normal, 2) == 0 || ctx.Err() != nil {
			f.tooFlat = true
			return
		}
	}
}

// noise returns a random unit vector on the variables that the system moves.
func (f *Finder) noise(name int) []float64 {
	random := f.search.Task.Random(search.SlowJobs, name)
	v := make([]float64, f.problem.Dim())
	for k := range v {
		if f.system.Q.At(k, k) > 0 {
			v[k] = random.NormFloat64()
		}
	}
	normalise(v)
	return v
}

// normalise scales v to length 1, unless it is 0.
func normalise(v []float64) {
	if length := floats.Norm(v, 2); length > 0 {
		floats.Scale(1/length, v)
	}
}

// Symmetric returns the slowest run that it finds in which all agents update together, and each
// link has the same age both ways. A Rayleigh quotient proves such a run slow, at any size.
// There is none under a thread limit, or if Q is singular.
func (f *Finder) Symmetric(ctx context.Context) Run {
	if schedules.LimitsThreads(f.problem) || f.flats != nil {
		return Unmeasured()
	}
	return f.bestOfStarts(ctx, newTimetable(f.problem, together))
}

// Steady returns the slowest run that it finds with constant ages and regular rests. That is the
// given symmetric one, where the network allows no more.
func (f *Finder) Steady(ctx context.Context, symmetric Run) Run {
	if symmetric.Moves != nil && hasNoSkew(f.problem) {
		return symmetric
	}
	return f.bestOfStarts(ctx, newTimetable(f.problem, apart))
}

// Irregular returns a run that is nearly as slow as the steady one, but treats no two agents
// alike. Agents that always update together can have a repeated multiplier, which has no proof.
func (f *Finder) Irregular(ctx context.Context) Run {
	table := newTimetable(f.problem, loosely)
	if table == nil || table.rows == 1 || table.rows > mostRows/shuffledRepeats {
		return Unmeasured()
	}
	moves := table.against(f.system, f.flattest)
	return f.Measure(ctx, shuffle(moves, f.search.Task.Random(search.SlowJobs)))
}

func (f *Finder) bestOfStarts(ctx context.Context, table *timetable) Run {
	if table == nil {
		return Unmeasured()
	}
	if table.cutShort {
		f.search.Results.Note("The gaps allow longer rests than were tried, which may be slower still.")
	}
	best := f.alternate(ctx, table, f.flattest)
	starts := min(mostStarts, f.search.Task.Effort*startsWork/f.system.StepCost())
	for start := 1; start < int(starts) && best.Precise; start++ {
		if run := f.alternate(ctx, table, f.noise(start)); run.SlowerThan(best, leastGain) {
			best = run
		}
	}
	return f.measure(ctx, best)
}

// alternate improves a schedule and its mode in turn, from a guess at the mode.
func (f *Finder) alternate(ctx context.Context, table *timetable, mode []float64) Run {
	best := Unmeasured()
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		moves := table.against(f.system, mode)
		if slices.EqualFunc(moves, best.Moves, sameMove) {
			break
		}
		run := f.slowMode(ctx, moves, mode)
		if math.IsNaN(run.Decay) || !stationary.IsLinear(f.problem) {
			run = f.measure(ctx, run)
		}
		if !run.SlowerThan(best, leastGain) {
			break
		}
		best, mode = run, run.Mode
	}
	return best
}

func sameMove(a, b reference.Move) bool {
	return slices.Equal(a.Ages, b.Ages) && slices.Equal(a.Idle, b.Idle)
}

// Plain measures the fresh and the stalest schedule, unless one is that of a known run.
func (f *Finder) Plain(ctx context.Context, known Run) (fresh, stalest Run) {
	plain := schedules.Plain(f.problem)
	if len(plain) == 0 {
		return Unmeasured(), Unmeasured()
	}
	measure := func(moves []reference.Move) Run {
		if slices.EqualFunc(moves, known.Moves, sameMove) {
			return known
		}
		return f.Measure(ctx, moves)
	}
	fresh = measure(plain[0])
	if len(plain) == 1 {
		return fresh, fresh
	}
	return fresh, measure(plain[1])
}

// Random measures a long stretch of random delays, repeated. It is about as fast as the given run.
func (f *Finder) Random(ctx context.Context, like Run) Run {
	// A stretch lasts until the error has fallen by stretchFall factors of e, so that its luck
	// evens out. Many links even it out sooner, so it need hold no more than mostDraws ages.
	const stretchFall, mostDraws, fewestSpans = 100, 3e5, 4
	p := f.problem
	size := len(p.Links()) + p.Dim()
	steps := fewestSpans * (p.LongestDelay() + schedules.LongestRest(p) + 1)
	if like.Decay > 0 {
		steps = max(steps, int(min(stretchFall/like.Decay, mostDraws/float64(size))))
	}
	if steps > schedules.MostAges/size {
		return Unmeasured()
	}
	return f.Measure(ctx, schedules.First(p, reference.Random(f.search.Task.Seed), steps))
}

// Oscillating returns the runs that adjoint sweeps find for that much work, from the slowest.
func (f *Finder) Oscillating(ctx context.Context, work float64, bar progress.Bar) []Run {
	const sweeping = 0.8 // of the bar
	modes := floquet.Slowest(ctx, f.search, f.system, work, bar.Part(0, sweeping))
	runs := slices.Repeat([]Run{Unmeasured()}, len(modes))
	bar.Part(sweeping, 1).Each(ctx, len(modes), func(k int) {
		mode := floquet.Direction(f.system, modes[k].State)
		floats.Div(mode, f.system.Unit)
		normalise(mode)
		run := f.slowMode(ctx, modes[k].Moves, f.flattest)
		runs[k] = f.measureFrom(ctx, run, mode)
	})
	runs = slices.DeleteFunc(runs, func(r Run) bool { return math.IsNaN(r.Decay) })
	slices.SortStableFunc(runs, func(a, b Run) int { return cmp.Compare(a.Decay, b.Decay) })
	return runs
}
