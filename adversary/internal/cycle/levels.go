package cycle

import (
	"context"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// A finder answers one request. Under the paper's update, no read of its runs is from before the
// first row, so a pass depends only on the point where it begins.
type finder struct {
	Request
	ctx    context.Context
	search *search.Search
	// network is laid out when the levels begin. It stays nil if the vector sweep cannot carry the runs.
	network *lanes.Network
	// levelWork is the budget at each level.
	levelWork float64
	// unstable holds schedules that drive runs from the centre, from the lowest gain.
	unstable []search.Candidate
}

const (
	// usualLevelWork is the budget at each of up to mostLevels gains. A costly objective
	// gets more, up to usefulSteps steps.
	usualLevelWork = 4e8
	mostLevels     = 20
	usefulSteps    = 1000

	// Steps between levels are in the logarithm of the gain. A drop is halved when it
	// fails, and a rise is doubled.
	firstDrop   = 0.2
	lastDrop    = 0.008
	smallRise   = 0.05
	largestRise = 0.6

	// motionSweeps shape the schedule of a seed.
	motionSweeps = 20
	// An orbit may take from fewestPasses to mostPasses to close, as work allows.
	fewestPasses = 150
	mostPasses   = 400
	// clearGrowth is a growth per step, in a cone, that is not rounding.
	clearGrowth = 1e-4
	// departure is how far beside the centre a mode starts, as a share of its magnitude.
	departure = 1e-2
)

func newFinder(ctx context.Context, s *search.Search, request Request) *finder {
	return &finder{
		Request:   request,
		ctx:       ctx,
		search:    s,
		levelWork: s.Task.Budget(usualLevelWork, usefulSteps*s.Task.StepCost()),
	}
}

// findUnstable collects the growing modes of the linearisation at the centre, each with a
// start beside that point. After each batch it asks whether there are enough.
func (f *finder) findUnstable(method floquet.Method, enough func() bool, bar progress.Bar) {
	task, p := f.search.Task, f.search.Task.Problem
	system, err := stationary.Linearise(f.ctx, task.Rule(task.Base), f.Centre)
	f.search.Results.Skip(err)
	if err != nil || system.Q.Nonzeros() == 0 {
		return
	}
	collect := func(modes []floquet.Mode) (over bool) {
		for _, m := range lists.First(modes, search.Shortlist) {
			start := floquet.Direction(system, m.State)
			floats.AddScaledTo(start, f.Centre, departure*stationary.Magnitude(f.Centre), start)
			p.Project(start)
			f.unstable = append(f.unstable, search.Candidate{Claim: proofs.Cycle, Gain: m.Gain, Start: start, Moves: m.Moves})
		}
		lists.SortBy(f.unstable, func(c search.Candidate) float64 { return c.Gain })
		f.unstable = slices.Clone(lists.First(f.unstable, search.Shortlist)) // frees the rest
		return enough()
	}
	// The more variables the bounds hold, the less the modes say, and the less work they get.
	freeShare := min(1, float64(system.Q.Nonzeros())/float64(p.Lipschitz().Nonzeros()))
	method(f.ctx, f.search, floquet.Request{System: system, Work: freeShare * modeWork, Accept: collect}, bar)

	// A start beside the tip of a cone is of no use in the problem itself.
	if len(f.unstable) > 0 && f.Geometry == Points {
		f.search.Results.Unstable = &f.unstable[0]
	}
}

// A level is the orbits that were found at one gain.
type level struct {
	gain   float64
	orbits []Orbit
}

// A route says which gains are tried until there are orbits.
type route struct {
	// first is the first gain, and rise the logarithm of the ratio of the second to it.
	first, rise float64
	// ceiling is the greatest gain that is worth trying.
	ceiling float64
}

// levels yields each level that has orbits. It rises along a route until it finds the first.
// Each later one is lower, and is found by continuation from the orbits of the one before.
func (f *finder) levels(r route, bar progress.Bar) iter.Seq[level] {
	if !f.search.Task.Remembers() {
		f.network = f.search.Task.Network(f.ctx)
	}
	return f.continuation(r, func(gain float64, above level, number int) level {
		return f.findLevel(f.allSeeds(gain, above, number), bar.Share(number, mostLevels))
	})
}

// continuation is [finder.levels] with any way to find the orbits at a gain, given the lowest
// level so far and the number of the attempt.
func (f *finder) continuation(r route, find func(gain float64, above level, number int) level) iter.Seq[level] {
	return func(yield func(level) bool) {
		floor := f.search.Aim.Floor()
		gain, rise, drop := r.first, r.rise, firstDrop
		var lowest level
		// barrier is a gain that is taken to have no orbits.
		barrier := 0.0
		for number := range mostLevels {
			if !(drop > lastDrop && gain <= r.ceiling) || f.search.Done(f.ctx, search.Convergence) {
				return
			}
			l := find(gain, lowest, number)
			switch {
			case len(l.orbits) > 0:
				lowest = l
				if !yield(l) || l.gain <= floor {
					return
				}
			case len(lowest.orbits) == 0:
				gain = digits.RoundUp(gain * math.Exp(rise))
				rise = min(2*rise, largestRise)
				continue
			default:
				// A failure is not final, since a later orbit is a better warm start. But
				// orbits seldom outlive the instability of the centre.
				drop /= 2
				if f.nearBifurcation(gain) {
					barrier = gain
				}
			}
			drop = min(drop, math.Log(lowest.gain/barrier)/2)
			gain = max(digits.RoundUp(lowest.gain*math.Exp(-drop)), floor)
		}
	}
}

// nearBifurcation reports whether the centre turns unstable at about this gain.
func (f *finder) nearBifurcation(gain float64) bool {
	return len(f.unstable) > 0 && math.Abs(math.Log(gain/f.unstable[0].Gain)) < smallRise
}

// findLevel returns the orbits that come of some seeds, from the strongest.
func (f *finder) findLevel(seeds *seeds, bar progress.Bar) level {
	runs := slices.Concat(seeds.toSweep, seeds.toKeep)

	// A job is a pack of runs that are swept together, or one run that keeps its moves.
	jobs := adjoint.Pack(seeds.toSweep, f.network)
	packs := len(jobs)
	for place := len(seeds.toSweep); place < len(runs); place++ {
		jobs = append(jobs, []int{place})
	}
	orbits := make([]Orbit, len(runs))
	bar.Each(f.ctx, len(jobs), func(k int) {
		if k < packs {
			adjoint.MaximiseMotions(f.ctx, lists.At(runs, jobs[k]), f.network, motionSweeps)
		}
		for _, place := range jobs[k] {
			orbits[place] = f.shoot(runs[place])
		}
	})
	orbits = slices.DeleteFunc(orbits, func(o Orbit) bool { return !f.counts(o) })
	lists.SortBy(orbits, func(o Orbit) float64 { return -o.Strength })
	return level{gain: seeds.gain, orbits: orbits}
}

// shoot closes a run into an orbit, unless its rests cannot be repeated.
func (f *finder) shoot(run *adjoint.Run) Orbit {
	task, p := f.search.Task, f.search.Task.Problem
	if schedules.LimitsThreads(p) && p.CheckRepeated(reference.RecordMoves(p, run.Moves, task.Order)) != nil {
		return Orbit{}
	}
	affordable := f.levelWork / task.StepCost() / float64(len(run.Moves))
	o, _ := Shoot(f.ctx, run, int(min(max(affordable, fewestPasses), mostPasses)), f.Geometry)
	return o
}

// counts reports whether an orbit is a failure that is worth following.
func (f *finder) counts(o Orbit) bool {
	if f.Geometry == Cone {
		return o.Closed && o.Strength > clearGrowth
	}
	// Nothing is proved of a user's own objective or set, so steady motion is as good as a cycle.
	usersOwn := f.search.Task.Problem.BuiltIn() != nil
	return o.Closed || usersOwn && o.Moves != nil
}

// prove offers a level's shortest orbits until one is settled. It leaves the level sorted by
// length, so those are also the first seeds of the next.
func (f *finder) prove(l level) (settled bool) {
	lists.SortBy(l.orbits, func(o Orbit) float64 { return float64(len(o.Moves)) })
	for _, o := range lists.First(l.orbits, search.Shortlist) {
		if f.Offer(l.gain, o) {
			return true
		}
	}
	return false
}
