package adjoint

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// countdown is a context that ends after it has been asked a number of times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestAClimbThatIsCutShortChangesNothing(t *testing.T) {
	const steps = 10
	random := rand.New(rand.NewPCG(1, 1))
	p := fixture.Quadratic(fixture.Gram(3, 2, random), nil, reference.Spec{Delay: 2})
	for looks := range 2 * steps { // those of the backward and the forward pass
		run := NewRun(fixture.Rule(p, p.LocalRule(0.9)), steps, reference.AnyOrder)
		run.SetStart([]float64{1, -2, 3})
		c := NewClimber(run, MeanLogGap{}, true, random)
		moves, value := CloneMoves(c.Moves), c.Value

		run.StopWith(&countdown{Context: t.Context(), left: looks})
		NewGroup([]*Climber{c}, nil).Climb()
		if diff := cmp.Diff(moves, c.Moves); diff != "" || c.Value != value || !run.Cut() {
			t.Errorf("after %d looks, the value went from %v to %v, and the moves changed by %q", looks, value, c.Value, diff)
		}
	}
}
