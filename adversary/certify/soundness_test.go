package certify_test

import (
	"context"
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// RAPID_SEED draws other problems.
func TestMain(m *testing.M) {
	if os.Getenv("RAPID_SEED") == "" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// problems draws small quadratics that are bounded below. Q is B'B for a B of
// small integers, so it is often exactly singular, and in a box it may be indefinite.
func problems(t *rapid.T) *reference.Problem {
	spec := reference.Spec{Blocks: rapid.SliceOfN(rapid.SampledFrom([]int{1, 1, 1, 2}), 2, 4).Draw(t, "blocks")}
	agents, n := len(spec.Blocks), 0
	boxed := rapid.IntRange(0, 2).Draw(t, "boxed") == 1
	for _, size := range spec.Blocks {
		if n += size; boxed {
			spec.Sets = append(spec.Sets, reference.Box{Lower: slices.Repeat([]float64{-1}, size), Upper: slices.Repeat([]float64{2}, size)})
		}
	}
	if rapid.IntRange(0, 2).Draw(t, "gaps") == 1 {
		spec.Gaps = rapid.SliceOfN(rapid.IntRange(0, 2), agents, agents).Draw(t, "gap")
	}
	var delays, q []reference.Entry
	for k, delay := range rapid.SliceOfN(rapid.IntRange(0, 4), agents*agents, agents*agents).Draw(t, "delays") {
		if k/agents != k%agents {
			delays = append(delays, reference.Entry{Row: k / agents, Column: k % agents, Value: float64(delay)})
		}
	}
	r := make([]float64, n)
	for rank, row := range rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(-3, 3), n, n), 1, n+1).Draw(t, "B") {
		sign := 1
		if boxed && rank == 1 {
			sign = -1
		}
		for k := range n {
			r[k] += float64(row[k]) / 4
			for l := range n {
				q = append(q, reference.Entry{Row: k, Column: l, Value: float64(sign * row[k] * row[l])})
			}
		}
	}
	spec.Delays = fixture.Must(reference.NewMatrix(agents, agents, delays))
	spec.Objective = fixture.Must(reference.NewQuadratic(fixture.Must(reference.NewMatrix(n, n, q)), r))
	return fixture.Must(reference.NewProblem(spec))
}

var quickAttack = adversary.Options{Effort: 0.02}

// No certificate is accepted where the adversary breaks the stepsizes, and those
// that are accepted converge under its slowest schedule.
func TestCertificatesAreSound(t *testing.T) {
	kinds, attacks, drawn := map[proofs.Kind]int{}, 0, 0
	rapid.Check(t, func(t *rapid.T) {
		p, ctx := problems(t), t.Context()
		drawn++
		convergence, descent, err := certify.LargestSafe(ctx, p, certify.Options{Effort: 0.3})
		if err != nil || descent.Scale < 0.9999 || convergence.Scale < descent.Scale {
			t.Fatalf("got the scales %v and %v, and %v", convergence.Scale, descent.Scale, err)
		}
		diverges, ascends, err := adversary.LeastBroken(ctx, p, quickAttack)
		if err != nil {
			t.Fatal(err)
		}
		for _, side := range []struct {
			safe   certify.Bound
			broken adversary.Breach
		}{{convergence, diverges}, {descent, ascends}} {
			kinds[side.safe.Certificate.Kind]++
			if side.broken.Witness == nil {
				continue
			}
			attacks++
			moved := *side.safe.Certificate
			moved.Stepsizes = side.broken.Witness.Stepsizes
			if _, err := moved.Verify(ctx); err == nil || side.safe.Scale >= side.broken.Scale {
				t.Fatalf("%s proves scale %v, but %v is broken by %s", moved.Kind, side.safe.Scale, side.broken.Scale, side.broken.Witness.Claim)
			}
		}
		checkSettles(ctx, t, convergence.Result)
	})
	if t.Logf("%d attacks on %v", attacks, kinds); drawn >= 100 && (attacks == 0 || kinds[proofs.Shaped] < drawn/2) {
		t.Error("too little was tested")
	}
}

