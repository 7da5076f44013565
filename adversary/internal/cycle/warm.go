package cycle

import (
	"example.com/stalemate/adversary/internal/progress"
	"example.com/stalemate/proofs"
)

// proveWarmOrbit looks for an orbit at gain 1 near the task's warm start, if that is a cycle
// which fits the problem. It reports whether that settles the search.
func (f *finder) proveWarmOrbit() (settled bool) {
	task := f.search.Task
	w := task.WarmStart
	if w == nil || w.Claim != proofs.Cycle || f.Geometry != Points || task.Problem.CheckStart(w.Start) != nil {
		return false
	}
	var guesses []Orbit
	for _, moves := range task.WarmMoves(task.Problem) {
		guesses = append(guesses, Orbit{Start: w.Start, Moves: moves})
	}
	if guesses == nil {
		return false
	}
	f.network = task.Network(f.ctx)
	seeds := f.newSeeds(1, mostLevels)
	seeds.addOrbits(guesses)
	seeds.addVariations(guesses)
	return f.prove(f.findLevel(seeds, progress.Bar{}))
}
