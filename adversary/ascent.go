package adversary

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/proofs"
)

const (
	// ascentWork is the budget for a search for an ascent, in rounds of up to roundClimbs.
	ascentWork, ascentRounds, roundClimbs = 1.35e10, 6, 80
	// clearRise is a value of the goal [adjoint.Rise] that is not rounding.
	clearRise = 1e-4
	// An attempt aims at a rise: a wide one early in a round, which keeps the run
	// lively, and then a narrow one, near its threshold.
	wideRise, narrowRise = 0.1, 0.0005
	// crowding handicaps an attempt for each better one of about its length. Short runs
	// settle first, and would crowd out longer ones that are still improving.
	crowding = 0.005
	// The search ends when a round leaves it further above a known failure than later
	// rounds make up: firstHope, halved each round.
	firstHope = 0.08
	// Climbs begin at firstMultiple of the bound, where a rise is easy to find.
	firstMultiple = 3
	// The aim narrows this much faster than the round passes, so that its end is spent at the threshold.
	narrowingPace = 1.3
	// The multiplier follows a share of the miss, which is clamped so that it moves at most
	// 10% down or 5% up and the run stays fitted. It drifts down when on target.
	followShare, mostOver, mostUnder, downwardDrift = 0.2, 0.5, 0.25, 0.0005
)

// findAscent climbs from many runs, and after each round keeps and varies the best.
func (s *searcher) findAscent(bar progress) {
	multiplier := min(s.allowed(firstMultiple*s.bound), s.descent.broken)
	var attempts []*attempt
	for _, c := range s.newClimbers(multiplier, adjoint.Rise{}, ascentWork) {
		attempts = append(attempts, newAttempt(c, multiplier))
	}
	network := s.wholeNetwork()
	for round := 0; round < ascentRounds && len(attempts) > 0 && !s.done(&s.descent); round++ {
		s.climbRound(attempts, network, bar.share(round, ascentRounds))
		sortBy(attempts, (*attempt).threshold)
		threshold := attempts[0].threshold()
		hopeless := threshold > s.descent.broken*(1+firstHope/math.Exp2(float64(round))) || !s.least && threshold > 1+1/float64(round+1)
		last := round == ascentRounds-1 || hopeless
		if round == 0 || last || !s.least {
			s.offerBest(attempts)
		}
		if last {
			break
		}
		attempts = s.nextAttempts(attempts, round)
	}
}

// An attempt is one climb towards an ascent, which lowers its multiplier as it
// succeeds and raises it as it fails.
type attempt struct {
	*adjoint.Climber
	multiplier float64
	// best is the ascent with the least multiplier so far; its moves are nil if there is none.
	best candidate
}

func newAttempt(c *adjoint.Climber, multiplier float64) *attempt {
	return &attempt{c, multiplier, candidate{multiplier: math.Inf(1)}}
}

// threshold estimates where the attempt's run would just rise. The goal is −1
// for tiny steps, and grows at least as fast as the multiplier.
func (a *attempt) threshold() float64 {
	const leastGain = 0.01 // a run that hardly moves says no more than that it is far off
	return min(a.multiplier/math.Sqrt(max(1+a.Value, leastGain)), a.best.multiplier)
}

// climbRound climbs with all the attempts, as many at once as a sweep can carry.
func (s *searcher) climbRound(attempts []*attempt, network *lanes.Network, bar progress) {
	climbers, runs := make([]*adjoint.Climber, len(attempts)), make([]*adjoint.Run, len(attempts))
	for k, a := range attempts {
		climbers[k], runs[k] = a.Climber, a.Run
	}
	climbs, packs := s.climbs(climbers, ascentWork/ascentRounds, roundClimbs), adjoint.Pack(runs, network)
	bar.each(len(packs), func(k int) {
		group := adjoint.NewGroup(picked(climbers, packs[k]), network)
		s.climb(group, picked(attempts, packs[k]), climbs)
		group.Close()
	})
}

func picked[T any](items []T, places []int) (chosen []T) {
	for _, k := range places {
		chosen = append(chosen, items[k])
	}
	return chosen
}

