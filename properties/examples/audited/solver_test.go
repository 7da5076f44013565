package audited

import (
	"testing"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/solvertest"
	"example.com/stalemate/reference"
)

func TestSolve(t *testing.T) {
	const rate = 0.1
	f := signal{1, 2, 1, 8, 9, 7}
	p, err := reference.NewProblem(reference.Spec{Objective: f})
	if err != nil {
		t.Fatal(err)
	}
	recorder := audit.NewRecorder(p, rate)
	Solve(f, rate, 200, recorder)
	solvertest.Audit(t, recorder, audit.Options{FreeRunning: true})
}
