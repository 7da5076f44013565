package adversary_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// plantedTrio is a weakly coupled path, but for three agents whose own greatest eigenvalue is 2.2.
func plantedTrio(n int, spec reference.Spec) *reference.Problem {
	trio := []int{7, 300, 1900}
	var entries []reference.Entry
	for i := range n {
		entries = append(entries, reference.Entry{Row: i, Column: i, Value: 1})
		if i > 0 {
			entries = append(entries, reference.Entry{Row: i, Column: i - 1, Value: 0.1}, reference.Entry{Row: i - 1, Column: i, Value: 0.1})
		}
	}
	for _, i := range trio {
		for _, j := range trio {
			if i != j {
				entries = append(entries, reference.Entry{Row: i, Column: j, Value: 0.6})
			}
		}
	}
	q := fixture.Must(reference.NewMatrix(n, n, entries))
	spec.Objective = fixture.Must(reference.NewQuadratic(q, slices.Repeat([]float64{1}, n)))
	return must(reference.NewProblem(spec))
}

func TestThreeAgentsBreakAProblemTooLargeForAMode(t *testing.T) {
	t.Parallel()
	const n = 2700
	for name, c := range map[string]struct {
		spec     reference.Spec
		stepsize float64
		order    reference.Order
	}{
		"l1":         {spec: reference.Spec{Threads: 3, L1: []float64{0.1}}, stepsize: 1},
		"own delays": {spec: reference.Spec{Threads: 4, Delay: 1, OwnDelays: []int{1}}, stepsize: 0.5, order: reference.FIFO},
	} {
		stepsizes := slices.Repeat([]float64{c.stepsize}, n)
		result := fixture.Must(adversary.Search(t.Context(), plantedTrio(n, c.spec), stepsizes, adversary.Options{Order: c.order}))
		if !result.Finding.BreaksConvergence() || !strings.Contains(result.Pattern, "1900. The rows leave out the turn") {
			t.Fatalf("%s: got %+v, %s %v", name, result.Finding, result.Pattern, result.Notes)
		}
		saved := fixture.Must(proofs.ParseWitness("witness", fixture.Must(result.Witness.Marshal())))
		if finding, err := saved.Verify(t.Context()); !finding.BreaksConvergence() {
			t.Errorf("%s, from its file: %v", name, err)
		}
	}
}

// Each sample has two rare features, and half have the first three too.
func sparseLogistic(spec reference.Spec) *reference.Problem {
	const samples, features, common = 120, 60, 3
	random := rand.New(rand.NewPCG(1, 2))
	a, b := make([][]float64, samples), make([]float64, samples)
	for k := range a {
		a[k], b[k] = make([]float64, features), float64(2*random.IntN(2)-1)
		for range 2 {
			a[k][common+random.IntN(features-common)] = 1
		}
		for j := range common * (k % 2) {
			a[k][j] = 1
		}
	}
	f := fixture.Must(reference.NewRegression(reference.Logistic, fixture.Must(reference.DenseMatrix(a)), b, 0.01))
	spec.Objective = f.Mean()
	return must(reference.NewProblem(spec))
}

// The three common features have a curvature of up to 3/8 + 0.01, so with an own delay of 1 they
// turn unstable a little above a stepsize of 2.6.
func TestThreeFeaturesMakeALogisticLossCycle(t *testing.T) {
	t.Parallel()
	for name, spec := range map[string]reference.Spec{
		"smooth": {Threads: 3, Delay: 1, OwnDelays: []int{1}},
		"l1":     {Threads: 3, Delay: 1, OwnDelays: []int{1}, L1: []float64{1e-3}},
	} {
		p := sparseLogistic(spec)
		stepsizes := slices.Repeat([]float64{3.2}, p.Agents())
		result := fixture.Must(adversary.Search(t.Context(), p, stepsizes, adversary.Options{Claim: proofs.Cycle, Effort: 0.2}))
		if !result.Finding.BreaksConvergence() || !strings.Contains(result.Pattern, "all by agents 0, 1 and 2") {
			t.Errorf("%s: got %+v, %s %v", name, result.Finding, result.Pattern, result.Notes)
		}
	}
}
