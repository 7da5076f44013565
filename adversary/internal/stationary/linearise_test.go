package stationary

import (
	"context"
	"errors"
	"testing"

	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/reference"
)

// stopping ends a context when it is first asked for a column of its Hessian.
type stopping struct {
	*reference.Quadratic
	stop context.CancelFunc
}

func (f stopping) AddHessianProduct(dst, x, v []float64, first int) {
	f.stop()
	f.Quadratic.AddHessianProduct(dst, x, v, first)
}

func TestHalfAHessianIsNotASystem(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	q := fixture.Must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}}))
	f := stopping{Quadratic: fixture.Must(reference.NewQuadratic(q, nil)), stop: cancel}
	p := fixture.Must(reference.NewProblem(reference.Spec{Objective: f}))
	if system, err := Linearise(ctx, fixture.Rule(p, p.LocalRule(1)), p.Start()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", system, err)
	}
}
