package audit

import (
	"fmt"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

func withJitter(p *reference.Problem, jitter int) *reference.Problem {
	spec := p.Spec()
	spec.Jitter = &jitter
	return must(reference.NewProblem(spec))
}

func TestLeastAgesAreMeasured(t *testing.T) {
	p := declaring(pair(), 5, 0)
	for name, c := range map[string]struct {
		ages   [][]int // of the links [0, 1] and [1, 0]
		steps  int
		least  string
		jitter string // as the observed problem has it
	}{
		"constant delays":         {ages: [][]int{{5, 2}}, steps: 30, least: "[5 2]", jitter: "0"},
		"one jitter for all":      {ages: [][]int{{5, 1}, {3, 0}}, steps: 30, least: "[3 0]", jitter: "2"},
		"a jitter for each":       {ages: [][]int{{5, 2}, {4, 0}}, steps: 30, least: "[4 0]", jitter: "[[0 1] [2 0]]"},
		"a fresh read":            {ages: [][]int{{5, 5}, {0, 0}}, steps: 30, least: "[]", jitter: "none"},
		"only reads of the start": {ages: [][]int{{5, 5}}, steps: 4, least: "[]", jitter: "none"},
	} {
		run := runOf(p, 0.9, &reference.Recorded{Links: [][2]int{{0, 1}, {1, 0}}, Ages: c.ages})
		observed := mustAudit(t, p, run.Stepsizes, shuffledHistory(t, run, c.steps, nil)).Observed
		jitter := "none"
		if spec := observed.Spec(); spec.Jitters != nil {
			jitter = fmt.Sprint(spec.Jitters.Dense())
		} else if spec.Jitter != nil {
			jitter = fmt.Sprint(*spec.Jitter)
		}
		if least := fmt.Sprint(observed.LeastAges()); least != c.least || jitter != c.jitter {
			t.Errorf("%s: the least ages are %s, and the jitter is %s", name, least, jitter)
		}
	}
}

// Rests hide ages, and the earliest labelling is then too fresh.
func TestARunThatKeepsItsJitterIsWithinIt(t *testing.T) {
	for _, c := range []struct{ delay, jitter, gap, steps int }{{4, 0, 0, 2}, {4, 0, 0, 200}, {4, 0, 3, 200}, {6, 2, 5, 200}, {1, 0, 1, 200}} {
		p := withJitter(ring(5, 1, c.delay, c.gap), c.jitter)
		run := runOf(p, 0.9, uneven(p, c.steps, 1))
		history := shuffledHistory(t, run, c.steps, nil)
		labelled(t, p, run.Stepsizes, history)
		r := mustAudit(t, p, run.Stepsizes, history)
		if !r.WithinDeclared || r.Observed.LeastAge(0, 1) < c.delay-c.jitter {
			t.Errorf("%+v: the least ages are %v. %s", c, r.Observed.LeastAges(), r.BeyondDeclared)
		}
	}
}

func TestAReadThatIsTooFreshIsAFinding(t *testing.T) {
	p := declaring(pair(), 4, 0)
	schedule := must(reference.Record(p, reference.Stalest(), 30))
	schedule.Ages[20][0] = 2
	run := runOf(p, 0.9, schedule)
	history := shuffledHistory(t, run, 30, nil)
	if r := mustAudit(t, withJitter(p, 2), run.Stepsizes, history); !r.WithinDeclared {
		t.Error(r.BeyondDeclared)
	}
	r := mustAudit(t, withJitter(p, 1), run.Stepsizes, history)
	const want = "Agent 0 read agent 1's block at age 2, but the problem's jitter allows no less than 3. If the solver"
	if findings := strings.Join(r.Findings(), " "); r.WithinDeclared || !strings.Contains(findings, want) || r.Observed.LeastAge(0, 1) != 2 {
		t.Errorf("the least ages are %v, and the findings %q", r.Observed.LeastAges(), findings)
	}
}

// With rests of any length, long least ages could be met by waiting. The steps would not fit in memory.
func TestLongLeastAgesDoNotStretchARunWithoutEnd(t *testing.T) {
	run := runOf(pair(), 0.9, reference.Fresh())
	spec := declaring(pair(), reference.MaxDelay, 0).Spec()
	spec.Gaps, spec.Threads, spec.Jitter = nil, 2, new(0)
	r := mustAudit(t, must(reference.NewProblem(spec)), run.Stepsizes, shuffledHistory(t, run, 300, nil))
	if r.Steps != 300 || r.WithinDeclared || r.surelyBeyond {
		t.Errorf("%d steps. %s", r.Steps, r.BeyondDeclared)
	}
}

func TestARandomDrawIsNotReliedOn(t *testing.T) {
	spec := ring(5, 1, 0, 0).Spec()
	spec.Gaps, spec.Threads, spec.Draw = nil, 2, reference.RandomDraw
	run := runOf(must(reference.NewProblem(spec)), 0.9, reference.Random(1))
	r := mustAudit(t, run.Problem, run.Stepsizes, shuffledHistory(t, run, 100, nil))
	if !r.Valid() || !r.WithinDeclared || r.Observed.Spec().Draw != reference.AnyDraw || !strings.Contains(strings.Join(r.Notes, " "), "cannot show") {
		t.Errorf("%q, with the notes %q", r.Findings(), r.Notes)
	}
}
