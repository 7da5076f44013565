package adversary_test

import (
	"math/rand/v2"
	"testing"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

var must = fixture.Must[*reference.Problem]

// clique is 11' + I/8, the problem of the examples triple-1 and clique-20.
func clique(agents int, spec reference.Spec) *reference.Problem {
	q := make([][]float64, agents)
	for i := range q {
		for range agents {
			q[i] = append(q[i], 1)
		}
		q[i][i] += 0.125
	}
	return fixture.Quadratic(q, nil, spec)
}

func boxes(agents int, lower, upper float64) []reference.Set {
	sets := make([]reference.Set, agents)
	for i := range sets {
		sets[i] = reference.Box{Lower: []float64{lower}, Upper: []float64{upper}}
	}
	return sets
}

func regression(loss reference.Loss, ridge float64, spec reference.Spec) *reference.Problem {
	random := rand.New(rand.NewPCG(5, 5))
	a, b := make([][]float64, 8), make([]float64, 8)
	for k := range a {
		shared := float64(1 + random.IntN(3))
		a[k] = []float64{shared, shared + float64(random.IntN(3))/4, shared - float64(random.IntN(3))/4, shared + 0.5}
		b[k] = float64(2*(k%2) - 1)
	}
	spec.Objective = fixture.Must(reference.NewRegression(loss, fixture.Must(reference.DenseMatrix(a)), b, ridge))
	return must(reference.NewProblem(spec))
}

// broken requires a witness of the claim that survives being saved and read again.
func broken(t *testing.T, p *reference.Problem, scale float64, options adversary.Options, claim proofs.Claim) adversary.Result {
	t.Helper()
	result, err := adversary.Search(t.Context(), p, p.LocalRule(scale), options)
	if err != nil || result.Witness == nil {
		t.Fatalf("no witness at scale %v: %v %v", scale, err, result.Notes)
	}
	saved := fixture.Must(proofs.ParseWitness("witness", fixture.Must(result.Witness.Marshal())))
	finding, err := saved.Verify(t.Context())
	if err != nil || saved.Claim != claim {
		t.Fatalf("the witness claims %s, want %s; verifying it: %v", saved.Claim, claim, err)
	}
	if finding.Proof != saved.Proof { // a guessed hint is never the very one that the file holds
		t.Errorf("the saved witness lacks the hint that proves it: %+v", saved.Proof)
	}
	return result
}
