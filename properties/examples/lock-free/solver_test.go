package main

import (
	"testing"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/solvertest"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

func TestRunsPassTheAuditWithNoMoreThreadsThanTheyHad(t *testing.T) {
	plain, err := problemfile.Read("problem.yaml", problemfile.Options{Delay: new(0)})
	if err != nil {
		t.Fatal(err)
	}
	spec := plain.Spec()
	spec.L1 = []float64{0.5}
	sparse, err := reference.NewProblem(spec)
	if err != nil {
		t.Fatal(err)
	}
	for threads, p := range map[int]*reference.Problem{1: plain, 3: sparse, 4: plain} {
		const stepsize = 0.1
		recorder := audit.NewRecorder(p, stepsize)
		solve(p, stepsize, threads, 4000/threads, recorder)
		r := solvertest.Audit(t, recorder, audit.Options{FreeRunning: true})
		if r.Threads > threads {
			t.Errorf("%d threads were measured as %d", threads, r.Threads)
		}
		// With more threads, one stale write at the very end can spoil the residual.
		if threads == 1 && (r.Ages.Greatest > 0 || r.Outcome.Trend != audit.Converged) {
			t.Errorf("one thread: ages %+v, outcome %+v", r.Ages, r.Outcome)
		}
	}
}
