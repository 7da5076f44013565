package fuzz

import (
	"context"
	"errors"
	"math"
	"os"
	"testing"
	"time"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// slowWitnesses reads one file for each proof of a slow run.
func slowWitnesses() (files [][]byte) {
	for _, proof := range []string{"mode", "rayleigh", "table"} {
		files = append(files, must(os.ReadFile("../proofs/testdata/witness-2-"+proof+".json")))
	}
	return files
}

// refuteSlowness holds a finding to just what it says: that the listed run is slower than its rate, or that some run is.
func refuteSlowness(w *proofs.Witness, finding *proofs.Finding) error {
	if p := w.Problem; !p.ConstantHessian() || p.Constrained() || p.L1() != nil {
		return errors.New("the steps are not affine")
	}
	runs := []reference.Run{w.Run()}
	if !finding.ListedRun {
		runs = append(runs, otherRuns(w)...)
	}
	for _, run := range runs {
		if hasModeAbove(run, 0, finding.Rate) {
			return nil
		}
	}
	return errors.New("none of the runs that the oracle knows is that slow")
}

func FuzzSlowness(f *testing.F) {
	files := slowWitnesses()
	f.Fuzz(func(t *testing.T, data []byte) {
		// The engine takes a slow input for a hang. Stopping can only make verify reject.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		checkWitness(ctx, t, files, data)
	})
}

func TestSlownessTargetSeesBothVerdicts(t *testing.T) {
	files, verdicts := slowWitnesses(), map[proofs.Claim]int{}
	for _, b := range randomTapes(20, 12) {
		verdicts[checkWitness(t.Context(), t, files, b)]++
	}
	if verdicts[proofs.Slow] < 3 || verdicts[proofs.Unproved] < 3 {
		t.Errorf("the verdicts on altered witnesses are %v", verdicts)
	}
}

// With fresh reads, the mode (1, 1) of this pair is multiplied by 0.5, and (1, −1) by 0.75.
func TestOracleRefutesTooSlowARate(t *testing.T) {
	pair := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{3, 1}, {1, 3}})), nil))
	w := &proofs.Witness{
		Claim:     proofs.Slow,
		Problem:   must(reference.NewProblem(reference.Spec{Objective: pair})),
		Stepsizes: []float64{0.125, 0.125},
		Schedule:  &reference.Recorded{Ages: [][]int{{}}},
	}
	for truth, start := range map[float64][]float64{0.5: {1, 1}, 0.75: {1, 0}} {
		w.Start = start
		for power, holds := range map[float64]bool{1.001: true, 0.999: false} {
			finding := &proofs.Finding{Claim: proofs.Slow, ListedRun: true, Rate: math.Pow(truth, power)}
			if err := refute(w, finding); (err == nil) != holds {
				t.Errorf("from %v, at the rate %v: the oracle says %v", start, finding.Rate, err)
			}
		}
	}
}
