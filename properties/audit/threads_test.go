package audit

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/adversary/certify"
	"example.com/stalemate/proofs"
	"example.com/stalemate/reference"
)

// clique has Q = (1 − c)I + c·11'. An exact step is 1, and is safe on P threads if (P − 1)c < 1.
func clique(agents int, c float64) *reference.Problem {
	q, start := make([][]float64, agents), make([]float64, agents)
	for i := range q {
		q[i], start[i] = slices.Repeat([]float64{c}, agents), math.Sin(float64(i))+1
		q[i][i] = 1
	}
	return must(reference.NewProblem(reference.Spec{Objective: must(reference.NewQuadratic(must(reference.DenseMatrix(q)), nil)), Start: start}))
}

// A sharedMemory plays a lock-free solver, whose reads and writes the test interleaves.
type sharedMemory struct {
	p        *reference.Problem
	stepsize float64
	x        []float64
	versions []int
	recorder *Recorder
}

func newSharedMemory(p *reference.Problem, stepsize float64) *sharedMemory {
	return &sharedMemory{p: p, stepsize: stepsize, x: p.Start(), versions: make([]int, p.Agents()), recorder: NewRecorder(p, stepsize)}
}

func (m *sharedMemory) history() []byte {
	var history bytes.Buffer
	must(m.recorder.WriteTo(&history))
	return history.Bytes()
}

// begin reads for an update of variable i, and returns the function that writes it.
func (m *sharedMemory) begin(i int) (write func()) {
	gradient, read := make([]float64, 1), slices.Clone(m.versions)
	m.p.Objective().Gradient(gradient, m.x, i)
	return func() {
		m.x[i] -= m.stepsize * gradient[0]
		m.versions[i]++
		m.recorder.Record(i, m.versions[i], read, m.x[i])
	}
}

// rounds has some different variables, chosen at random, read together and then write together.
func (m *sharedMemory) rounds(rounds, threads int, random *rand.Rand) {
	for range rounds {
		var writes []func()
		for _, i := range random.Perm(m.p.Agents())[:threads] {
			writes = append(writes, m.begin(i))
		}
		for _, write := range writes {
			write()
		}
	}
}

// audit also replays the labelling in package reference, under the bounds reported.
func (m *sharedMemory) audit(t *testing.T) *Report {
	t.Helper()
	stepsizes := slices.Repeat([]float64{m.stepsize}, m.p.Agents())
	r := mustAudit(t, m.p, stepsizes, m.history())
	if !r.Valid() || r.Descent.Violation > 0 {
		t.Fatalf("faults %+v, descent %+v", r.Faults, r.Descent)
	}
	replay, _ := labelled(t, m.p, stepsizes, m.history())
	if x := must(replay.Observe(t.Context(), r.Steps, nil)); replay.Problem.Threads() != r.Threads || !nearlyEqual(x, m.x) {
		t.Fatalf("on %d threads the labelled run ends at %v, want %v on %d", replay.Problem.Threads(), x, m.x, r.Threads)
	}
	return r
}

// nearlyEqual allows for a test's own arithmetic being fused.
func nearlyEqual(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(a)) })
}

var quickly = certify.Options{Effort: 0.02}

func TestSimultaneousUpdatesGetTheirOwnThreadCounts(t *testing.T) {
	for _, threads := range []int{1, 6, 24} {
		m := newSharedMemory(clique(48, 0.072), 1)
		m.rounds(720/threads, threads, rand.New(rand.NewPCG(1, 1)))
		r := m.audit(t)
		advice := must(r.Advise(t.Context(), quickly))
		if r.Threads != threads || r.Ages.Greatest != 0 || (r.Outcome.Trend == Diverged) != (threads == 24) || (advice.AsRun != nil) != (threads < 24) {
			t.Errorf("%d threads: got %d, ages %+v, %+v, advice %+v", threads, r.Threads, r.Ages, r.Outcome, advice)
		}
		if threads == 24 && (advice.FewerThreads == nil || advice.FewerThreads.Problem.Threads() != 14) {
			t.Errorf("want 14 threads proved, got %+v", advice.FewerThreads)
		}
	}
}

