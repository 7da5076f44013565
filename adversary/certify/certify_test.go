package certify_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func pair(spec reference.Spec) *reference.Problem {
	return fixture.Quadratic([][]float64{{1, 0.5}, {0.5, 1}}, nil, spec)
}

func triple(spec reference.Spec) *reference.Problem {
	return fixture.Quadratic([][]float64{{1.125, 1, 1}, {1, 1.125, 1}, {1, 1, 1.125}}, nil, spec)
}

func gram(n int) *reference.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	return fixture.Quadratic(fixture.Gram(n, n, random), nil, reference.Spec{Delays: fixture.Delays(n, 6, random)})
}

func regression(loss reference.Loss) *reference.Problem {
	a := fixture.Must(reference.DenseMatrix([][]float64{{4, 1, 3}, {4, -1, 2}, {3, 0.1, 3}, {1, 1, 1}}))
	f := fixture.Must(reference.NewRegression(loss, a, []float64{1, -1, 1, -1}, 0.1))
	return fixture.Must(reference.NewProblem(reference.Spec{Objective: f, Delay: 3}))
}

func largestSafe(t testing.TB, p *reference.Problem, options certify.Options) (convergence, descent certify.Bound) {
	t.Helper()
	convergence, descent, err := certify.LargestSafe(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range []certify.Bound{convergence, descent} {
		want := p.LocalRule(b.Scale)
		if options.Direction != nil {
			want = floats.ScaleTo(make([]float64, len(options.Direction)), b.Scale, options.Direction)
		}
		if !slices.Equal(b.Certificate.Stepsizes, want) {
			t.Fatalf("the stepsizes are not those of the scale %v", b.Scale)
		}
		saved := fixture.Must(proofs.ParseCertificate("saved", fixture.Must(b.Certificate.Marshal())))
		if g, err := saved.Verify(t.Context()); err != nil || *g != *b.Guarantee {
			t.Fatalf("from its file, the certificate gives %v, %v", g, err)
		}
	}
	if !descent.Guarantee.Descent {
		t.Fatalf("%s does not prove descent", descent.Certificate.Kind)
	}
	return convergence, descent
}

func mentions(notes []string, phrase string) bool {
	return slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, phrase) })
}

