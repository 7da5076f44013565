package krylov

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func dense(rows ...[]float64) Operator {
	return func(product, v []float64) {
		for k, row := range rows {
			product[k] = floats.Dot(row, v)
		}
	}
}

func TestConjugateGradientsNeedOneStepForEachVariable(t *testing.T) {
	a := dense([]float64{4, 1, 0}, []float64{1, 3, -1}, []float64{0, -1, 2})
	solver := NewConjugateGradients(a, []float64{2, -8, 8})
	for step := range 3 {
		if solver.ResidualNorm() < 0.01 || !solver.Step() {
			t.Fatalf("step %d was not taken, with the residual %v", step, solver.Residual)
		}
	}
	if !floats.EqualApprox(solver.X, []float64{1, -2, 3}, 1e-13) || solver.ResidualNorm() > 1e-13 {
		t.Errorf("got %v, with the residual %v", solver.X, solver.Residual)
	}
}

func TestConjugateGradientsStopWithoutCurvature(t *testing.T) {
	for name, a := range map[string]Operator{
		"flat":    dense([]float64{1, 0}, []float64{0, 0}),
		"concave": dense([]float64{1, 0}, []float64{0, -1}),
	} {
		solver := NewConjugateGradients(a, []float64{0, 2})
		if solver.Step() || solver.X[1] != 0 {
			t.Errorf("%s: it stepped to %v", name, solver.X)
		}
		solver.LeastCurvature = 0.125
		if !solver.Step() || solver.X[1] != 16 {
			t.Errorf("%s: with a floor under the curvature, it stepped to %v", name, solver.X)
		}
	}
}

func TestConjugateResidualsSolveAnUnsymmetricSystem(t *testing.T) {
	a := dense([]float64{2, 3, 0}, []float64{-1, 2, 1}, []float64{0, -2, 1})
	method := ConjugateResiduals{Accuracy: 1e-12, MostProducts: 10, ProbeLength: 1e-3}
	x := method.Solve(t.Context(), a, []float64{-4, -2, 7})
	if !floats.EqualApprox(x, []float64{1, -2, 3}, 1e-12) {
		t.Errorf("got %v", x)
	}
}
