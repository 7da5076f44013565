package main

import (
	"bytes"
	"testing"

	"example.com/stalemate/properties/audit"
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
			var history bytes.Buffer
			if err := solve(p, stepsizes, 2000, &history); err != nil {
				t.Fatal(err)
			}
			r, err := audit.Check(t.Context(), p, stepsizes, &history, audit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if !r.Valid() || r.Unchecked > 0 || r.Descent.Violation > 0 {
				t.Errorf("faults %+v, %d unchecked, descent %+v", r.Faults, r.Unchecked, r.Descent)
			}
			if !r.WithinDeclared {
				t.Errorf("delays %v and gaps %v are past the bounds", r.Observed.Spec().Delays.Dense(), r.Observed.Spec().Gaps)
			}
			if r.Residual > 1e-6 {
				t.Errorf("the residual is %v", r.Residual)
			}
		})
	}
}
