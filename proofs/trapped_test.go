package proofs

import (
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// heavyBall is ½x² with momentum β and fresh reads. It is stable below the stepsize 2(1 + β).
func heavyBall(t testing.TB, momentum, stepsize, start float64, sets ...reference.Set) *Witness {
	spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, nil), Sets: sets, Momentum: []float64{momentum}}
	return witness(t, Cycle, spec, stepsize, []float64{start}, reference.Fresh(), 1)
}

// heavyLoss has momentum ½, and a multiple of the stepsize at which its minimiser turns unstable.
func heavyLoss(t testing.TB, loss reference.Loss, multiple float64) *Witness {
	const momentum = 0.5
	w := symmetric(t, loss, (1+momentum)*multiple, 0.1)
	alter(t, w, func(s *reference.Spec) { s.Momentum = []float64{momentum} })
	return w
}

func TestMomentumCyclesJustPastItsThreshold(t *testing.T) {
	const momentum, threshold = 0.5, 3
	for _, set := range []reference.Set{prooftest.Interval(-1, 1), reference.Ball{Radius: 1}} {
		finding := accepted(t, heavyBall(t, momentum, 1.001*threshold, 0.3, set), "stays for ever")
		if !finding.BreaksConvergence() || finding.Proof.Lap.Steps != 2 {
			t.Errorf("%T: got %+v", set, finding)
		}
		rejected(t, heavyBall(t, momentum, 0.999*threshold, 0.3, set), "comes to rest")
	}
	for _, loss := range curvedLosses {
		accepted(t, heavyLoss(t, loss, 1.01), "stays for ever")
		rejected(t, heavyLoss(t, loss, 0.99), "comes to rest")
	}
}

// A constant age of 1 is stable below the stepsize 2·sin(π/6), which is 1.
func TestAConstantAgeCyclesJustPastItsThreshold(t *testing.T) {
	constant := func(stepsize float64) *Witness {
		spec := reference.Spec{Objective: prooftest.Quadratic(t, [][]float64{{1}}, []float64{-0.1}), Sets: boxes(1, -1, 1), OwnDelays: []int{1}, Jitter: new(0)}
		w := witness(t, Cycle, spec, stepsize, []float64{1}, reference.Stalest(), 1)
		w.Schedule.Ages[0][0] = 1
		return w
	}
	accepted(t, constant(1.05), "stays for ever")
	rejected(t, constant(0.95), "comes to rest")
}
