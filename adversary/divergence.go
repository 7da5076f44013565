package adversary

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/proofs"
)

// divergenceWork is the budget for the sweeps of a search for divergence.
const divergenceWork = 1.4e10

// raises are tried in turn on a multiplier, since faster growth is easier to prove.
var raises = []float64{1.0001, 1.001, 1.004, 1.016, 1.06}

// findDivergence looks for growing modes, and offers each with a start that excites it.
func (s *searcher) findDivergence(bar progress) {
	if s.p.Constrained() {
		s.findRunaway(bar)
		return
	}
	system, err := smoothSystem(s.ctx, s.p, s.direction)
	if s.ctx.Err() != nil {
		return
	}
	if err != nil {
		s.note(fmt.Sprintf("The stepsizes are too large to search with in float64: %v.", err))
		return
	}
	s.findModes(system, divergenceWork, bar, func(modes []mode) bool {
		for _, m := range firstOf(modes, shortlist) {
			c := candidate{proofs.Divergence, m.multiplier, s.p.Start(), m.moves}
			if !s.options.KeepStart {
				c.start = s.exciting(system, m)
			}
			if s.unstable = &c; s.offerRising(c) {
				break
			}
		}
		s.hearOpposite()
		return s.done(&s.convergence)
	})
}

// offerRising offers a candidate. In a search for the least multiplier, it rounds
// that up, and raises it further until the candidate is proved.
func (s *searcher) offerRising(c candidate) (settled bool) {
	if !s.least {
		return s.offer(c)
	}
	found := c.multiplier
	return slices.ContainsFunc(raises, func(raise float64) bool {
		c.multiplier = roundUp(raise * found)
		return s.offer(c)
	})
}

// direction returns the largest iterate of a mode's state, in the problem's own
// coordinates, with its largest entry 1.
func (m mode) direction(system *linear.System) []float64 {
	x := slices.Clone(largestIterate(m.state, len(system.Unit)))
	floats.Mul(x, system.Unit)
	largest := floats.Max(x)
	if floats.Min(x) < -largest {
		largest = floats.Min(x)
	}
	floats.Scale(1/largest, x)
	return x
}

func largestIterate(state []float64, n int) []float64 {
	return slices.MaxFunc(slices.Collect(slices.Chunk(state, n)), func(a, b []float64) int {
		return int(math.Copysign(1, floats.Norm(a, 2)-floats.Norm(b, 2)))
	})
}

// exciting returns a start along a mode, so far out that the linear term cannot
// cancel it, in few digits.
func (s *searcher) exciting(system *linear.System, m mode) []float64 {
	const outweighs, negligible = 1e3, 1e-4 // of the linear term, and of the largest entry
	x, pull := m.direction(system), make([]float64, s.p.Dim())
	s.p.Objective().Gradient(pull, make([]float64, len(x)), 0)
	for k, weight := range s.p.L1() {
		pull[k] = math.Abs(pull[k]) + outweighs*weight
	}
	floats.Mul(pull, system.Unit)
	scaled := floats.DivTo(make([]float64, len(x)), x, system.Unit)
	size := math.Pow(10, max(0, math.Ceil(math.Log10(outweighs*floats.Norm(pull, 2)/floats.Norm(scaled, 2)))))
	largest := floats.Norm(scaled, math.Inf(1))
	for k := range x {
		if x[k] = rounded(size*x[k], roughDigits); math.Abs(scaled[k]) < negligible*largest {
			x[k] = 0
		}
	}
	return x
}
