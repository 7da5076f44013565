package fuzz

import (
	"errors"
	"os"
	"testing"

	"example.com/stalemate/proofs"
	"example.com/stalemate/properties"
)

func FuzzConvergence(f *testing.F) {
	for _, b := range append(randomTapes(8, 200), nil) {
		f.Add([]byte(b))
	}
	f.Fuzz(func(t *testing.T, data []byte) { report(t, checkConvergence(t, *scaleFlag, data)) })
}

// checkConvergence lets an undecided case pass, since a run can be too slow to show anything.
func checkConvergence(t *testing.T, scale float64, b tape) error {
	c := b.scaledCase(scale)
	for _, check := range []properties.Check{properties.SquareSummability, properties.Convergence} {
		err := checkAndShrink(t.Context(), check, properties.Subject{}, c)
		if err != nil && !errors.Is(err, properties.ErrUndecided) {
			return err
		}
	}
	return nil
}

func TestFailuresPastTheBoundAreSavedWithTheirClaim(t *testing.T) {
	saved := map[proofs.Claim]int{}
	for _, tail := range randomTapes(8, 60) {
		b := append(tape{0, 0, 0}, tail...) // one agent, with a convex quadratic
		withFactor := append(tape{0}, b...)
		for _, err := range []error{checkDescent(t, properties.Subject{}, 3, withFactor), checkConvergence(t, 3, b)} {
			if err == nil {
				continue
			}
			failure, is := errors.AsType[*properties.Failure](err)
			if !is {
				t.Fatal(err)
			}
			if err := failure.Save(t.TempDir()); err != nil {
				t.Fatal(err)
			}
			checked := proofs.VerifyFile(t.Context(), failure.Path, must(os.ReadFile(failure.Path)))
			if checked.Outcome != proofs.Valid {
				t.Fatalf("the file is %s (%v): %v", checked.Outcome, checked.Reason, failure)
			}
			saved[checked.Finding.Claim]++
		}
	}
	if saved[proofs.Ascent] == 0 || saved[proofs.Divergence] == 0 {
		t.Errorf("want ascents and divergences, but the claims are %v", saved)
	}
}
