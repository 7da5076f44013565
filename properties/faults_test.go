package properties_test

import (
	"errors"
	"slices"
	"testing"

	"example.com/stalemate/properties"
	"example.com/stalemate/properties/internal/faults"
	"example.com/stalemate/properties/internal/suite"
	"example.com/stalemate/reference"
)

// otherSeeds is how many seeds must catch each fault, besides the first.
const otherSeeds = 20

// TestPlantedFaults gives each fault the cases that TestPaper draws, without the sixth or so that the adversary adds.
func TestPlantedFaults(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	for _, fault := range slices.Concat(solverFaults(), formulaFaults(), limitFaults(), sizeFaults()) {
		t.Run(fault.name, func(t *testing.T) { requireCaught(t, fault, properties.Additions{}, otherSeeds) })
	}
}

func requireCaught(t *testing.T, fault planted, additions properties.Additions, moreSeeds uint64) {
	list := suite.Named(fault.caughtBy...)
	if len(list) != len(fault.caughtBy) {
		t.Fatalf("one of %v is not a property", fault.caughtBy)
	}
	most := 0
	for k := range 1 + moreSeeds {
		seed := *seed + k
		options := suite.Options{Seed: seed, Cases: suite.DefaultCases * 4 / 5, Additions: additions, Unshrunk: true, Drawn: true}
		for _, result := range must(suite.Run(t.Context(), fault.subject, list, options)) {
			if _, caught := errors.AsType[*properties.Violation](result.Err); !caught {
				t.Errorf("%s misses it at seed %d: %v (%v)", result.Name, seed, result, result.Err)
			}
			most = max(most, result.Passed+1)
		}
	}
	t.Logf("caught by %v within %d decided cases", fault.caughtBy, most)
}

// The helpers that plant faults must be right when they plant none, or they would be caught for the wrong reason.
func TestNoFaultIsNoAlarm(t *testing.T) {
	generatedOnly(t)
	t.Parallel()
	s := weightedRule(2, fullWeight)
	s.Solver, s.Constants = faults.Fault{}.Solve, constants(fullWeight).Constants
	s.Lipschitz = lipschitz(func(_ *reference.Problem, e reference.Entry) float64 { return e.Value }).Lipschitz
	for _, result := range must(suite.Run(t.Context(), s, suite.All(), suite.Options{Seed: *seed, Cases: 20})) {
		if result.Err != nil {
			t.Errorf("%s: %v", result.Name, result.Err)
		}
	}
	options := suite.Options{Seed: *seed, Cases: 100, Additions: everyAddition()}
	if result := must(suite.Run(t.Context(), properties.Subject{Solver: s.Solver}, suite.Named("Twin"), options))[0]; result.Err != nil {
		t.Error(result.Err)
	}
}
