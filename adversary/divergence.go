package adversary

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/proofs"
)

// divergenceWork is the budget for the sweeps of a search for divergence.
const divergenceWork = 1.4e10

func (h *hunt) findDivergence() {
	system, err := linearise(h.ctx, h.p, h.direction, h.p.Start())
	if err != nil {
		h.note(fmt.Sprintf("The stepsizes are too large to search with in float64: %v.", err))
		return
	}
	h.newModeSearch(system).run(divergenceWork, func(modes []mode) bool {
		for _, m := range modes[:min(len(modes), 3)] {
			c := candidate{proofs.Divergence, m.multiplier, h.p.Start(), m.moves}
			if !h.options.KeepStart {
				c.start = h.exciting(system, m)
			}
			if h.offerRising(c) {
				h.leads = append(h.leads, c)
				break
			}
		}
		return h.done()
	})
}

// offerRising offers a candidate. In a hunt for the least multiplier, it rounds
// that up, and raises it further until the candidate is proved.
func (h *hunt) offerRising(c candidate) (settled bool) {
	if !h.least {
		return h.offer(c)
	}
	found := c.multiplier
	for _, raise := range []float64{1.0005, 1.004, 1.016, 1.06} {
		if c.multiplier = roundUp(raise * found); h.offer(c) {
			return true
		}
	}
	return false
}

// direction returns the largest iterate of a mode's state, in the problem's own
// coordinates, with its largest entry 1.
func (m mode) direction(system *linear.System) []float64 {
	iterates := slices.Collect(slices.Chunk(m.state, len(system.Unit)))
	x := slices.Clone(slices.MaxFunc(iterates, func(a, b []float64) int {
		return int(math.Copysign(1, floats.Norm(a, 2)-floats.Norm(b, 2)))
	}))
	floats.Mul(x, system.Unit)
	floats.Scale(1/x[largestIndex(x)], x)
	return x
}

func largestIndex(x []float64) int {
	if floats.Max(x) >= -floats.Min(x) {
		return floats.MaxIdx(x)
	}
	return floats.MinIdx(x)
}

// exciting returns a start along a mode, so far out that the linear term cannot
// cancel it, in few digits.
func (h *hunt) exciting(system *linear.System, m mode) []float64 {
	x, pull := m.direction(system), make([]float64, h.p.Dim())
	h.p.Objective().Gradient(pull, make([]float64, len(x)), 0)
	floats.Mul(pull, system.Unit)
	scaled := floats.DivTo(make([]float64, len(x)), x, system.Unit)
	size := math.Pow(10, max(0, math.Ceil(math.Log10(1e3*floats.Norm(pull, 2)/floats.Norm(scaled, 2)))))
	largest := floats.Norm(scaled, math.Inf(1))
	for k := range x {
		if x[k] = rounded(size*x[k], 3); math.Abs(scaled[k]) < 1e-4*largest {
			x[k] = 0
		}
	}
	return x
}

// rounded returns x to the given number of significant digits.
func rounded(x float64, digits int) float64 {
	y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return y
}

// roundUp returns a number of four significant digits just above a positive x.
func roundUp(x float64) float64 {
	return rounded(x+0.5*math.Pow(10, math.Floor(math.Log10(x))-3), 4)
}
