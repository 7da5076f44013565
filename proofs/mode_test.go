package proofs

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/work"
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
		v := prooftest.Must(newVerifier(work.NewMeter(t.Context(), workLimit), w))(t)
		_, gradient, err := v.plan.Form.At(v.meter, v.start, exact.Power(0))
		if err != nil {
			t.Fatal(err)
		}
		if got := prooftest.Must(v.modeGrows(trend{rate: 1.0001}, gradient))(t); got != c.want {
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
		m := mode{exact.Floats([]float64{1, 1e-3}), exact.Float(2.001), 0}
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
