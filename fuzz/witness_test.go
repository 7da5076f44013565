package fuzz

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// trueWitnesses reads the files that the tapes alter.
func trueWitnesses(tb testing.TB) [][]byte {
	var files [][]byte
	for _, path := range must(filepath.Glob("testdata/witnesses/*.json")) {
		files = append(files, must(os.ReadFile(path)))
	}
	if len(files) == 0 {
		tb.Fatal("there are no witnesses to alter")
	}
	return files
}

// nudge changes a number by anything from its last bit to its whole size.
func (b *tape) nudge(v *float64) {
	switch kind, amount := b.below(8), b.signed(); kind {
	case 0:
		*v = amount
	case 1:
		*v = math.Nextafter(*v, *v+amount)
		if math.Abs(*v) < 0x1p-100 {
			*v = 0 // such numbers are beyond the oracle's precision
		}
	default:
		*v *= 1 + math.Ldexp(amount, -4-(kind-2)*(kind-2))
	}
}

// alter makes one change to a witness, which leaves it well formed but not always true or admissible.
func (b *tape) alter(w *proofs.Witness) {
	spec, r := w.Problem.Spec(), w.Schedule
	f := spec.Objective.(*reference.Quadratic)
	q, linear, delays := f.Q().Dense(), slices.Clone(f.R()), make([][]float64, len(spec.Blocks))
	for i := range delays {
		for j := range delays {
			delays[i] = append(delays[i], float64(w.Problem.Delay(i, j)))
		}
	}
	spec.Sets, spec.Gaps, spec.Start = slices.Clone(spec.Sets), slices.Clone(spec.Gaps), nil
	kind, first, second := b.below(13), b.next(), b.next()
	i, j, k, l := first%len(delays), second%len(delays), first%len(q), second%len(q)
	switch kind {
	case 0:
		b.nudge(&w.Stepsizes[i])
	case 1:
		factor := 1.0
		b.nudge(&factor)
		for i := range w.Stepsizes {
			w.Stepsizes[i] *= factor
		}
	case 2:
		b.nudge(&w.Start[k])
	case 3:
		w.Start[k] = pick(b, 1.0, -1) * w.Start[l] // symmetry can hide an unstable mode
	case 4:
		b.nudge(&q[k][l])
		q[l][k] = q[k][l]
	case 5:
		b.nudge(&linear[k])
	case 6:
		spec.Sets[i] = b.set(spec.Blocks[i], false, false)
	case 7:
		if i != j {
			delays[i][j] = float64(b.below(4))
		}
	case 8:
		spec.Gaps[i] = b.below(3)
	case 9:
		w.Claim = pick(b, proofs.Divergence, proofs.Ascent, proofs.Cycle, proofs.Unproved)
	case 10:
		w.Proof.Unroll = first * len(r.Ages) / (1 + second%2)
	default:
		for len(r.Idle) < len(r.Ages) {
			r.Idle = append(r.Idle, []int{})
		}
		b.spoil(r, len(delays))
	}
	spec.Objective = must(reference.NewQuadratic(must(reference.DenseMatrix(q)), linear))
	spec.Delays = must(reference.DenseMatrix(delays))
	w.Problem = must(reference.NewProblem(spec))
}

// checkWitness alters a true witness up to 6 times, and verifies it from its file. It returns the claim, if accepted.
func checkWitness(ctx context.Context, t *testing.T, files [][]byte, b tape) (accepted proofs.Claim) {
	w := must(proofs.ParseWitness("original", pick(&b, files...)))
	for changes := 0; changes < 6 && len(b) > 0; changes++ {
		b.alter(w)
	}
	// What no file can hold is verified from memory.
	file, err := w.Marshal()
	if err == nil {
		if w, err = proofs.ParseWitness("altered", file); err != nil {
			t.Fatalf("a written witness cannot be read: %v\n%s", err, file)
		}
	}
	finding, err := w.Verify(ctx)
	if err != nil {
		return proofs.Unproved
	}
	if err := refute(w, finding); err != nil {
		t.Fatalf("verify accepted a false claim: %v\n%s\n%s", err, finding.Statement, file)
	}
	return w.Claim
}

func FuzzWitness(f *testing.F) {
	files := trueWitnesses(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		// The engine takes a slow input for a hang. Stopping can only make verify reject.
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		checkWitness(ctx, t, files, data)
	})
}