func TestLargestSafe(t *testing.T) {
	box := reference.Box{Lower: []float64{-1}, Upper: []float64{1}}
	for name, c := range map[string]struct {
		p         *reference.Problem
		kind      proofs.Kind
		low, high float64
		note      string
	}{
		"pair":          {pair(reference.Spec{Delay: 4}), proofs.Contraction, 3.666, 11.0 / 3, ""},
		"triple":        {triple(reference.Spec{Delay: 1}), proofs.Shaped, 1.485, 1.495, ""},
		"longest delay": {triple(reference.Spec{Delay: reference.MaxDelay}), proofs.Shaped, 1.5, 3, ""},
		"no delay":      {triple(reference.Spec{}), proofs.LocalRule, 0.9999, 1, "Contraction needs"},
		"gaps":          {triple(reference.Spec{Delay: 1, Gaps: []int{0, 1, 0}}), proofs.LocalRule, 0.9999, 1, "Contraction needs"},
		"singular":      {fixture.Quadratic([][]float64{{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}, nil, reference.Spec{Delay: 1}), proofs.Shaped, 1.4, 1.5, ""},
		"least squares": {regression(reference.LeastSquares), proofs.Shaped, 1.5, 4, ""},
		"logistic":      {regression(reference.Logistic), proofs.Shaped, 1.2, 3, ""},
		"cauchy":        {regression(reference.Cauchy), proofs.LocalRule, 0.9999, 1, "shaped does not support a loss that is not convex"},
		"concave":       {fixture.Quadratic([][]float64{{-1}}, nil, reference.Spec{Sets: []reference.Set{box}}), proofs.Shaped, 1e5, 1e6, ""},
	} {
		got, _ := largestSafe(t, c.p, certify.Options{})
		if got.Certificate.Kind != c.kind || got.Scale < c.low || got.Scale >= c.high || c.note != "" && !mentions(got.Notes, c.note) {
			t.Errorf("%s: got %s at %v, with %q", name, got.Certificate.Kind, got.Scale, got.Notes)
		}
	}
}

func TestShortfallsAreNotNotedOnceTheLocalRuleIsBeaten(t *testing.T) {
	p := triple(reference.Spec{Delay: 1}) // no contraction exists, and descent stops at the local rule
	convergence, descent := largestSafe(t, p, certify.Options{})
	for name, got := range map[string]certify.Result{
		"convergence": convergence.Result,
		"descent":     descent.Result,
		"given":       fixture.Must(certify.Prove(t.Context(), p, p.LocalRule(1.4), certify.Options{})),
		"recommended": fixture.Must(certify.Recommend(t.Context(), gram(6), certify.Options{})).Result,
	} {
		if got.Certificate == nil || len(got.Notes) > 0 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestProveFindsWhatLargestSafeDoes(t *testing.T) {
	p := gram(8)
	convergence, descent := largestSafe(t, p, certify.Options{})
	for scale, descends := range map[float64]bool{0.5: true, descent.Scale: true, convergence.Scale: false} {
		if got := fixture.Must(certify.Prove(t.Context(), p, p.LocalRule(scale), certify.Options{})); got.Certificate == nil || got.Guarantee.Descent != descends {
			t.Errorf("scale %v: got %+v", scale, got)
		}
	}
	got := fixture.Must(certify.Prove(t.Context(), p, p.LocalRule(2*convergence.Scale), certify.Options{}))
	if got.Certificate != nil || got.Guarantee != nil || !mentions(got.Notes, "reached only about 0.") {
		t.Errorf("past the edge: got %+v", got)
	}
}

func TestProveWeighsAgentsForASharedStepsize(t *testing.T) {
	p := regression(reference.Logistic)
	shared := slices.Repeat([]float64{1.1 * slices.Min(p.LocalRule(1))}, p.Agents())
	if got := fixture.Must(certify.Prove(t.Context(), p, shared, certify.Options{})); got.Certificate == nil || got.Certificate.Kind != proofs.Weighted {
		t.Errorf("got %+v", got)
	}
}

// Q = [4 1; 1 4] is safe, whatever the delay, just below a shared stepsize of 0.4.
func TestLargestSafeFollowsADirectionOfAnySize(t *testing.T) {
	p := fixture.Quadratic([][]float64{{4, 1}, {1, 4}}, nil, reference.Spec{Delay: 6})
	for unit, want := range map[float64]float64{1: 0.3999, 1e-9: 3.999e8, 1e9: 3.999e-10} {
		if got, _ := largestSafe(t, p, certify.Options{Direction: []float64{unit, unit}}); got.Scale != want {
			t.Errorf("along %v: got %v, want %v", unit, got.Scale, want)
		}
	}
	if _, _, err := certify.LargestSafe(t.Context(), p, certify.Options{Direction: []float64{1, 0}}); err == nil {
		t.Error("a direction with a zero was accepted")
	}
}

func TestASideThatHasMetTheOtherIsNotTuned(t *testing.T) {
	for broken, want := range map[float64]proofs.Kind{1.001: proofs.LocalRule, 1.01: proofs.Shaped} {
		calls, last := 0, 0.0
		got, _ := largestSafe(t, triple(reference.Spec{Delay: 1}), certify.Options{
			Opposite: func() (float64, float64) { calls++; return broken, broken },
			Proved:   func(convergence, _ float64) { last = convergence },
		})
		if got.Certificate.Kind != want || calls != 1 || last != got.Scale {
			t.Errorf("against %v: got %s at %v, after %d calls and a report of %v", broken, got.Certificate.Kind, got.Scale, calls, last)
		}
	}
}

func clique(n int, coupling float64, spec reference.Spec) *reference.Problem {
	q := make([][]float64, n)
	for k := range q {
		q[k] = slices.Repeat([]float64{coupling}, n)
		q[k][k] = 1
	}
	return fixture.Quadratic(q, slices.Repeat([]float64{1}, n), spec)
}

// At γ = 1 the threshold is (P − 1)·0.072 = 1.
func TestProveCountsThreads(t *testing.T) {
	for threads, want := range map[int]bool{14: true, 15: false} {
		p := clique(48, 0.072, reference.Spec{Threads: threads})
		if got := fixture.Must(certify.Prove(t.Context(), p, slices.Repeat([]float64{1}, 48), certify.Options{})); (got.Certificate != nil) != want {
			t.Errorf("%d threads: got %+v", threads, got)
		}
	}
}

// In other units a problem is the same to the jacobi stepsizes, and only weights can show it.
func TestWeightsUndoAScalingOfTheVariables(t *testing.T) {
	for _, spec := range []reference.Spec{{Delay: 2, Threads: 2}, {Delay: 2, Blocks: []int{2, 2, 2}, Threads: 2}, {Blocks: []int{3, 3}, Gaps: []int{1, 1}}} {
		plain := clique(6, 0.4, spec)
		q := plain.Objective().(*reference.Quadratic).Q().Dense()
		for k := range q {
			for l := range q {
				q[k][l] *= math.Pow10(k + l)
			}
		}
		var scales []float64
		for _, p := range []*reference.Problem{plain, fixture.Quadratic(q, nil, spec)} {
			_, descent := largestSafe(t, p, certify.Options{Direction: fixture.Must(p.JacobiRule(1))})
			scales = append(scales, descent.Scale)
		}
		if math.Abs(scales[1]/scales[0]-1) > 1e-3 {
			t.Errorf("%+v: got %v", spec, scales)
		}
	}
}

func TestAnswersDoNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var files []string
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		convergence, _ := largestSafe(t, gram(6), certify.Options{Seed: 7})
		files = append(files, string(fixture.Must(convergence.Certificate.Marshal())))
	}
	if files[0] != files[1] {
		t.Errorf("got\n%s\nand\n%s", files[0], files[1])
	}
}

func TestStoppingKeepsWhatWasProved(t *testing.T) {
	for _, until := range []float64{0.1, 2} {
		ctx, cancel := context.WithCancel(t.Context())
		var shown []float64
		options := certify.Options{Progress: func(done float64) {
			if shown = append(shown, done); done >= until {
				cancel()
			}
		}}
		got, _, err := certify.LargestSafe(ctx, gram(6), options)
		cancel()
		want := map[bool]proofs.Kind{true: proofs.LocalRule, false: proofs.Shaped}[until < 1]
		if err != nil || got.Stopped != (until < 1) || got.Certificate.Kind != want || !slices.IsSorted(shown) || shown[len(shown)-1] != 1 {
			t.Errorf("until %v: got %+v, %v, with progress %v", until, got, err, shown)
		}
	}
}

func TestThePapersRuleIsProvedHoweverEarlyTheStop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := gram(6)
	convergence, descent, err := certify.LargestSafe(ctx, p, certify.Options{})
	if err != nil || convergence.Scale != 0.9999 || descent.Scale != 0.9999 {
		t.Fatalf("got %v and %v, %v", convergence.Scale, descent.Scale, err)
	}
	for name, got := range map[string]certify.Result{
		"largest":     convergence.Result,
		"given":       fixture.Must(certify.Prove(ctx, p, p.LocalRule(0.9), certify.Options{})),
		"recommended": fixture.Must(certify.Recommend(ctx, p, certify.Options{})).Result,
	} {
		if got.Certificate == nil || got.Certificate.Kind != proofs.LocalRule || !got.Stopped || len(got.Notes) > 0 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if got := fixture.Must(certify.Prove(ctx, p, p.LocalRule(1.1), certify.Options{})); got.Certificate != nil || len(got.Notes) > 0 {
		t.Errorf("past the rule: got %+v", got)
	}
}

func TestCostlyCertificatesAreSkippedWithANote(t *testing.T) {
	got, _ := largestSafe(t, gram(6), certify.Options{Effort: 1e-9})
	if got.Scale != 0.9999 || !mentions(got.Notes, "Skipped shaped, because it is too costly") {
		t.Errorf("got %v, with %q", got.Scale, got.Notes)
	}
}

func TestBadInput(t *testing.T) {
	p, saddle := pair(reference.Spec{}), fixture.Quadratic([][]float64{{1, 2}, {2, 1}}, nil, reference.Spec{})
	if _, err := certify.Recommend(t.Context(), saddle, certify.Options{}); !errors.Is(err, proofs.ErrUnbounded) {
		t.Errorf("saddle: got %v", err)
	}
	for want, c := range map[string]struct {
		p         *reference.Problem
		stepsizes []float64
		effort    float64
	}{
		"problem is missing":  {nil, nil, 1},
		"1 stepsizes for 2":   {p, []float64{1}, 1},
		"stepsizes[1] is NaN": {p, []float64{1, math.NaN()}, 1},
		"effort is -1":        {p, []float64{1, 1}, -1},
	} {
		if _, err := certify.Prove(t.Context(), c.p, c.stepsizes, certify.Options{Effort: c.effort}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
