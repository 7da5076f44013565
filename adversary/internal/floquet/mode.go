// Package floquet looks for periodic schedules under which a linear system grows.
//
// On a linear system, one period of a schedule multiplies the state, which is the last
// D+1 iterates and any own past, by the monodromy matrix M. The eigenvalues μ of M are the Floquet
// multipliers, and runs grow when one has |μ| > 1. The rate of a mode is its Floquet
// exponent,
//
//	rate = log |μ| / period,
//
// and the threshold of a schedule is the gain at which its greatest rate passes 0.
//
// M is never formed. The adjoint sweeps of package lanes are a power iteration for its
// dominant left and right eigenvectors, which chooses the schedule anew on each pass. They
// work in float32 and only propose. A replay in float64 then measures the rate, and a mode
// counts if that reaches the least rate of its finder.
//
// given.go and least.go hold the strategy for each aim, and are the place to begin. Both
// race continuations (continuation.go) of many periods (periods.go). Under a thread limit
// they first try a few agents alone (subsystem.go).
package floquet

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/internal/linear"
	"example.com/stalemate/adversary/internal/schedules"
	"example.com/stalemate/adversary/internal/search"
	"example.com/stalemate/reference"
)

// A Mode is a periodic schedule of a linear system, with the state that grows fastest under it.
type Mode struct {
	Moves []reference.Move
	Gain  float64

	// State is near the dominant eigenvector of the monodromy matrix, or nil if none is known yet.
	State []float64

	// Rate is the Floquet exponent, as a replay measured it.
	Rate float64
}

const (
	// ClearRate is a rate, per span, that no user needs bettered.
	ClearRate = 0.02
	// nearRate is a rate, per span, at about 0.05% above a threshold.
	nearRate = 8e-4
	// provingWork is what the checker may spend on a run that grows by a factor of e.
	provingWork = 1e8
)

// ProvableRate is the slowest growth that is worth the checker's time: that just above a
// threshold, or more where steps are too costly to follow for so long.
func ProvableRate(system *linear.System) float64 {
	nearThreshold := nearRate / float64(schedules.Span(system.Problem)+2)
	affordable := system.StepCost() / provingWork
	return min(max(nearThreshold, affordable), ClearRate)
}

// RandomState returns a state that has a part along every mode, but for bad luck.
func RandomState(task *search.Task, system *linear.System) []float64 {
	random := task.Random()
	x := make([]float64, len(system.Unit))
	for k := range x {
		x[k] = random.NormFloat64()
	}
	return system.State(x)
}

// Direction returns the largest iterate of a state, in the problem's own coordinates, and
// scaled so that its largest entry is 1.
func Direction(system *linear.System, state []float64) []float64 {
	x := slices.Clone(largestIterate(state, len(system.Unit)))
	floats.Mul(x, system.Unit)
	largest := floats.Max(x)
	if floats.Min(x) < -largest {
		largest = floats.Min(x)
	}
	floats.Scale(1/largest, x)
	return x
}

// largestIterate returns the iterate of greatest norm in a state, and the latest of equals.
func largestIterate(state []float64, n int) []float64 {
	largest := state[:n]
	for iterate := range slices.Chunk(state, n) {
		if floats.Norm(iterate, 2) >= floats.Norm(largest, 2) {
			largest = iterate
		}
	}
	return largest
}

// score ranks modes from the best.
func (m Mode) score() float64 {
	return favourShort(m.Gain, len(m.Moves))
}

// favourShort scores a gain so that short periods, which are easier to read, win by a hair.
func favourShort(gain float64, period int) float64 {
	const hair = 1e-3
	return gain * (1 + hair*math.Log(float64(period)))
}
