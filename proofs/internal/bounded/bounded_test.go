package bounded

import (
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

func noRay(*work.Meter, *reference.Matrix, func(int) float64, func(int, int) bool) ([]float64, error) {
	return nil, nil
}

func proves(t *testing.T, spec reference.Spec) bool {
	_, err := Prove(work.NewMeter(t.Context(), 1e9), prooftest.Must(reference.NewProblem(spec))(t), noRay)
	return err == nil
}

func TestAHalfLineMustClimbWhereverABallIs(t *testing.T) {
	for _, coupling := range []float64{1, -1} {
		for _, side := range []float64{1, -1} {
			sets := []reference.Set{prooftest.Interval(min(0, side*math.Inf(1)), max(0, side*math.Inf(1))), reference.Ball{Radius: 2}}
			prooftest.Edge(t, "the slope", 2, false, func(slope float64) bool {
				return proves(t, reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{0, coupling}, {coupling, 0}}, []float64{side * slope, 0}), Sets: sets})
			})
		}
	}
}

func TestALevelNullPlaneIsBounded(t *testing.T) {
	if !proves(t, reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(3, 1), []float64{2, 2, 2})}) {
		t.Error("it was not proved")
	}
}

func TestEachTestOfDefinitenessByItself(t *testing.T) {
	meter := work.NewMeter(t.Context(), 1e9)
	for coupling, convex := range map[float64]bool{1: true, math.Nextafter(1, 2): false} {
		if s := prooftest.Must(eliminate(meter, prooftest.Must(reference.DenseMatrix(prooftest.Clique(3, coupling)))(t)))(t); s.convex != convex {
			t.Errorf("elimination with a coupling of %v: got %+v", coupling, s)
		}
	}
	if s := prooftest.Must(classifyGeneral(meter, prooftest.Must(reference.DenseMatrix(prooftest.Clique(3, 0.9)))(t)))(t); s.margins == nil {
		t.Error("a Cholesky factor gave no margins")
	}
}

func TestTheExcessIsAnUpperBoundAndClose(t *testing.T) {
	for name, c := range map[string]struct {
		q     [][]float64
		r     []float64
		step  []float64 // half of Q⁻¹r
		times float64   // f(0) − min f is 1 over this
	}{
		"one variable":  {[][]float64{{3}}, []float64{1}, []float64{1.0 / 6}, 6},
		"two variables": {prooftest.Clique(2, 0.5), []float64{1, 1}, []float64{1.0 / 3, 1.0 / 3}, 1.5},
	} {
		meter, objective := work.NewMeter(t.Context(), 1e9), prooftest.Quadratic(t, c.q, c.r)
		proof := prooftest.Must(Prove(meter, prooftest.Must(reference.NewProblem(reference.Spec{Objective: objective}))(t), noRay))(t)
		form := prooftest.Must(quadratic.New(meter, objective))(t)
		for k, step := range [][]float64{c.step, nil, {0.05}, {0.3, 0.3}, {math.NaN(), 9, 9}} {
			excess, _, err := proof.Excess(meter, form, exact.Number{}, exact.Floats(c.r), step)
			ratio := excess.Mul(exact.Float(c.times))
			if err != nil || ratio.Cmp(exact.Power(0)) < 0 || k == 0 && ratio.Float() > 1.001 {
				t.Errorf("%s, with the step %v: the bound is %v times the truth, %v", name, step, ratio.Float(), err)
			}
		}
	}
}