// Updates of agents that are not neighbours could share a step, but need not.
func TestASerialRunOnASparseProblemHasOneThread(t *testing.T) {
	m := newSharedMemory(ring(60, 1, 0, 0), 0.4)
	m.rounds(600, 1, rand.New(rand.NewPCG(1, 1)))
	if r := m.audit(t); r.Threads != 1 || r.Observed.LongestDelay() != 0 {
		t.Errorf("%d threads, delay %d", r.Threads, r.Observed.LongestDelay())
	}
}

func TestAnyInterleavingIsCoveredByWhatIsReported(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		p, dense := ring(5+random.IntN(20), 1+random.IntN(2), 0, 0), seed%2 == 0
		if dense {
			p = clique(2+random.IntN(8), 0.3)
		}
		threads := 1 + random.IntN(5)
		if seed%3 == 0 {
			spec := p.Spec()
			spec.Threads, spec.Gaps, spec.Delay = 1, nil, 1000
			spec.OwnDelays = []int{1000}
			p = must(reference.NewProblem(spec))
		}
		m, pending := newSharedMemory(p, 0.05), make([]func(), threads)
		for range 200 {
			thread := random.IntN(threads)
			if pending[thread] != nil {
				pending[thread]()
			}
			pending[thread] = m.begin(random.IntN(p.Agents()))
		}
		if r := m.audit(t); dense && r.Threads > threads || seed%3 == 0 && !r.WithinDeclared {
			t.Errorf("seed %d: %d threads were measured as %d, within those declared: %v", seed, threads, r.Threads, r.WithinDeclared)
		}
	}
}

func TestALaplacianIsCheckedAsGivenAndProvedAsMended(t *testing.T) {
	a, b := 0.1, 0.7 // whose sum is rounded down
	f := must(reference.NewQuadratic(must(reference.DenseMatrix([][]float64{{a, -a, 0}, {-a, a + b, -b}, {0, -b, b}})), nil))
	m := newSharedMemory(must(reference.NewProblem(reference.Spec{Objective: f, Start: []float64{1, 2, 4}})), 1)
	m.rounds(20, 1, rand.New(rand.NewPCG(1, 1)))
	if advice := must(m.audit(t).Advise(t.Context(), quickly)); advice.AsRun == nil || len(advice.Notes) != 1 {
		t.Errorf("got %+v", advice)
	}
}

func TestOneDescheduledThreadIsBlamedAndCapped(t *testing.T) {
	m, random := newSharedMemory(clique(8, 0.3), 0.2), rand.New(rand.NewPCG(1, 1))
	m.rounds(50, 2, random)
	write := m.begin(5)
	m.rounds(400, 2, random)
	write()
	version := m.versions[5]
	m.rounds(400, 2, random)

	r := m.audit(t)
	if a := r.Ages; a.Median != 0 || a.P99 != 0 || a.Greatest != 399 || a.Worst.Agent != 5 || a.Worst.Version != version || a.Worst.Step != 449 || r.Threads != 3 {
		t.Fatalf("%d threads, ages %d, %d, %d, the worst %+v", r.Threads, a.Median, a.P99, a.Greatest, a.Worst)
	}
	advice := must(r.Advise(t.Context(), quickly))
	if advice.AsRun != nil || len(advice.Caps) != 2 {
		t.Fatalf("got %+v", advice)
	}
	tight, loose := advice.Caps[0], advice.Caps[1]
	if tight.Delay != 0 || tight.Discarded != 1.0/1701 || !tight.CoversRun || tight.Certificate.Stepsizes[0] < 1 {
		t.Errorf("the tight cap is %+v", tight)
	}
	if loose.Delay != 399 || loose.Discarded != 0 || loose.CoversRun {
		t.Errorf("the loose cap is %+v", loose)
	}
	// The cap that discards nothing must admit the run itself, own delay and all.
	replay, _ := labelled(t, m.p, r.Stepsizes, m.history())
	if err := loose.Certificate.Problem.CheckSchedule(replay.Schedule, r.Steps); err != nil {
		t.Error(err)
	}
	for _, c := range []*proofs.Certificate{tight.Certificate, loose.Certificate} {
		if _, err := c.Verify(t.Context()); err != nil || c.Problem.Gap(0) != reference.AnyGap {
			t.Errorf("a cap has the gap %d: %v", c.Problem.Gap(0), err)
		}
	}
}
