package cycle

import (
	"slices"

	"example.com/stalemate/adversary/internal/digits"
	"example.com/stalemate/adversary/internal/lists"
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/adversary/internal/search"
)

// tryBifurcation looks for orbits just past the gain at which the centre turns unstable, given a
// level that is proved. The levels end about 1% above it, or further where runs die away slowly.
// That gap matters if it is all that keeps a bracket open, and in the narrow ones of momentum or jitter.
func (f *finder) tryBifurcation(proved level) {
	const (
		justPast = 1.001
		// A stretched orbit is as much longer as it is nearer, so it keeps further off.
		stretchedPast = 1.004
	)
	if len(f.unstable) == 0 || f.search.Done(f.ctx, search.Convergence) {
		return
	}
	bifurcation := f.unstable[0].Gain
	closes := f.search.Aim.Closes(bifurcation, search.Convergence)
	if !closes && !f.search.Task.Remembers() {
		return
	}
	gain := digits.RoundUp(justPast * bifurcation)
	if gain >= proved.gain || f.prove(f.findLevel(f.allSeeds(gain, proved, mostLevels), progress.Bar{})) {
		return
	}
	gain = digits.RoundUp(stretchedPast * bifurcation)
	if gain >= proved.gain {
		return
	}
	seeds := f.newSeeds(gain, mostLevels+1)
	for _, o := range lists.First(proved.orbits, search.Shortlist) {
		seeds.addStretched(o, (proved.gain-bifurcation)/(gain-bifurcation))
	}
	f.prove(f.findLevel(seeds, progress.Bar{}))
}

// addStretched adds an orbit with a part of its middle repeated, for a mode that grows so many times
// more slowly. The mode then has the time to win back what it loses where the moves begin again.
func (s *seeds) addStretched(o Orbit, slower float64) {
	// spare allows for an orbit that only just survives.
	const spare = 1.5
	steps := int(spare * min(slower, longestOrbit) * float64(len(o.Moves)))
	if s.tooLarge(steps) {
		return
	}
	// The part must be whole swings of the mode, whose length is not known.
	middle := len(o.Moves) / 2
	for part := 1; part <= min(2*s.span, middle); part++ {
		repeated := slices.Repeat(o.Moves[middle:middle+part], steps/part)
		moves := slices.Concat(o.Moves[:middle], repeated, o.Moves[middle:])
		s.add(&s.toKeep, len(moves), moves, o.Start)
		s.add(&s.toSweep, len(moves), moves, o.Start)
	}
}
