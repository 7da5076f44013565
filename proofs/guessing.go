package proofs

import (
	"fmt"

	"example.com/stalemate/proofs/internal/guess"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
)

// This file alone imports package guess, and like it is not trusted. The trusted
// files hand guessRay and newGuesser only copies, and check what comes back.

// guessRay proposes a direction in which f may fall for ever.
var guessRay = guess.LeastCurved

// completion presents package guess as a [guesser].
type completion struct {
	claim Claim
	rate  float64
	*guess.Guesser
}

func newGuesser(meter *work.Meter, w *Witness, form *quadratic.Form) guesser {
	g, err := guess.New(meter, w.Run(), w.Schedule, form)
	if err != nil {
		return refusal{reason: fmt.Errorf("%w: %w", ErrUnsupported, err)}
	}
	return completion{claim: w.Claim, rate: w.Rate, Guesser: g}
}

// A refusal is the [guesser] of a witness with a feature that package guess does not know.
type refusal struct{ reason error }

func (r refusal) complete(func(Proof, float64) error) error { return r.reason }
func (refusal) observe() (rate float64, peak int)           { return 0, 0 }

func (c completion) complete(try func(Proof, float64) error) error {
	check := func(h guess.Hint, limit float64) error { return try(proofOf(h), limit) }
	switch c.claim {
	case Divergence:
		return c.Divergence(check)
	case Ascent:
		return c.Ascent(check)
	case Slow:
		return c.Slowness(check, c.rate)
	default:
		return c.Cycle(check)
	}
}

func (c completion) observe() (rate float64, peak int) { return c.Observe() }

func proofOf(h guess.Hint) Proof {
	return Proof{
		Unroll:  h.Unroll,
		Stretch: h.Stretch,
		Mode:    (*Mode)(h.Mode),
		Fresh:   (*Fresh)(h.Fresh),
		Uniform: (*Uniform)(h.Uniform),
		Table:   (*Table)(h.Table),
		Cone:    (*Cone)(h.Cone),
		Growth:  (*Growth)(h.Growth),
		Lap:     (*Lap)(h.Lap),

		Rayleigh: (*Rayleigh)(h.Rayleigh),
	}
}
