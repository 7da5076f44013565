package proofs

import (
	"errors"
	"slices"

	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/work"
)

// Gain is the shaped inequality with the ball, and in each band K = ρ(1 − iτ·sin ω).
var gainArgument = argument{
	supports: linearSteps,
	shapes: func(c *Certificate) error {
		ends := c.Proof.Ends
		if err := c.checkLists(c.groups(), c.groups(), max(len(ends), 1)); err != nil {
			return err
		}
		if !slices.IsSorted(ends) || ends[len(ends)-1] != 1 {
			return errors.New("proof.ends must rise to 1, so that the bands cover every frequency")
		}
		return nil
	},
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		var bands []circle.Band
		for k, end := range c.Proof.Ends {
			// Rounding only gives another multiplier, and any is allowed.
			size, half := c.Proof.Sizes[k], float64(c.Proof.Sizes[k]*c.Proof.Turns[k]/2)
			bands = append(bands, circle.Band{End: end, Terms: []circle.Term{{Lag: 1, Mass: size - half}, {Lag: 2, Mass: half}, {Lag: -1, Mass: half}}})
		}
		return converges(), checkCircle(meter, c, c.Proof.ReaderWeights, bands)
	},
}
