package adversary_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/fixture"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

func TestOwnDelayBreaksJustPastItsThreshold(t *testing.T) {
	t.Parallel()
	// The threshold solves γ (D + 1 + Σ_k max(0, 1 − kγ)) = 2: 0.42265 for D = 3, and 0.17607 for D = 8.
	for _, c := range []struct {
		delay    int
		stepsize float64
		breaks   bool
	}{{3, 0.43, true}, {3, 0.42, false}, {8, 0.18, true}} {
		p := fixture.Quadratic([][]float64{{1}}, nil, reference.Spec{OwnDelays: []int{c.delay}})
		result, err := adversary.Search(t.Context(), p, []float64{c.stepsize}, quick)
		if err != nil || result.Finding.BreaksConvergence() != c.breaks || c.breaks != strings.Contains(result.Pattern, "its own block") {
			t.Errorf("%+v: got %+v, %v", c, result, err)
		}
	}
}

// coupled is (1 − c)I + c·11', on which exact steps by P threads converge just when (P − 1)c < 1.
func coupled(agents int, c float64, spec reference.Spec) *reference.Problem {
	q := make([][]float64, agents)
	for i := range q {
		q[i] = slices.Repeat([]float64{c}, agents)
		q[i][i] = 1
	}
	return fixture.Quadratic(q, nil, spec)
}

func TestThreadsBreakJustPastTheirThreshold(t *testing.T) {
	t.Parallel()
	for threads, breaks := range map[int]bool{14: false, 16: true} {
		p := coupled(48, 0.072, reference.Spec{Threads: threads})
		result, err := adversary.Search(t.Context(), p, slices.Repeat([]float64{1}, 48), adversary.Options{Effort: 0.02})
		if err != nil || result.Finding.BreaksConvergence() != breaks || breaks != strings.Contains(result.Pattern, " 16 ") {
			t.Errorf("%d threads: got %+v, %v", threads, result, err)
		}
	}
}

func TestTheMostTightlyCoupledAgentsKeepTheThreads(t *testing.T) {
	t.Parallel()
	q := coupled(9, 0.05, reference.Spec{}).Lipschitz().Dense()
	for _, pair := range [][2]int{{2, 5}, {2, 7}, {5, 7}} {
		q[pair[0]][pair[1]], q[pair[1]][pair[0]] = 0.75, 0.75
	}
	options := adversary.Options{Effort: 0.05, Claim: proofs.Divergence, Direction: slices.Repeat([]float64{1}, 9)}
	found, _, err := adversary.LeastBroken(t.Context(), fixture.Quadratic(q, nil, reference.Spec{Threads: 3}), options)
	if exact := 2 / 2.5; err != nil || found.Scale < 0.98*exact || found.Scale > 1.01*exact {
		t.Errorf("broken at %v, and agents 2, 5 and 7 alone at %v (%v): %s", found.Scale, exact, err, found.Pattern)
	}
}

// On these stiff problems, restarts that only stand still look better than those with a true
// mode. Trusting them leaves the plain schedules, which break at over twice the scale.
func TestStandingStillIsNotTakenForGrowth(t *testing.T) {
	t.Parallel()
	for problem, proved := range map[uint64]float64{0: 2.993, 4: 3.272, 5: 3.138, 7: 3.099} {
		random := rand.New(rand.NewPCG(problem, 1))
		q := fixture.Gram(5, 3, random)
		for _, row := range q {
			floats.AddConst(40, row)
		}
		p := fixture.Quadratic(q, nil, reference.Spec{Threads: 2, Delays: fixture.Delays(5, 6, random)})
		found, _, err := adversary.LeastBroken(t.Context(), p, adversary.Options{Claim: proofs.Divergence, Effort: 0.5})
		if err != nil || found.Witness == nil || found.Scale > 1.2*proved {
			t.Errorf("problem %d: broken at %v, but another search has proved %v (%v)", problem, found.Scale, proved, err)
		}
	}
}

// Each addition to the model, alone and with the others, goes through every entry point.
func TestEveryAdditionIsSearched(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	q, r, start := fixture.Gram(6, 2, random), []float64{3, -2, 5, 1, -4, 2}, []float64{1, -1, 0.5, 0, 1, -0.5}
	pairs := []int{2, 2, 2}
	for name, spec := range map[string]reference.Spec{
		"own delay":         {Delay: 1, OwnDelays: []int{2}},
		"threads":           {Delay: 2, Threads: 2},
		"threads and gaps":  {Delay: 1, Threads: 3, Gaps: []int{1, 3, 3, 2, 5, 3}},
		"threads in a box":  {Delay: 1, Threads: 3, Sets: boxes(6, -2, 2)},
		"l1":                {Delay: 2, L1: []float64{0.5}},
		"jacobi on blocks":  {Delay: 2, Blocks: pairs},
		"all of them, fifo": {Delay: 2, Blocks: pairs, Threads: 2, OwnDelays: []int{1, 0, 2}, L1: []float64{0.5}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			spec.Start = start
			p := fixture.Quadratic(q, r, spec)
			options := adversary.Options{Effort: 0.02, Direction: fixture.Must(p.JacobiRule(1))}
			if strings.HasSuffix(name, "fifo") {
				options.Order = reference.FIFO
			}
			convergence, descent, err := adversary.LeastBroken(t.Context(), p, options)
			if err != nil || !convergence.Finding.BreaksConvergence() || !descent.Finding.BreaksDescent() || convergence.Scale > 2.1 {
				t.Fatalf("got %+v, %+v, %v", convergence, descent, err)
			}
			if _, finding, err := adversary.Shrink(t.Context(), convergence.Witness); err != nil || !finding.BreaksConvergence() {
				t.Errorf("shrinking: %v", err)
			}
			seen, err := adversary.SimulateAlong(t.Context(), p, options.Direction, reference.Random(1), 1)
			if err != nil || seen.Convergence < 0.9*convergence.Scale {
				t.Errorf("a simulation fails at %v, and the search at %v (%v)", seen.Convergence, convergence.Scale, err)
			}
			safe := p.ThreadRule(0.9)
			slowest := fixture.Must(adversary.Slowest(t.Context(), p, safe, 30, options))
			tightest := fixture.Must(adversary.Tightest(t.Context(), p, safe, options))
			for _, stress := range []adversary.Stress{slowest, tightest} {
				if err := p.CheckSchedule(stress.Run.Schedule, len(stress.Run.Schedule.Ages)); err != nil || math.IsNaN(stress.Slack) || stress.Slack < -1e-4 {
					t.Errorf("a stress has the slack %v (%v)", stress.Slack, err)
				}
			}
		})
	}
}

// A round of 400 agents on one thread has 400 rows of 159,600 ages, which is 0.5 GB a copy.
func TestRoundsThatWouldFillTheMemoryAreSkipped(t *testing.T) {
	t.Parallel()
	for name, sets := range map[string][]reference.Set{"no constraints": nil, "in a cone": boxes(400, 0, math.Inf(1))} {
		p := coupled(400, 0.001, reference.Spec{Threads: 1, Delay: 1, Sets: sets})
		result, err := adversary.Search(t.Context(), p, slices.Repeat([]float64{1}, 400), adversary.Options{Effort: 0.01, Claim: proofs.Divergence})
		if err != nil || !strings.Contains(strings.Join(result.Notes, " "), "too large for adjoint sweeps") {
			t.Errorf("%s: got %+v, %v", name, result, err)
		}
	}
}
