package proofs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/shadow"
)

// shadowedCycle is for a loss that is not quadratic. It bounds the distance from the listed start to a periodic point that moves.
func (v *verifier) shadowedCycle(o orbit) (float64, error) {
	lap, err := v.shadowListed(shadow.Periodic, o.steps)
	switch {
	case errors.Is(err, shadow.ErrNoRun):
		return 0, errNoFixedPoint
	case err != nil:
		return 0, err
	case !lap.Moves():
		return 0, errNoMove
	}
	distance := (floats.Distance(lap.First(), v.Start, math.Inf(1)) + lap.Radius) * replay.Inflation
	if !(distance <= o.tolerance.Float()) {
		return 0, tooFar(distance)
	}
	return distance, nil
}
