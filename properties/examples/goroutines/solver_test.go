package main

import (
	"testing"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/solvertest"
	"example.com/stalemate/reference/problemfile"
)

func TestRunsPassTheAuditWithinTheirBounds(t *testing.T) {
	for name, options := range map[string]problemfile.Options{
		"the file's bounds": {},
		"synchronous":       {Delay: new(0), Gap: new(0)},
		"no rests":          {Delay: new(5), Gap: new(0)},
		"long rests":        {Delay: new(3), Gap: new(6)},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := problemfile.Read("problem.yaml", options)
			if err != nil {
				t.Fatal(err)
			}
			stepsizes := p.LocalRule(0.95)
			recorder := audit.NewRecorder(p, stepsizes...)
			solve(p, stepsizes, 2000, recorder)
			r := solvertest.Audit(t, recorder, audit.Options{})
			if !r.WithinDeclared {
				t.Error(r.BeyondDeclared)
			}
			if r.Residual > 1e-6 {
				t.Errorf("the residual is %v", r.Residual)
			}
		})
	}
}
