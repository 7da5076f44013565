package proofs

import (
	"math"
	"slices"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// server is one agent whose gradients are stale. The greatest eigenvalue of its Q is just under 1.
func server(t testing.TB, n, age int, momentum, stepsize float64) *Witness {
	q := prooftest.Must(reference.NewQuadratic(prooftest.Banded(t, n, 0.5, 0.25), nil))(t)
	spec := reference.Spec{Objective: q, Blocks: []int{n}, OwnDelays: []int{age}, Momentum: []float64{momentum}}
	w := witness(t, Divergence, spec, stepsize, slices.Repeat([]float64{1}, n), reference.Fresh(), 1)
	for k := range w.Schedule.Ages[0] {
		w.Schedule.Ages[0][k] = age
	}
	return w
}

// A mode would need 3,600 states. A constant age of 8 with momentum 0.9 is stable up to 0.01395.
func TestALargeServerDivergesJustPastItsThreshold(t *testing.T) {
	if finding := accepted(t, server(t, 400, 8, 0.9, 0.0141), "every read has the age 8"); !finding.BreaksConvergence() {
		t.Errorf("got %+v", finding)
	}
}

// someTangentHolds tries frequencies that are 0.1% apart, on one variable with Q = ½.
func someTangentHolds(t *testing.T, age int, momentum, eigenvalue float64) bool {
	c := prepare(t, server(t, 1, age, momentum, 2*eigenvalue))
	for tangent := 0.01; tangent < 10; tangent *= 1.001 {
		if _, err := c.check(newMeter(t), Proof{Uniform: &Uniform{Direction: []float64{1}, Age: age, Tangent: tangent}}); err == nil {
			return true
		}
	}
	return false
}

func TestUniformAgesDivergeOnlyPastKnownThresholds(t *testing.T) {
	for _, c := range []struct {
		age                 int
		momentum, threshold float64
	}{{0, 0.5, 3}, {1, 0.5, 0.5}, {3, 0, 2 * math.Sin(math.Pi/14)}, {3, 0.9, 0.03478}, {8, 0.9, 0.013945}} {
		if someTangentHolds(t, c.age, c.momentum, 0.999*c.threshold) || !someTangentHolds(t, c.age, c.momentum, 1.003*c.threshold) {
			t.Errorf("the verdict does not change at %+v", c)
		}
	}
}

// With fresh reads and an eigenvalue of exactly 2(1 + β), the roots are −1 and −β, so the run is bounded.
func TestUniformAgesProveNothingAtTheThresholdItself(t *testing.T) {
	const threshold = 6 // of the stepsize, since Q = ½
	fresh := Proof{Uniform: &Uniform{Direction: []float64{1}}}
	for stepsize, want := range map[float64]bool{threshold: false, math.Nextafter(threshold, 7): true} {
		if got := hintHolds(t, server(t, 1, 0, 0.5, stepsize), fresh); got != want {
			t.Errorf("at the stepsize %v: got %v", stepsize, got)
		}
	}
}

func TestForgedUniformAgesFail(t *testing.T) {
	// With an age of 1 and momentum ½, the threshold is ½, at a tangent of 0.378.
	hinted := func(age int, tangent float64, direction ...float64) Proof {
		return Proof{Uniform: &Uniform{Direction: direction, Age: age, Tangent: tangent}}
	}
	pair := func(change func(*reference.Spec)) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, prooftest.Clique(2, 0.5), nil), Delay: 1, OwnDelays: []int{1}, Momentum: []float64{0.5}}
		change(&spec)
		return witness(t, Divergence, spec, 0.4, []float64{1, 1}, reference.Stalest(), 2)
	}
	plain, honest := pair(func(*reference.Spec) {}), hinted(1, 0.38, 1, 1)
	if !hintHolds(t, plain, honest) {
		t.Fatal("the true hint fails")
	}
	late := server(t, 1, 2, 0.5, 9)
	alter(t, late, func(s *reference.Spec) { s.Jitter = new(0) })
	for name, c := range map[string]struct {
		w     *Witness
		proof Proof
	}{
		"an age past the delay":           {plain, hinted(2, 0.38, 1, 1)},
		"an age under the least":          {late, hinted(1, 0.38, 1)},
		"a negative age":                  {plain, hinted(-1, 0.38, 1, 1)},
		"a frequency short of the axis":   {plain, hinted(1, 0.37, 1, 1)},
		"a tangent of 0":                  {plain, hinted(1, 0, 1, 1)},
		"a negative tangent":              {plain, hinted(1, -0.38, 1, 1)},
		"an infinite tangent":             {plain, hinted(1, math.Inf(1), 1, 1)},
		"a shallow direction":             {plain, hinted(1, 0.38, 1, -1)},
		"a direction of 0":                {plain, hinted(1, 0.38, 0, 0)},
		"a direction of the wrong length": {plain, hinted(1, 0.38, 1)},
		"an own block that is read fresh": {pair(func(s *reference.Spec) { s.OwnDelays = nil }), honest},
		"momenta that differ":             {pair(func(s *reference.Spec) { s.Momentum = []float64{0.5, 0} }), honest},
		"a limit on threads":              {pair(func(s *reference.Spec) { s.Threads = 1 }), honest},
	} {
		if finding, err := checkHint(t, c.w, c.proof); err == nil || isRefutation(err) {
			t.Errorf("%s: got %+v, %v", name, finding, err)
		}
	}
}
