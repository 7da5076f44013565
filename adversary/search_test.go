package adversary_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

var quick = adversary.Options{Effort: 0.2}

func TestSearchBreaksEveryKindOfProblem(t *testing.T) {
	pairs := []int{2, 2, 2}
	ball, simplex := reference.Ball{Radius: 1}, reference.Simplex{Total: 1}
	indefinite := [][]float64{{1, 3, -2}, {3, -1, 2}, {-2, 2, 0.5}}
	laplacian := [][]float64{{2, -1, -1}, {-1, 2, -1}, {-1, -1, 2}}
	loner := [][]float64{{1, 0.5, 0}, {0.5, 1, 0}, {0, 0, 0}}
	for _, c := range []struct {
		name    string
		problem *reference.Problem
		scale   float64
		options adversary.Options
		claim   proofs.Claim
	}{
		{"clique", clique(3, reference.Spec{Delay: 3}), 1.87, quick, proofs.Divergence},
		{"linear term", fixture.Quadratic(fixture.Gram(5, 1, rand.New(rand.NewPCG(2, 2))), []float64{1e6, -3, 0, 5, 1}, reference.Spec{Delay: 2}), 2.5, quick, proofs.Divergence},
		{"singular", fixture.Quadratic(laplacian, nil, reference.Spec{Delay: 2}), 4, quick, proofs.Divergence},
		{"agent with no coupling", fixture.Quadratic(loner, nil, reference.Spec{Delay: 4}), 3.75, quick, proofs.Divergence},
		{"more than 32 variables", fixture.Banded(60), 3.5, quick, proofs.Divergence},
		{"enormous stepsizes", clique(3, reference.Spec{Delay: 3}), 1e9, quick, proofs.Divergence},
		{"blocks", clique(6, reference.Spec{Delay: 3, Blocks: pairs}), 2, quick, proofs.Divergence},
		{"fifo", clique(3, reference.Spec{Delay: 3}), 1.9, adversary.Options{Order: reference.FIFO}, proofs.Divergence},
		{"least squares", regression(reference.LeastSquares, 0, reference.Spec{Delay: 3}), 1.9, quick, proofs.Divergence},
		{"ascent without constraints", clique(3, reference.Spec{Delay: 3}), 2, adversary.Options{Claim: proofs.Ascent}, proofs.Ascent},
		{"nonconvex box", fixture.Quadratic(indefinite, nil, reference.Spec{Delay: 4, Sets: boxes(3, -1, 1)}), 4, adversary.Options{Claim: proofs.Ascent}, proofs.Ascent},
		{"cycle in a box", clique(20, reference.Spec{Delay: 5, Sets: boxes(20, -1, 1)}), 1.7, quick, proofs.Cycle},
		{"balls", clique(6, reference.Spec{Delay: 3, Blocks: pairs, Sets: []reference.Set{ball, ball, ball}}), 2.3, adversary.Options{Claim: proofs.Ascent, Effort: 0.2}, proofs.Ascent},
		{"simplices", fixture.Quadratic(fixture.Gram(6, 1, rand.New(rand.NewPCG(3, 3))), nil, reference.Spec{Delay: 3, Blocks: pairs, Sets: []reference.Set{simplex, simplex, simplex}}), 12, quick, proofs.Cycle},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			w := broken(t, c.problem, c.scale, c.options, c.claim).Witness
			if w.Schedule.Order != c.options.Order {
				t.Errorf("the witness records the order %q", w.Schedule.Order)
			}
			if c.claim == proofs.Divergence {
				if x, err := w.Run().Observe(t.Context(), 20_000, nil); !errors.Is(err, reference.ErrOverflow) && c.problem.Residual(x) < 1e3*c.problem.Residual(w.Start) {
					t.Errorf("the reference solver does not diverge on the witness: %v", err)
				}
			}
		})
	}
}

func TestAnEigenvalueOfMinusOneIsACycle(t *testing.T) {
	for text, stepsize := range map[string]float64{
		"{objective: least-squares, A: [[1, 1]], b: [1], delays: 0}": 1,
		"{Q: [[3, 1], [1, 3]], delays: 0}":                           0.5, // from the minimiser, beside a mode that dies
		"{Q: [[3, 1], [1, 3]], r: [1, 5], delays: 2}":                0.5,
	} {
		p := must(problemfile.Parse("problem", []byte(text)))
		for _, claim := range []proofs.Claim{"", proofs.Cycle} {
			result, err := adversary.Search(t.Context(), p, []float64{stepsize, stepsize}, adversary.Options{Claim: claim, Effort: 0.05})
			if err != nil || !result.Finding.BreaksConvergence() || result.Witness.Claim != proofs.Cycle {
				t.Errorf("%s, claim %q: got %+v, %v", text, claim, result, err)
			}
		}
	}
}

func TestSearchFindsNothingInsideTheBound(t *testing.T) {
	for name, p := range map[string]*reference.Problem{
		"no delays, where the bound is tight": clique(4, reference.Spec{}),
		"gaps":                                clique(3, reference.Spec{Delay: 1, Gaps: []int{1, 2, 0}}),
		"box":                                 clique(3, reference.Spec{Delay: 2, Sets: boxes(3, -1, 1)}),
		"logistic":                            regression(reference.Logistic, 0.1, reference.Spec{Delay: 1}),
		"zero":                                fixture.Quadratic([][]float64{{0, 0}, {0, 0}}, nil, reference.Spec{Delay: 2}),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, claim := range []proofs.Claim{"", proofs.Ascent} {
				result, err := adversary.Search(t.Context(), p, p.LocalRule(0.99), adversary.Options{Claim: claim, Effort: 0.03})
				if err != nil || result.Witness != nil || result.Evidence != nil {
					t.Errorf("claim %q: got %+v, %v", claim, result, err)
				}
			}
		})
	}
}

