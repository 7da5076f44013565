package reference_test

import (
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

const threeAgents = "Q: [[2, 1, 0], [1, 2, 1], [0, 1, 2]]\ndelays: 4\nown_delay: [2, 0, 0]\n"

func parsed(t *testing.T, text string) *reference.Problem {
	t.Helper()
	p, err := problemfile.Parse("p", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// The links are [0 0], [0 1], [1 0], [1 2] and [2 1].
func TestEachFormOfJitter(t *testing.T) {
	for jitter, want := range map[string][]int{
		"0":                                    {2, 4, 4, 4, 4},
		"3":                                    {0, 1, 1, 1, 1},
		"4":                                    nil,
		"[[1, 0, 9], [2, 0, .inf], [9, 3, 0]]": {1, 4, 2, 0, 1},
		"{edges: [[0, 1, 1]]}":                 {0, 3, 3, 0, 0},
		"[[0, 0, 1], [1, 2, 0]]":               {1, 0, 0, 4, 4},
		"{edges: [[0, 1, 1], [1, 2, 1], [2, 1, 2]]}": {0, 3, 3, 3, 2},
		// Written out as rows, this matrix would look like three edges.
		"{shape: [3, 3], rows: [0, 0, 1, 1, 2, 2], columns: [1, 2, 0, 1, 0, 2], values: [1, 1, 1, 2, 2, 1]}": {2, 3, 3, 4, 4},
	} {
		p := parsed(t, threeAgents+"jitter: "+jitter)
		saved, err := problemfile.Marshal(p)
		if err != nil {
			t.Fatal(err)
		}
		if got, again := p.LeastAges(), parsed(t, string(saved)).LeastAges(); !slices.Equal(got, want) || !slices.Equal(again, want) {
			t.Errorf("jitter %s gives the least ages %v, and %v once saved, want %v", jitter, got, again, want)
		}
	}
}

func TestSchedulesKeepToTheirWindowsAndFillThem(t *testing.T) {
	p := parsed(t, threeAgents+"jitter: 1\nthreads: 2")
	for name, c := range map[string]struct {
		schedule reference.Schedule
		ages     []int
	}{
		"fresh": {reference.Fresh(), []int{3}}, "stalest": {reference.Stalest(), []int{4}}, "sawtooth": {reference.Sawtooth(), []int{3, 4}},
		"random": {reference.Random(1), []int{3, 4}}, "infrequent": {reference.Infrequent(1), []int{3, 4}},
	} {
		recorded, err := reference.Record(p, c.schedule, 50)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var seen []int
		for _, row := range recorded.Ages {
			seen = append(seen, row[1])
		}
		if seen = slices.Compact(slices.Sorted(slices.Values(seen))); !slices.Equal(seen, c.ages) {
			t.Errorf("%s reads at the ages %v, want %v", name, seen, c.ages)
		}
	}
}

func TestAReadThatIsTooFreshIsNotAdmissible(t *testing.T) {
	p := parsed(t, "Q: [[2, 1], [1, 2]]\ndelays: 3\njitter: 1")
	for name, schedule := range map[string]*reference.Recorded{
		"listed":   {Links: [][2]int{{0, 1}, {1, 0}}, Ages: [][]int{{2, 3}, {3, 1}}},
		"unlisted": {Links: [][2]int{{0, 1}}, Ages: [][]int{{2}}},
	} {
		for _, err := range []error{p.CheckRepeated(schedule), p.CheckContinued(schedule)} {
			if err == nil || !strings.Contains(err.Error(), "link [1, 0]") || !strings.Contains(err.Error(), "its jitter allows 2 to 3") {
				t.Errorf("%s: got %v", name, err)
			}
		}
	}
}

func TestARandomDrawIsUniformUnderEverySchedule(t *testing.T) {
	p := parsed(t, threeAgents+"threads: 2\ndraw: random")
	const steps = 3000
	recorded, err := reference.Record(p, reference.Stalest(), steps)
	if err != nil {
		t.Fatal(err)
	}
	repeats := 0 // taking turns would never rest one agent twice in a row
	for step := 1; step < steps; step++ {
		if recorded.Idle[step][0] == recorded.Idle[step-1][0] {
			repeats++
		}
	}
	if repeats < 900 || repeats > 1100 { // about four standard deviations
		t.Errorf("an agent rested twice in a row %d times in %d", repeats, steps)
	}
	if err := p.CheckSchedule(&reference.Recorded{Ages: [][]int{{}}, Idle: [][]int{{0, 1}}}, 1); err == nil {
		t.Error("a step with an idle thread was admitted")
	}
	for keys, want := range map[string]string{
		"draw: random": "threads must say", "draw: random\nthreads: 1\ngaps: 5": "no gaps can be kept",
		"draw: cyclic": `line 4: draw is "cyclic"`, "draw: [1]": "any or random", "jitter: -1": "line 4: jitter is -1", "jitter: [[1, 2], [3, 4]]": "line 4: jitter is 2×2",
	} {
		if _, err := problemfile.Parse("p", []byte(threeAgents+keys)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

// A file's reader refuses these first, so only a program can give them.
func TestASpecsJitterMustBeANumberOfSteps(t *testing.T) {
	spec := parsed(t, threeAgents).Spec()
	for jitter, want := range map[int]bool{-1: false, 0: true, reference.MaxDelay: true, reference.MaxDelay + 1: false} {
		spec.Jitter = &jitter
		if _, err := reference.NewProblem(spec); (err == nil) != want {
			t.Errorf("a jitter of %d: got %v", jitter, err)
		}
	}
}
