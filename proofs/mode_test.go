package proofs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

func TestAModeIsProvedOnlyPastTheKnownThreshold(t *testing.T) {
	for name, c := range map[string]struct {
		stepsize float64
		start    []float64
		want     bool
	}{
		// With an even age, (1, 1) flips at each step, and grows just when γ > 2/(1 + ¼).
		"barely past":   {1.6 + 1e-12, []float64{1, 0}, true},
		"barely inside": {1.6 - 1e-12, []float64{1, 0}, false},
		"not excited":   {1.6 + 1e-3, []float64{1, -1}, false},
		"just excited":  {1.6 + 1e-3, []float64{1, -1 + 0x1p-53}, true},
	} {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.25), nil), Delay: 2}
		w := witness(t, Divergence, spec, c.stepsize, c.start, reference.Stalest(), 3)
		v, gradient := prepare(t, w)
		if got := prooftest.Must(v.growingMode(trend{rate: 1.0001}, gradient))(t) != nil; got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAFalseModeIsNotEnclosed(t *testing.T) {
	for name, c := range map[string]struct {
		corner float64
		want   bool
	}{
		"eigenvalues 2 ± 0.001":  {1e-6, true},
		"a double eigenvalue":    {0, false},
		"eigenvalues 2 ± 0.001i": {-1e-6, false},
	} {
		rows := [][]float64{{2, 1}, {c.corner, 2}}
		m := mode{w: exact.Floats([]float64{1, 1e-3}), value: exact.Float(2.001)}
		columns := [][]exact.Number{exact.Floats(rows[0]), exact.Floats(rows[1])}
		if got := m.enclose(columns, mat.NewDense(2, 2, append(rows[0], rows[1]...))); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAFasterModeThatTheStartMissesDoesNotHideASlowerOne(t *testing.T) {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1, 0}, {0, 1}}, nil)}
	w := witness(t, Divergence, spec, 2.01, []float64{1, 0}, reference.Fresh(), 1)
	w.Stepsizes[1] = 50
	if rate := accepted(t, w, provedUnbounded).Rate; math.Abs(rate-1.01) > 1e-9 {
		t.Errorf("the rate is %v, want 1.01", rate)
	}
}

func TestOnlyAModeOutsideTheNullSpaceRaisesF(t *testing.T) {
	// With age 2 and γ = 5, the mode (1, 1), along which f is level, has (λ − 1)(λ² + 5λ + 5) = 0.
	// The mode (1, −1) has λ³ + 4λ² + 5 = 0.
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, -1), nil), Delay: 2}
	v, gradient := prepare(t, witness(t, Divergence, spec, 5, []float64{1, 0}, reference.Stalest(), 1))
	columns, _, err := v.plan.PeriodMap(v.meter, v.start, []int{0, 0}, 0, mapBits)
	if err != nil {
		t.Fatal(err)
	}
	transposed := mat.NewDense(6, 6, nil)
	transposed.Apply(func(j, i int, _ float64) float64 { return columns[j][i].Float() }, transposed)
	level := guessMode(transposed, -3.618)
	if level.units = []int{0, 0}; !level.enclose(columns, transposed) || level.raisesF(v.plan.Form) {
		t.Error("the level mode is not enclosed, or raises f")
	}
	if m := prooftest.Must(v.growingMode(trend{rate: 4.27}, gradient))(t); m == nil || !m.raisesF(v.plan.Form) {
		t.Error("the other mode does not raise f")
	}
}

func TestSlowGrowthOnALargeSingularProblem(t *testing.T) {
	// f = ½(Σx)², so fresh reads multiply Σx by 1 − 40γ.
	spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(40, 1), nil)}
	w := witness(t, Divergence, spec, 2.0002/40, prooftest.Normals(prooftest.Rand(1), 40), reference.Fresh(), 1)
	if !accepted(t, w, provedToGrow).Unbounded {
		t.Error("it was not proved by its mode")
	}
}