// The same holds off the local rule's ray, where the weighted certificate has its use.
func TestCertificatesOfUnevenStepsizesAreSound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := problems(t)
		stepsizes := p.LocalRule(1)
		for i := range stepsizes {
			stepsizes[i] *= rapid.SampledFrom([]float64{1.2, 0.2, 2, 0.6, 0.9, 3}).Draw(t, "scale")
		}
		result, err := certify.Prove(t.Context(), p, stepsizes, certify.Options{Effort: 0.3})
		if err != nil {
			t.Fatal(err)
		}
		if result.Certificate == nil {
			return
		}
		attack := quickAttack
		if result.Guarantee.Descent {
			attack.Claim = proofs.Ascent
		} else if p.Constrained() {
			attack.Claim = proofs.Cycle
		}
		if found, err := adversary.Search(t.Context(), p, stepsizes, attack); err != nil || found.Witness != nil {
			t.Fatalf("%s proves stepsizes for which the search gives %+v, %v", result.Certificate.Kind, found.Finding, err)
		}
	})
}

// This Q has a condition number of two million, and its steps take nine million to shrink.
func TestAnIllConditionedProblemSettles(t *testing.T) {
	b := mat.NewDense(5, 5, []float64{-3, 1, 2, 0, 1, -2, 2, -3, 1, 3, 2, -3, 1, -2, -3, 0, 2, 2, 1, 3, 1, 0, 0, 1, -2})
	var q mat.Dense
	q.Mul(b.T(), b)
	p := fixture.Quadratic(slices.Collect(slices.Chunk(q.RawMatrix().Data, 5)), []float64{-0.5, 0.5, 0.5, 0.25, 0.5}, reference.Spec{
		Blocks: []int{1, 2, 1, 1}, Gaps: []int{1, 0, 1, 0},
		Delays: fixture.Must(reference.DenseMatrix([][]float64{{0, 0, 2, 4}, {1, 0, 4, 0}, {1, 3, 0, 2}, {4, 4, 4, 0}})),
	})
	convergence, _, err := certify.LargestSafe(t.Context(), p, certify.Options{Effort: 0.3})
	if err != nil {
		t.Fatal(err)
	}
	checkSettles(t.Context(), t, convergence.Result)
}

// patience is the number of steps that a thousandfold fall may take. The slowest
// mode shrinks by about γλ an update, for Q's least nonzero eigenvalue λ. An agent
// may update only once in G+1 steps, and stale reads drag by up to 1 + scale.
// The floor is for modes near the edge of stability, which this does not see.
func patience(p *reference.Problem, stepsizes []float64) int {
	const floor = 2_000_000
	f, _ := p.Objective().(*reference.Quadratic)
	q := mat.NewSymDense(p.Dim(), slices.Concat(f.Q().Dense()...))
	var eigen mat.EigenSym
	if !eigen.Factorize(q, true) {
		return floor
	}
	least := math.Inf(1)
	for _, value := range eigen.Values(nil) {
		if math.Abs(value) > float64(4*p.Dim()*p.Dim())*0x1p-52*mat.Norm(q, 2) {
			least = min(least, math.Abs(value))
		}
	}
	drag := float64(slices.Max(p.Spec().Gaps)+1) * (1 + slices.Max(fixture.Must(p.Scales(stepsizes))))
	return int(max(floor, math.Log(1000)*drag/(slices.Min(stepsizes)*least)))
}

// checkSettles repeats the slowest schedule, as far inside the edge as a
// recommendation is, until the steps have shrunk a thousandfold.
func checkSettles(ctx context.Context, t rapid.TB, proved certify.Result) {
	p, stepsizes := proved.Certificate.Problem, slices.Clone(proved.Certificate.Stepsizes)
	for i := range stepsizes {
		stepsizes[i] *= 0.95
	}
	slowest, err := adversary.Slowest(ctx, p, stepsizes, 60, quickAttack)
	if err != nil {
		t.Fatal(err)
	}
	run, f := slowest.Run.Run(), p.Objective()
	if len(slowest.Run.Schedule.Idle) > 0 { // a rest that wraps round could pass its gap
		slowest.Run.Schedule.Idle[0] = nil
	}
	const stillness = 20
	largest, still, first := 0.0, 0, f.Value(run.Start)
	_, err = run.Observe(ctx, patience(p, stepsizes), func(step reference.Step) bool {
		size := 0.0
		for k, x := range step.After {
			size = max(size, math.Abs(x-step.Before[k]))
		}
		if largest, still = max(largest, size), still+1; size > max(1e-3*largest, 1e-12) {
			still = 0
		}
		if value := f.Value(step.After); proved.Guarantee.Descent && value > first+1e-9*(1+math.Abs(first)) {
			t.Fatalf("%s proves descent, but f rises from %v to %v", proved.Certificate.Kind, first, value)
		}
		return still < stillness
	})
	if err != nil || still < stillness {
		t.Fatalf("%s proves convergence, but the steps do not shrink (%v)", proved.Certificate.Kind, err)
	}
}
