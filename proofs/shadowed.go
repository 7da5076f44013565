package proofs

import (
	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/shadow"
)

// shadowed names the proofs that follow a float64 run.
const shadowed = "rigorous float64 enclosures, by Brouwer's fixed-point theorem"

// shadow proves that a true run of that many steps, with the given ending, begins at or near start.
func (v *verifier) shadow(system *shadow.System, start []float64, steps int) (shadow.Enclosure, error) {
	lap, solver, err := guess.Lap(v.meter, system, start, steps)
	if err != nil {
		return shadow.Enclosure{}, err
	}
	return lap.Enclose(v.meter, solver.Row)
}

// shadowListed is for the listed start.
func (v *verifier) shadowListed(ending shadow.Ending, steps int) (shadow.Enclosure, error) {
	system, err := shadow.New(v.meter, v.Run(), len(v.Schedule.Ages), ending)
	if err != nil {
		return shadow.Enclosure{}, err
	}
	return v.shadow(system, v.Start, steps)
}
