package audit

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// wantFindings requires one finding for each pattern, in order. A pattern's parts are split by …
func wantFindings(t *testing.T, r *Report, patterns ...string) {
	t.Helper()
	matches := func(finding, pattern string) bool {
		missing := func(part string) bool { return !strings.Contains(finding, part) }
		return !slices.ContainsFunc(strings.Split(pattern, "…"), missing)
	}
	if got := r.Findings(); !slices.EqualFunc(got, patterns, matches) {
		t.Errorf("got the findings %q, want %q", got, patterns)
	}
}

// freely audits a run of shared memory, in rounds of so many simultaneous updates.
func freely(t *testing.T, p *reference.Problem, rate float64, threads int) *Report {
	t.Helper()
	m := newSharedMemory(p, rate)
	m.rounds(200, threads, rand.New(rand.NewPCG(1, 1)))
	return must(m.recorder.Check(t.Context(), Options{FreeRunning: true}))
}

func TestAFailureIsBlamedOnStalenessOnlyIfOneThreadWorks(t *testing.T) {
	p := clique(8, 0.5) // a rate is safe below 2 on one thread, and below 4/9 on eight
	for name, c := range map[string]struct {
		rate      float64
		threads   int
		oneThread Trend
		findings  []string
	}{
		"safe":       {rate: 0.4, threads: 8},
		"only slow":  {rate: 0.001, threads: 8, oneThread: Descending},
		"overlap":    {rate: 1, threads: 8, oneThread: Converged, findings: []string{"diverged…work on one thread…a rate of 0.422 in place of 1."}},
		"too large":  {rate: 2.5, threads: 2, oneThread: Diverged, findings: []string{"diverged…staleness is not to blame…a rate of 1.9 in place of 2.5."}},
		"overflows":  {rate: 1e6, threads: 2, oneThread: Diverged, findings: []string{"diverged…staleness is not to blame"}},
		"one thread": {rate: 2.5, threads: 1, oneThread: Diverged, findings: []string{"diverged…staleness is not to blame"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := freely(t, p, c.rate, c.threads)
			if r.OneThread != c.oneThread {
				t.Errorf("one thread: got %q, want %q", r.OneThread, c.oneThread)
			}
			wantFindings(t, r, c.findings...)
		})
	}
}

func TestStepsizesAreNotBlamedForAnObjectiveWithNoFloor(t *testing.T) {
	saddle := clique(2, 9)
	r := freely(t, saddle, 1, 2)
	if findings := r.Findings(); r.OneThread != "" || len(findings) != 1 || strings.Contains(findings[0], "blame") {
		t.Errorf("one thread: %q, findings: %q", r.OneThread, findings)
	}
}

// A logistic loss has a bounded gradient, so a rate that is too large never blows up.
func TestARunThatSwingsIsAFinding(t *testing.T) {
	twins := must(reference.DenseMatrix([][]float64{{1, 1}, {1, 1}}))
	f := must(reference.NewRegression(reference.Logistic, twins, []float64{1, -1}, 0))
	p := must(reference.NewProblem(reference.Spec{Objective: f, Start: []float64{9, 9}})) // L_ij is 1/2
	wantFindings(t, freely(t, p, 1.5, 2))
	wantFindings(t, freely(t, p, 3, 2), "swings…work on one thread")
	wantFindings(t, freely(t, p, 6, 2), "swings…staleness is not to blame")
}

func TestOneLateStaleWriteIsNoFinding(t *testing.T) {
	for _, after := range []int{0, 20, 100} {
		m, random := newSharedMemory(clique(8, 0.3), 0.2), rand.New(rand.NewPCG(1, 1))
		write := m.begin(5)
		m.rounds(400, 2, random)
		write()
		m.rounds(after, 2, random)
		r := must(m.recorder.Check(t.Context(), Options{FreeRunning: true}))
		if r.Outcome.Trend == Converged {
			t.Fatalf("%d rounds after the write, the run has recovered", after)
		}
		wantFindings(t, r)
	}
}

