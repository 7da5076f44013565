package adversary

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

const (
	// modeWork is the budget for the modes of a linearisation, which are only warm starts.
	modeWork = 3e9
	// settleWork is for a plain run to settle, on a minimiser or an orbit.
	settleWork = modeWork / 20
	// departure is how far beside a stationary point a mode starts, as a share of its magnitude.
	departure = 1e-2
	// An orbit may take from fewestPasses to mostPasses to close, as work allows.
	fewestPasses, mostPasses = 150, 400
	// neutralPasses is more, since those passes have only two steps.
	neutralPasses = 10 * mostPasses
)

// findCycle looks for a periodic orbit that moves, from the schedules that drive
// a run away from a minimiser, and from random ones.
func (s *searcher) findCycle(bar progress) {
	centre := minimise(s.ctx, s.p, s.p.Start(), settleWork)
	if isLinear(s.p) {
		s.findNeutralCycle(centre)
		return
	}
	unstable := s.unstableAt(centre, bar.part(0, afterModes))
	if len(unstable) > 0 {
		s.unstable = &unstable[0]
	}
	s.newOrbitSearch(centre, unstable, false).run(bar.part(afterModes, 1), func(multiplier float64, o orbit) bool {
		return s.offer(candidate{proofs.Cycle, multiplier, o.start, o.moves})
	})
}

// findNeutralCycle looks for a cycle of an affine step, which needs an eigenvalue
// that is exactly a root of unity. In practice that is −1, with fresh reads.
func (s *searcher) findNeutralCycle(centre []float64) {
	if limitsThreads(s.p) {
		return
	}
	passes := int(min(neutralPasses, s.budget(settleWork, 0)/s.stepCost()))
	for _, start := range [][]float64{s.p.Start(), s.randomStart(centre, true, s.random())} {
		run := s.newRun(1, 2, start, firstMoves(s.p, reference.Fresh(), 1), nil)
		if o, _ := closeOrbit(s.ctx, run, passes, false); o.closed && s.offer(candidate{proofs.Cycle, 1, o.start, o.moves[:1]}) {
			return
		}
	}
}

// unstableAt returns schedules that drive a run away from a stationary point,
// from the lowest multiplier, each with a start beside that point.
func (s *searcher) unstableAt(centre []float64, bar progress) (found []candidate) {
	system, err := linearise(s.ctx, s.p, s.direction, centre)
	if err != nil || system.Q.Nonzeros() == 0 {
		return nil
	}
	free := min(1, float64(system.Q.Nonzeros())/float64(s.p.Lipschitz().Nonzeros()))
	s.findModes(system, free*modeWork, bar, func(modes []mode) bool {
		for _, m := range firstOf(modes, shortlist) {
			start := m.direction(system)
			floats.AddScaledTo(start, centre, departure*magnitude(centre), start)
			s.p.Project(start)
			found = append(found, candidate{proofs.Cycle, m.multiplier, start, m.moves})
		}
		sortBy(found, func(c candidate) float64 { return c.multiplier })
		found = slices.Clone(firstOf(found, shortlist))
		return !s.least
	})
	return found
}
