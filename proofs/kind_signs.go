package proofs

import (
	"example.com/stalemate/proofs/internal/circle"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference/feature"
)

// Signs is the shaped inequality with K = 1, the ball, and u = v.
var signsArgument = argument{
	supports: feature.Network | feature.Proximal,
	shapes:   func(c *Certificate) error { return c.checkLists(c.groups(), 0, 0) },
	prove: func(meter *work.Meter, c *Certificate) (Guarantee, error) {
		return descends(c), checkCircle(meter, c, c.Proof.Weights, []circle.Band{{End: 1, Terms: []circle.Term{{Lag: 1, Mass: 1}}}})
	},
}