// hidden hides all but the methods of [reference.Objective], as a user's type might lack them.
type hidden struct{ reference.Objective }

func TestUnprovableFailuresAreOnlyEvidence(t *testing.T) {
	t.Parallel()
	logistic := regression(reference.Logistic, 0.01, reference.Spec{})
	p := must(reference.NewProblem(reference.Spec{Objective: hidden{logistic.Objective()}, Delay: 2}))
	result, err := adversary.Search(t.Context(), p, p.LocalRule(2.2), adversary.Options{Effort: 0.02})
	if err != nil || result.Witness != nil || result.Evidence == nil || result.Evidence.Claim != proofs.Unproved {
		t.Fatalf("got %+v, %v", result, err)
	}
	if !strings.Contains(strings.Join(result.Notes, " "), "numerical evidence") {
		t.Errorf("the notes do not label the run: %q", result.Notes)
	}
	if s, _ := result.Evidence.Run().Solve(t.Context(), 1e-3, 3000); s.Converged {
		t.Errorf("the evidence converges in %d steps", s.Steps)
	}
}

func TestSearchBreaksHeartScale(t *testing.T) {
	t.Parallel()
	delay, ridge := 3, 1.0
	p := fixture.Corpus(t, "data/libsvm/heart_scale", problemfile.Options{Delay: &delay, Objective: "logistic", Ridge: &ridge})
	result, err := adversary.Search(t.Context(), p, p.LocalRule(30), adversary.Options{Effort: 0.1})
	if err != nil || !result.Finding.BreaksConvergence() {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestSearchKeepsTheStart(t *testing.T) {
	start := []float64{0.5, 0.25, 1}
	for claim, sets := range map[proofs.Claim][]reference.Set{proofs.Divergence: nil, proofs.Ascent: boxes(3, -2, 2)} {
		p := clique(3, reference.Spec{Delay: 3, Start: start, Sets: sets})
		if got := broken(t, p, 2.1, adversary.Options{KeepStart: true}, claim).Witness.Start; !slices.Equal(got, start) {
			t.Errorf("%s starts at %v", claim, got)
		}
	}
	p := clique(3, reference.Spec{Delay: 3})
	result, err := adversary.Search(t.Context(), p, p.LocalRule(5), adversary.Options{KeepStart: true})
	if err != nil || result.Witness != nil || len(result.Notes) != 1 {
		t.Errorf("from the minimiser: got %+v, %v", result, err)
	}
}

func TestSearchRefusesBadInput(t *testing.T) {
	free, boxed := clique(3, reference.Spec{Delay: 1}), clique(3, reference.Spec{Delay: 1, Sets: boxes(3, 0, 1)})
	saddle := fixture.Quadratic([][]float64{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}}, nil, reference.Spec{Delay: 1})
	good := []float64{1, 1, 1}
	for _, c := range []struct {
		problem   *reference.Problem
		stepsizes []float64
		options   adversary.Options
		want      string
	}{
		{nil, good, quick, "problem is missing"},
		{free, good[:2], quick, "2 stepsizes for 3 agents"},
		{free, []float64{1, math.NaN(), 1}, quick, "stepsizes[1] is NaN"},
		{free, good, adversary.Options{Effort: -1}, "effort"},
		{free, good, adversary.Options{Order: "lifo"}, "order"},
		{free, good, adversary.Options{Claim: "chaos"}, "claim"},
		{boxed, good, adversary.Options{Claim: proofs.Divergence}, "no constraints"},
		{boxed, good, adversary.Options{Claim: proofs.Cycle, KeepStart: true}, "own orbit"},
		{saddle, good, quick, "unbounded below"},
	} {
		if _, err := adversary.Search(t.Context(), c.problem, c.stepsizes, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", err, c.want)
		}
	}
}

func TestTheAnswerDoesNotDependOnTheCores(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	p := fixture.Quadratic(fixture.Gram(6, 3, random), nil, reference.Spec{Delays: fixture.Delays(6, 3, random)})
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var answers [][]string
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		convergence, descent, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Seed: 3, Effort: 0.2})
		if err != nil {
			t.Fatal(err)
		}
		answers = append(answers, []string{string(fixture.Must(convergence.Witness.Marshal())), string(fixture.Must(descent.Witness.Marshal()))})
	}
	if diff := cmp.Diff(answers[0], answers[1]); diff != "" {
		t.Error(diff)
	}
}

func TestStoppingKeepsWhatWasProved(t *testing.T) {
	p := clique(3, reference.Spec{Delay: 3})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0.0
	convergence, descent, err := adversary.LeastBroken(ctx, p, adversary.Options{Progress: func(done float64) {
		if done <= last || done > 1 {
			t.Errorf("progress went from %v to %v", last, done)
		}
		last = done
		if done > 0.3 {
			cancel()
		}
	}})
	if err != nil || !convergence.Stopped || convergence.Witness == nil || descent.Witness == nil {
		t.Fatalf("got %+v, %+v, %v", convergence, descent, err)
	}
	if _, err := convergence.Witness.Verify(t.Context()); err != nil {
		t.Error(err)
	}
	if notes := slices.Concat(convergence.Notes, descent.Notes); len(notes) > 0 {
		t.Errorf("a stop is no reason for the notes %q", notes)
	}
	if result, err := adversary.Search(ctx, p, p.LocalRule(5), quick); err != nil || !result.Stopped || result.Witness != nil {
		t.Errorf("after the end: got %+v, %v", result, err)
	}
}
