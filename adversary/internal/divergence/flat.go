package divergence

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/adjoint"
	"example.com/stalemate/adversary/internal/floquet"
	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// isFlat reports whether a mode swings along a direction in which f is constant. So it is in
// consensus, where stale reads make all the agents swing together.
func isFlat(system *linear.System, m floquet.Mode) bool {
	// flat is a curvature, as a share of the diagonal's, that the error of a mode's state may explain.
	const flat = 1e-4
	u := floquet.Direction(system, m.State)
	floats.Div(u, system.Unit)
	var curvature, diagonal float64
	for k, entry := range u {
		curvature += entry * system.Q.RowDot(k, u)
		diagonal += entry * entry * system.Q.At(k, k)
	}
	return curvature < flat*diagonal
}

// unsettle returns a run that excites a flat mode. A start along that mode is a minimiser, and a
// schedule that treats all links alike passes nothing to it from any other start. So the run
// starts at random, and once in a long while one read is a step fresher.
func unsettle(task *search.Task, system *linear.System, m floquet.Mode) search.Candidate {
	// One read changes in about this many spans of one link, which hardly moves the threshold.
	const rarity = 1024
	p := task.Problem
	steps := schedules.Span(p) * max(2, rarity/max(1, len(p.Links())))
	moves := adjoint.CloneMoves(slices.Repeat(m.Moves, 1+steps/len(m.Moves)))
	freshenOne(p, moves)
	m.State = floquet.RandomState(task, system)
	return search.Candidate{Claim: proofs.Divergence, Gain: m.Gain, Start: excitingStart(p, system, m), Moves: moves}
}

// freshenOne changes the first stale read that does not reach back past the start, where all ages are alike.
func freshenOne(p *reference.Problem, moves []reference.Move) {
	least := schedules.Freshest(p)
	for t, move := range moves {
		for k, link := range p.Links() {
			if !move.Idle[link.Reader] && least[k] < move.Ages[k] && move.Ages[k] <= t {
				move.Ages[k]--
				return
			}
		}
	}
}
