package properties_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/bracket"
	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
	"example.com/stalemate/properties/audit"
	"example.com/stalemate/properties/conform"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/feature"
)

// unlisted stands for the next feature, which no list has yet.
const unlisted feature.Set = 1 << 63

// A problem has no way to gain such a feature, so this writes one into its private field.
func addUnlisted(p *reference.Problem) {
	features := reflect.ValueOf(p).Elem().FieldByName("features")
	*(*feature.Set)(features.Addr().UnsafePointer()) |= unlisted
}

func TestEverythingRefusesAnUnlistedFeatureByName(t *testing.T) {
	ctx := t.Context()
	q, _ := reference.DenseMatrix([][]float64{{1, 0.5}, {0.5, 1}})
	f, _ := reference.NewQuadratic(q, nil)
	p, _ := reference.NewProblem(reference.Spec{Objective: f, Delay: 1})
	addUnlisted(p)
	schedule := &reference.Recorded{Ages: [][]int{{}}}
	run := reference.Run{Problem: p, Stepsizes: []float64{3, 3}, Start: []float64{1, 2}, Schedule: schedule}
	c := properties.Case{Run: run, Steps: 4}
	witness := func(claim proofs.Claim) *proofs.Witness {
		return &proofs.Witness{Claim: claim, Problem: p, Stepsizes: run.Stepsizes, Start: run.Start, Schedule: schedule}
	}

	errs := map[string]error{"Assumption 2": proofs.BoundedBelow(ctx, p), "a schedule": p.CheckRepeated(schedule)}
	_, errs["solving"] = run.Solve(ctx, 0, 4)
	_, errs["the exact replay"] = proofs.Replay(ctx, run, 4)
	for _, kind := range []proofs.Kind{proofs.LocalRule, proofs.Weighted, proofs.Signs, proofs.Contraction, proofs.Gain, proofs.Shaped} {
		errs[string(kind)] = kind.Covers(p)
	}
	for _, claim := range []proofs.Claim{proofs.Divergence, proofs.Cycle, proofs.Ascent} {
		_, err := witness(claim).Verify(ctx)
		if !errors.Is(err, proofs.ErrUnsupported) {
			t.Errorf("a witness of the claim %q is not undecided: %v", claim, err)
		}
		errs["a witness of "+string(claim)] = err
		_, errs["a search for "+string(claim)] = adversary.Search(ctx, p, run.Stepsizes, adversary.Options{Claim: claim})
	}
	_, errs["a bracket"] = bracket.Find(ctx, p, bracket.Options{})
	_, errs["the simulation"] = adversary.Simulate(ctx, p, schedule, 0)
	_, errs["the slowest run"] = adversary.Slowest(ctx, p, run.Stepsizes, 4, adversary.Options{})
	_, errs["the tightest run"] = adversary.Tightest(ctx, p, run.Stepsizes, adversary.Options{})
	_, _, errs["shrinking"] = adversary.Shrink(ctx, witness(proofs.Divergence))
	_, errs["an audit"] = audit.Check(ctx, p, run.Stepsizes, strings.NewReader(""), audit.Options{})
	errs["conformance"] = conform.Compare(ctx, properties.Reference, conform.Case(c), conform.Options{})
	errs["a property"] = properties.Descent(ctx, properties.Subject{}, c)
	if !errors.Is(errs["a property"], properties.ErrUndecided) {
		t.Errorf("a property is not undecided: %v", errs["a property"])
	}
	for name, err := range errs {
		if !errors.Is(err, feature.ErrUnsupported) || !strings.Contains(err.Error(), unlisted.String()) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
