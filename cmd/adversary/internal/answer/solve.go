package answer

import (
	"context"
	"errors"
	"fmt"

	"example.com/stalemate/cmd/adversary/internal/console"
	"example.com/stalemate/cmd/adversary/internal/input"
	"example.com/stalemate/cmd/adversary/internal/rounding"
	"example.com/stalemate/reference"
)

// Solve is where a run ended.
type Solve struct {
	Converged  bool     `json:"converged"`
	Overflowed bool     `json:"overflowed"`
	Steps      int      `json:"steps"`
	F          number   `json:"f"`
	Residual   number   `json:"residual"`
	X          []number `json:"x"`
	trial
	Trajectory [][]float64 `json:"trajectory,omitempty"` // a run ends before it overflows

	Simulation *input.Simulation `json:"-"`
	tolerance  float64
}

// NewSolve takes what [reference.Run.Observe] returned. Overflow and being stopped are results, not errors.
func NewSolve(ctx context.Context, s *input.Simulation, x []float64, steps int, tolerance float64, ended error) (*Solve, error) {
	residual := s.Problem.Residual(x)
	a := &Solve{
		Converged: residual <= tolerance, Overflowed: errors.Is(ended, reference.ErrOverflow), Steps: steps,
		F: number(s.Problem.Cost(x)), Residual: number(residual), X: numbers(x),
		trial: newTrial(s.Problem, s.Stepsizes), Simulation: s, tolerance: tolerance,
	}
	if !s.Replayed {
		a.noteNoMinimiser()
	}
	if a.noteStop(ctx, ctx.Err() != nil && errors.Is(ended, ctx.Err()), "run"); ended != nil && !a.Overflowed && !a.Stopped {
		return nil, s.Problem.Blame(ended)
	}
	return a, nil
}

// Describe implements [console.Answer].
func (a *Solve) Describe(t *console.Text) {
	switch steps := console.Count(a.Steps, "step"); {
	case a.Overflowed:
		t.Line("did not converge: the iterates overflowed float64 after %s.", steps)
	case a.Simulation.Replayed:
		t.Line("replayed %s in float64.", steps)
	case a.Converged:
		t.Line("converged in %s.", steps)
	default:
		t.Line("did not converge in %s: the residual is still above %s.", steps, console.Figure(a.tolerance))
	}
	a.introduce(t)
	t.Field("Schedule", a.Simulation.Schedule)
	start := a.Simulation.Run.Start
	t.Field("f", sinceStart(a.F, a.Problem.Cost(start)))
	t.Field("Residual", sinceStart(a.Residual, a.Problem.Residual(start)))
	t.Field("x", abridged(rounding.Nearest, a.X))
	t.Notes(a.Notes)
}

func sinceStart(last number, first float64) string {
	return fmt.Sprintf("%s (%s at the start)", console.Figure(last), console.Figure(first))
}