func (s *searcher) climb(group *adjoint.Group, attempts []*attempt, climbs int) {
	// Writing moves out costs as much as a climb, so only the group's lowest ascents are kept.
	wanted := 1.0
	if s.least {
		wanted = slices.MinFunc(attempts, func(a, b *attempt) int { return cmp.Compare(a.best.multiplier, b.best.multiplier) }).best.multiplier
	}
	for k := 0; k < climbs && s.ctx.Err() == nil; k++ {
		lively := wideRise * math.Pow(max(0, 1-narrowingPace*float64(k)/float64(climbs)), 2)
		group.Climb()
		aim, changed := narrowRise+lively, false
		for place, a := range attempts {
			if a.Value > clearRise && a.multiplier <= wanted && a.multiplier < a.best.multiplier {
				a.best, wanted = candidate{proofs.Ascent, a.multiplier, slices.Clone(a.X(0)), group.Moves(place)}, a.multiplier
			}
			if math.IsInf(a.Value, -1) {
				continue
			}
			change := followShare * min(max(aim-a.Value, -mostOver), mostUnder)
			if next := s.allowed(a.multiplier * math.Exp(change-downwardDrift)); next != a.multiplier {
				a.multiplier, changed = next, true
				a.SetStepsizes(s.stepsizes(next))
			}
		}
		if !slices.ContainsFunc(attempts, func(a *attempt) bool { return a.best.multiplier > s.floor() && !math.IsInf(a.Value, -1) }) {
			return
		}
		if changed {
			group.Refresh()
		}
	}
}

// allowed rounds a multiplier, and keeps it to what a climb may try. At given
// stepsizes it may pass them a little, to find a rise that it can follow down.
func (s *searcher) allowed(multiplier float64) float64 {
	const ofStepsizes, ofBound = 2, 4 // from further above, a rise is not followed down in time
	highest := min(ofStepsizes, ofBound*s.bound)
	if s.least {
		highest = highestMultiple * s.bound
	}
	return max(roundUp(min(multiplier, highest)), s.floor())
}

// offerBest offers the ascents from the lowest and shortest, until one is settled.
func (s *searcher) offerBest(attempts []*attempt) (settled bool) {
	var found []candidate
	for _, a := range attempts {
		if a.best.moves != nil {
			found = append(found, a.best)
		}
	}
	sortBy(found, func(c candidate) float64 { return float64(len(c.moves)) })
	sortBy(found, func(c candidate) float64 { return c.multiplier })
	return slices.ContainsFunc(firstOf(found, shortlist), s.offer)
}

// nextAttempts keeps the best, and as many variations on the very best: a little longer or shorter.
func (s *searcher) nextAttempts(ranked []*attempt, round int) []*attempt {
	// A variation's length spreads by about a step and a tenth, and it begins with a little room to rise.
	const stepSpread, lengthsPerStep, headroom = 0.7, 10, 1.05
	crowded, alike := map[*attempt]float64{}, map[int]float64{}
	for _, a := range ranked {
		octave := bits.Len(uint(len(a.Moves)))
		crowded[a] = a.threshold() * (1 + crowding*alike[octave])
		alike[octave]++
	}
	sortBy(ranked, func(a *attempt) float64 { return crowded[a] })
	kept := firstOf(ranked, max(len(ranked)/culling, lanes.Count/2))
	attempts := slices.Clone(kept)
	for k := range min(len(kept), len(ranked)-len(kept)) {
		parent, random := kept[k%min(len(kept), lanes.Count)], s.random(variationStream, round, k)
		steps := len(parent.Moves) + int(math.Round(random.NormFloat64()*(stepSpread+float64(len(parent.Moves))/lengthsPerStep)))
		multiplier := s.allowed(headroom * parent.multiplier)
		run := s.newRun(multiplier, max(steps, 1), parent.X(0), parent.Moves, random)
		attempts = append(attempts, newAttempt(adjoint.NewClimber(run, adjoint.Rise{}, s.options.KeepStart, random), multiplier))
	}
	return attempts
}