func TestOneRateGetsOneSafeRate(t *testing.T) {
	// The agents' bounds differ, so a rule for each would give a range.
	r := freely(t, ring(6, 1, 0, 0), 0.9, 6)
	advice := must(r.Advise(t.Context(), quickly))
	if advice.AsRun != nil || advice.SafeRate == nil || advice.OneThread == nil || len(advice.Caps) != 1 {
		t.Fatalf("got %+v", advice)
	}
	for _, stepsizes := range [][]float64{advice.SafeRate.Stepsizes, advice.Caps[0].Certificate.Stepsizes} {
		if slices.Min(stepsizes) != slices.Max(stepsizes) || stepsizes[0] >= 0.9 {
			t.Errorf("got the stepsizes %v", stepsizes)
		}
	}
	if again := freely(t, ring(6, 1, 0, 0), advice.SafeRate.Stepsizes[0], 6); again.Outcome.Trend != Converged {
		t.Errorf("at the safe rate: %+v", again.Outcome)
	}
	if advice := must(freely(t, ring(6, 1, 0, 0), 1, 6).Advise(t.Context(), quickly)); advice.OneThread != nil {
		t.Error("a rate above 2/L_ii was proved safe on one thread")
	}
}

func TestPassingWhatIsDeclaredHasAReason(t *testing.T) {
	onThreads := func(threads int) *reference.Problem {
		spec := clique(3, 0.1).Spec()
		spec.Threads, spec.Gaps = threads, nil
		return must(reference.NewProblem(spec))
	}
	together := newSharedMemory(onThreads(3), 0.5)
	together.rounds(5, 3, rand.New(rand.NewPCG(1, 1)))
	stale := runOf(declaring(pair(), 4, 0), 0.9, &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{4}}})
	for want, r := range map[string]*Report{
		"Agent 0 read agent 1's block at age 4, but the problem declares a delay of 1.": mustAudit(t, declaring(pair(), 1, 0), stale.Stepsizes, shuffledHistory(t, stale, 30, nil)),
		"Agent 1 rested for 2 steps in a row, but the problem declares a gap of 1.":     mustAudit(t, declaring(pair(), 0, 1), pairStepsizes, []byte(lines("0 1 0 0", "0 2 0 -4", "1 1 2 2"))),
		"One step has 3 updates, but the problem declares 2 threads.":                   mustAudit(t, onThreads(2), []float64{0.5, 0.5, 0.5}, together.history()),
	} {
		if r.WithinDeclared || r.BeyondDeclared != want {
			t.Errorf("got %q, want %q", r.BeyondDeclared, want)
		}
		wantFindings(t, r, want+"…FreeRunning")
	}
}

// The solver drops each update that is staler than a cap, so it does keep what it
// declares. The audit may fail to find the labelling that shows it.
func TestALabellingThatWasMissedIsNoFinding(t *testing.T) {
	const limit, threads = 2, 4
	missed := 0
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		spec := clique(6, 0.1).Spec()
		spec.Delay, spec.OwnDelays, spec.Threads, spec.Gaps = limit, []int{limit}, 1, nil
		m := newSharedMemory(must(reference.NewProblem(spec)), 0.1)
		pending, began, writes := make([]func(), threads), make([]int, threads), 0
		for range 300 {
			thread := random.IntN(threads)
			if pending[thread] != nil && writes-began[thread] <= limit {
				pending[thread]()
				writes++
			}
			pending[thread], began[thread] = m.begin(random.IntN(6)), writes
		}
		r := m.audit(t)
		wantFindings(t, r)
		if !r.WithinDeclared && strings.Contains(r.BeyondDeclared, "none was found") {
			missed++
		}
	}
	if missed == 0 {
		t.Error("every labelling was found, so this test needs a harder history")
	}
}

func TestLostUpdatesAndFalseConstantsAreFindings(t *testing.T) {
	run := runOf(ring(4, 1, 2, 1), 0.9, reference.Random(1))
	calls := callsOf(run, 40)
	wantFindings(t, must(recorded(run, calls).Check(t.Context(), Options{})))
	unrecorded := func(c call) bool { return c.agent == 2 && c.version > 15 }
	wantFindings(t, must(recorded(run, slices.DeleteFunc(calls, unrecorded)).Check(t.Context(), Options{FreeRunning: true})), "Agent 2…never recorded")

	spec := ring(4, 1, 0, 0).Spec()
	spec.Objective = understated{spec.Objective.(*reference.Quadratic)}
	run = runOf(must(reference.NewProblem(spec)), 0.05, reference.Fresh())
	wantFindings(t, must(recorded(run, callsOf(run, 10)).Check(t.Context(), Options{})), "descent inequality fails at step 1")
}
