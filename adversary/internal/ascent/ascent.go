// Package ascent looks for runs that end at a higher cost than they began.
//
// Many climbers (climbers.go) each raise the goal [adjoint.Rise], over the moves and the start
// of a short run. Each belongs to an attempt (attempt.go), which lowers its gain as it
// succeeds and raises it as it fails. After each round the best attempts are kept and varied.
package ascent

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/adversary/internal/stationary"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

const (
	// totalWork is the budget for one search, in rounds of up to roundClimbs.
	totalWork   = 1.35e10
	rounds      = 6
	roundClimbs = 80
	// Climbs begin at firstMultiple of the bound, where a rise is easy to find.
	firstMultiple = 3
)

// Supports refuses, by name, the features of a problem that this search and its climbers do not allow for.
func Supports(p *reference.Problem) error {
	const supported = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter
	return cmp.Or(supported.Check("the search for an ascent", p.Features()), adjoint.Supports(p), stationary.Supports(p))
}

// AtGiven is the [search.Method] for an ascent at given stepsizes. Its attempts may pass them
// a little, to find a rise that they can follow down.
func AtGiven(ctx context.Context, s *search.Search, bar progress.Bar) {
	// From above these multiples of the stepsizes and of the bound, a rise is not followed down in time.
	const ofStepsizes, ofBound = 2, 4
	f := &finder{ctx: ctx, search: s, highest: min(ofStepsizes, ofBound*s.Task.Bound), highestKept: 1}
	for round, threshold := range f.climbRounds(bar) {
		f.offerBest()
		hopeless := threshold > 1+1/float64(round+1)
		if hopeless {
			return
		}
	}
}

// Least is the [search.Method] for the least gain with an ascent. It offers what it has after
// the first round, in case of a stop, and after the last.
func Least(ctx context.Context, s *search.Search, bar progress.Bar) {
	// Later rounds seldom lower the threshold of the first by more than this share, and each round halves that.
	const catchUp = 0.05
	f := &finder{ctx: ctx, search: s, highest: search.HighestMultiple * s.Task.Bound, highestKept: math.Inf(1)}
	for round, threshold := range f.climbRounds(bar) {
		broken := s.Results.Against(search.Descent).Broken
		hopeless := threshold > broken*(1+catchUp/math.Exp2(float64(round)))
		if round == 0 || round == rounds-1 || hopeless {
			f.offerBest()
		}
		if hopeless {
			return
		}
	}
}

// A finder holds the attempts of one search.
type finder struct {
	ctx    context.Context
	search *search.Search
	// highest is the greatest gain that an attempt may try, and highestKept the greatest at
	// which an ascent is worth offering.
	highest, highestKept float64
	// attempts are ranked from the best after each round.
	attempts []*attempt
}

// climbRounds yields the number of each round once it has been climbed, and an estimate of the
// least gain at which an attempt would rise.
func (f *finder) climbRounds(bar progress.Bar) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		s := f.search
		gain := min(f.allowed(firstMultiple*s.Task.Bound), s.Results.Against(search.Descent).Broken)
		for _, c := range NewClimbers(f.ctx, s, gain, adjoint.Rise{}, totalWork) {
			f.attempts = append(f.attempts, newAttempt(c, gain))
		}
		network := s.Task.Network(f.ctx)
		for round := range rounds {
			if len(f.attempts) == 0 || s.Done(f.ctx, search.Descent) {
				return
			}
			if round > 0 {
				f.selectAndVary(round - 1)
			}
			f.climbAll(network, bar.Share(round, rounds))
			lists.SortBy(f.attempts, (*attempt).threshold)
			if !yield(round, f.attempts[0].threshold()) {
				return
			}
		}
	}
}

// allowed rounds a gain, and keeps it to what an attempt may try.
func (f *finder) allowed(gain float64) float64 {
	return max(digits.RoundUp(min(gain, f.highest)), f.search.Aim.Floor())
}

// climbAll climbs for one round with every attempt, as many at once as a sweep can carry.
func (f *finder) climbAll(network *lanes.Network, bar progress.Bar) {
	var climbers []*adjoint.Climber
	var runs []*adjoint.Run
	for _, a := range f.attempts {
		climbers = append(climbers, a.Climber)
		runs = append(runs, a.Run)
	}
	climbs := AffordableClimbs(f.search.Task, climbers, totalWork/rounds, roundClimbs)
	packs := adjoint.Pack(runs, network)
	bar.Each(f.ctx, len(packs), func(k int) {
		group := adjoint.NewGroup(lists.At(climbers, packs[k]), network)
		f.climb(group, lists.At(f.attempts, packs[k]), climbs)
		group.Close()
	})
}

// offerBest offers the ascents from the lowest and shortest, until one is settled.
func (f *finder) offerBest() {
	var found []search.Candidate
	for _, a := range f.attempts {
		if a.best.Moves != nil {
			found = append(found, a.best)
		}
	}
	lists.SortBy(found, func(c search.Candidate) float64 { return float64(len(c.Moves)) })
	lists.SortBy(found, func(c search.Candidate) float64 { return c.Gain })
	for _, c := range lists.First(found, search.Shortlist) {
		settled := f.search.Offer(f.ctx, c)
		if settled {
			return
		}
	}
}

// selectAndVary keeps the best attempts of a round, and adds as many variations on the very best.
func (f *finder) selectAndVary(round int) {
	// crowding handicaps an attempt for each better one of about its length. Short runs
	// settle first, and would crowd out longer ones that are still improving.
	const crowding = 0.005
	scores := map[*attempt]float64{}
	inOctave := map[int]float64{}
	for _, a := range f.attempts {
		octave := bits.Len(uint(len(a.Moves)))
		scores[a] = a.threshold() * (1 + crowding*inOctave[octave])
		inOctave[octave]++
	}
	lists.SortBy(f.attempts, func(a *attempt) float64 { return scores[a] })

	before := len(f.attempts)
	kept := lists.First(f.attempts, max(before/search.Culling, lanes.Count/2))
	parents := lists.First(kept, lanes.Count)
	f.attempts = slices.Clone(kept)
	for k := range min(len(kept), before-len(kept)) {
		f.attempts = append(f.attempts, f.vary(parents[k%len(parents)], round, k))
	}
}

// vary returns the k-th variation of a round: its parent's run, a little longer or shorter.
func (f *finder) vary(parent *attempt, round, k int) *attempt {
	const (
		// The length spreads by about a step, and by one more for every lengthsPerStep.
		stepSpread     = 0.7
		lengthsPerStep = 10
		// headroom raises the gain, so that the changed run still rises.
		headroom = 1.05
	)
	random := f.search.Task.Random(search.VariationJobs, round, k)
	spread := stepSpread + float64(len(parent.Moves))/lengthsPerStep
	steps := max(len(parent.Moves)+int(math.Round(random.NormFloat64()*spread)), 1)
	gain := f.allowed(headroom * parent.gain)
	run := f.search.NewRun(gain, steps, parent.X(0), parent.Moves, random)
	return newAttempt(adjoint.NewClimber(run, adjoint.Rise{}, f.search.Task.KeepStart, random), gain)
}