func TestWitnessTargetSeesEveryVerdict(t *testing.T) {
	files := trueWitnesses(t)
	for k := range files {
		if checkWitness(t.Context(), t, files, tape{byte(k)}) == proofs.Unproved {
			t.Errorf("witness %d is rejected unaltered", k)
		}
	}
	verdicts := map[proofs.Claim]int{}
	for _, b := range randomTapes(150, 12) {
		verdicts[checkWitness(t.Context(), t, files, b)]++
	}
	for _, claim := range []proofs.Claim{proofs.Divergence, proofs.Ascent, proofs.Cycle, proofs.Unproved} {
		if verdicts[claim] < 5 {
			t.Errorf("the verdicts on altered witnesses are %v", verdicts)
		}
	}
}

// Theorem 1 makes every claim false under the bound, so the oracle must say so.
func TestOracleRefutesClaimsUnderTheBound(t *testing.T) {
	for k, file := range trueWitnesses(t) {
		w := must(proofs.ParseWitness("original", file))
		finding := must(w.Verify(t.Context()))
		w.Stepsizes = w.Problem.LocalRule(0.999)
		if refute(w, finding) == nil {
			t.Errorf("witness %d still passes for a %s", k, w.Claim)
		}
	}
}

func TestOracleRefutesNearMisses(t *testing.T) {
	pair := must(reference.NewProblem(reference.Spec{
		Objective: must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{3, 1}, {1, 3}})), nil)),
	}))
	for _, test := range []struct {
		name     string
		claim    proofs.Claim
		stepsize float64 // the mode (1, 1) is multiplied by 1 − 4γ, and (1, −1) by 1 − 2γ
		start    []float64
		holds    bool
	}{
		{"a cycle", proofs.Cycle, 0.5, []float64{1, 1}, true},
		{"a cycle that fades", proofs.Cycle, 0.5 - 0x1p-50, []float64{1, 1}, false},
		{"a cycle that is only entered", proofs.Cycle, 0.5, []float64{2, 0}, true},
		{"a cycle that is entered and fades", proofs.Cycle, 0.5 - 0x1p-50, []float64{2, 0}, false},
		{"a run that comes to rest", proofs.Cycle, 0.25, []float64{1, 1}, false},
		{"a slow divergence", proofs.Divergence, 0.5 + 0x1p-50, []float64{1, 1}, true},
		{"a divergence that only cycles", proofs.Divergence, 0.5, []float64{1, 1}, false},
		{"an unstable mode that is not excited", proofs.Divergence, 0.6, []float64{1, -1}, false},
		{"a slight ascent", proofs.Ascent, 0.5 + 0x1p-50, []float64{1, 1}, true},
		{"an ascent that stays level", proofs.Ascent, 0.5, []float64{1, 1}, false},
	} {
		w := &proofs.Witness{
			Claim: test.claim, Problem: pair, Stepsizes: []float64{test.stepsize, test.stepsize}, Start: test.start,
			Schedule: &reference.Recorded{Ages: [][]int{{}}},
		}
		if err := refute(w, &proofs.Finding{Claim: test.claim, Unbounded: true, ListedRun: true, Steps: 4}); (err == nil) != test.holds {
			t.Errorf("%s: the oracle says %v", test.name, err)
		}
	}
}

func TestOracleTellsTheFindingsApart(t *testing.T) {
	pair := must(reference.NewProblem(reference.Spec{
		Objective: must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{2, 1}, {1, 2}})), nil)),
	}))
	findings := []*proofs.Finding{
		{Claim: proofs.Divergence, Steps: 4},
		{Claim: proofs.Divergence, Unbounded: true},
		{Claim: proofs.Divergence, Unbounded: true, ListedRun: true},
	}
	for _, test := range []struct {
		name     string
		stepsize float64 // the mode (1, 1) is multiplied by 1 − 3γ, and (1, −1) by 1 − γ
		start    []float64
		holds    []bool
	}{
		{"an unstable mode", 0.75, []float64{1, 1}, []bool{true, true, true}},
		{"one that is not excited", 0.75, []float64{1, -1}, []bool{false, true, false}},
		{"a stable run", 0.5, []float64{1, 1}, []bool{false, false, false}},
	} {
		w := &proofs.Witness{
			Claim: proofs.Divergence, Problem: pair, Stepsizes: []float64{test.stepsize, test.stepsize}, Start: test.start,
			Schedule: &reference.Recorded{Ages: [][]int{{}}},
		}
		for k, finding := range findings {
			if err := refute(w, finding); (err == nil) != test.holds[k] {
				t.Errorf("%s, as %+v: the oracle says %v", test.name, finding, err)
			}
		}
	}
}
