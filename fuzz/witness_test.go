package fuzz

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// trueWitnesses reads the files that the tapes alter.
func trueWitnesses(tb testing.TB) [][]byte {
	var files [][]byte
	for _, path := range must(filepath.Glob("testdata/witnesses/*.json")) {
		files = append(files, must(os.ReadFile(path)))
	}
	// A file with no hint comes again with the one that proves it, so that a changed witness meets a stale hint.
	for _, file := range files {
		w := must(proofs.ParseWitness("original", file))
		if w.Proof == (proofs.Proof{}) {
			w.Proof = must(w.Verify(tb.Context())).Proof
			files = append(files, must(w.Marshal()))
		}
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

// alterProblem makes one change to a problem, which leaves it well formed.
func (b *tape) alterProblem(p *reference.Problem) *reference.Problem {
	spec := p.Spec()
	spec.Sets, spec.Gaps, spec.Start, spec.OwnDelays = slices.Clone(spec.Sets), slices.Clone(spec.Gaps), nil, nil
	spec.L1 = append(slices.Clone(spec.L1), make([]float64, p.Dim()-len(spec.L1))...)
	delays := make([][]float64, p.Agents())
	for i := range delays {
		for j := range delays {
			delays[i] = append(delays[i], float64(p.Delay(i, j)))
		}
	}
	kind, first, second := b.below(16), b.next(), b.next()
	switch i, j, k := first%p.Agents(), second%p.Agents(), first%p.Dim(); kind {
	case 0:
		spec.Sets[i] = b.set(spec.Blocks[i], false, false)
	case 1:
		spec.Sets[i] = reference.Box{Lower: slices.Repeat([]float64{b.signed()}, spec.Blocks[i]), Upper: slices.Repeat([]float64{math.Inf(1)}, spec.Blocks[i])}
	case 2:
		delays[i][j] = float64(b.below(4))
	case 3:
		if spec.Gaps != nil {
			spec.Gaps[i] = b.below(3)
		}
	case 4:
		b.nudge(&spec.L1[k])
	case 5:
		if spec.Threads = 1 + i; second%2 == 0 {
			spec.Gaps = nil
		}
	case 8, 9:
		spec.Momentum = b.momentum(p.Agents())
	case 10:
		spec.Momentum = append(slices.Clone(spec.Momentum), make([]float64, p.Agents()-len(spec.Momentum))...)
		b.nudge(&spec.Momentum[i])
	case 11, 12:
		b.addJitter(&spec, p.Agents())
	case 13:
		spec.Threads, spec.Gaps, spec.Draw = p.Threads(), nil, reference.RandomDraw
	default:
		spec.Objective = b.alterObjective(spec.Objective, first, second)
	}
	spec.Delays = must(reference.DenseMatrix(delays))
	if altered, err := reference.NewProblem(spec); err == nil {
		return altered
	}
	return p // such as for l1 on a ball, or too few threads for the gaps
}

// alterObjective returns nil for a change that no objective can have.
func (b *tape) alterObjective(objective reference.Objective, row, column int) reference.Objective {
	if f, is := objective.(*reference.Quadratic); is {
		q, r := f.Q().Dense(), slices.Clone(f.R())
		row, column = row%len(r), column%len(r)
		b.nudge(pick(b, &q[row][column], &r[row]))
		q[column][row] = q[row][column]
		return must(reference.NewQuadratic(must(reference.DenseMatrix(q)), r))
	}
	f := objective.(*reference.Regression)
	a, targets, ridge, loss, mean := f.A().Dense(), slices.Clone(f.B()), f.Ridge(), f.Loss(), f.Weight() != 1
	switch kind := b.below(8); kind {
	case 0:
		loss = pick(b, reference.Losses()...)
	case 1:
		mean = !mean
	default:
		b.nudge(pick(b, &a[row%len(a)][column%f.Dim()], &targets[row%len(a)], &ridge))
	}
	altered, err := reference.NewRegression(loss, must(reference.DenseMatrix(a)), targets, ridge)
	switch {
	case err != nil:
		return nil
	case mean:
		return altered.Mean()
	}
	return altered
}

// hints lists the numbers that a proof carries.
func hints(proof proofs.Proof) (numbers []*float64) {
	var lists [][]float64
	if proof.Mode != nil {
		lists = append(lists, proof.Mode.Polynomial, proof.Mode.Vector)
	}
	if proof.Uniform != nil {
		lists = append(lists, proof.Uniform.Direction)
	}
	if proof.Fresh != nil {
		lists = append(lists, proof.Fresh.Direction)
	}
	if proof.Rayleigh != nil {
		lists = append(lists, proof.Rayleigh.Direction)
	}
	if proof.Table != nil {
		lists, numbers = append(lists, proof.Table.Rows...), append(numbers, &proof.Table.Multiplier)
	}
	if proof.Cone != nil {
		lists = append(lists, proof.Cone.Direction)
	}
	if proof.Lap != nil {
		lists = append(lists, proof.Lap.Start)
	}
	for _, list := range lists {
		for k := range list {
			numbers = append(numbers, &list[k])
		}
	}
	return numbers
}

// alterLengths changes one whole number of a hint, or the method of its lap.
func (b *tape) alterLengths(proof proofs.Proof) {
	change := b.below(9) - 4
	if cone := proof.Cone; cone != nil {
		*pick(b, &cone.Steps, &cone.Restart) += change
	}
	if lap := proof.Lap; lap != nil {
		*pick(b, &lap.Steps, &lap.Entry, &lap.Bits) += change
		lap.Method = pick(b, lap.Method, lap.Method, "exact", "enclosure", "shadow", "entered", "trapped")
	}
}

// alter makes one change to a witness, which leaves it well formed but not always true or admissible.
func (b *tape) alter(w *proofs.Witness) {
	switch kind, first, r := b.below(14), b.next(), w.Schedule; kind {
	case 0:
		b.nudge(&w.Stepsizes[first%len(w.Stepsizes)])
	case 1:
		factor := 1.0
		b.nudge(&factor)
		floats.Scale(factor, w.Stepsizes)
	case 2:
		b.nudge(&w.Start[first%len(w.Start)])
	case 3:
		w.Start[first%len(w.Start)] = pick(b, 1.0, -1) * pick(b, w.Start...) // symmetry can hide an unstable mode
	case 4:
		w.Claim = pick(b, proofs.Divergence, proofs.Ascent, proofs.Cycle, proofs.Unproved)
	case 5:
		w.Proof.Unroll = first * len(r.Ages) / (1 + b.below(2))
		b.alterLengths(w.Proof)
	case 6:
		if w.Claim == proofs.Slow && first%2 == 0 {
			b.nudge(&w.Rate)
		} else if numbers := hints(w.Proof); numbers != nil {
			b.nudge(numbers[first%len(numbers)])
		}
	case 7, 8:
		for len(r.Idle) < len(r.Ages) {
			r.Idle = append(r.Idle, []int{})
		}
		b.spoil(r, w.Problem.Agents())
	default:
		w.Problem = b.alterProblem(w.Problem)
	}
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
		w.Stepsizes = w.Problem.ThreadRule(0.999)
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

// On f(x) = ½x², momentum 0.5 is stable up to the stepsize 3. Past that, a box holds the run in a loop.
func TestOracleFollowsMomentum(t *testing.T) {
	spec := reference.Spec{Objective: must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{1}})), nil)), Momentum: []float64{0.5}, Gaps: []int{1}}
	resting := &reference.Recorded{Ages: [][]int{{}, {}}, Idle: [][]int{{}, {0}}}
	findings := map[proofs.Claim]*proofs.Finding{
		proofs.Divergence: {Claim: proofs.Divergence, Unbounded: true, ListedRun: true},
		proofs.Cycle:      {Claim: proofs.Cycle, Proof: proofs.Proof{Lap: &proofs.Lap{Method: "trapped", Entry: 40, Steps: 4}}},
	}
	for claim, finding := range findings {
		spec.Sets = nil
		if claim == proofs.Cycle {
			spec.Sets = []reference.Set{reference.Box{Lower: []float64{-1}, Upper: []float64{1}}}
		}
		for stepsize, holds := range map[float64]bool{2.99: false, 3.01: true} {
			w := &proofs.Witness{Claim: claim, Problem: must(reference.NewProblem(spec)), Stepsizes: []float64{stepsize}, Start: []float64{1}, Schedule: resting}
			if err := refute(w, finding); (err == nil) != holds {
				t.Errorf("a %s at the stepsize %v: the oracle says %v", claim, stepsize, err)
			}
		}
	}
}

func TestTheOracleFollowsAStretch(t *testing.T) {
	w := must(proofs.ParseWitness("stretch", must(os.ReadFile("../proofs/testdata/witness-2-stretch.json"))))
	finding := must(w.Verify(t.Context()))
	if err := refuteDivergence(w, finding); err != nil || finding.Proof.Stretch == 0 {
		t.Errorf("the proof %+v was refuted: %v", finding.Proof, err)
	}
	floats.Scale(0.01, w.Stepsizes)
	if refuteDivergence(w, finding) == nil {
		t.Error("it was not refuted at a hundredth of the stepsizes")
	}
}
