package problemfile

import (
	"strings"
	"testing"
)

func TestOptionsForOurAdditions(t *testing.T) {
	const (
		head     = `{"objective":"quadratic","Q":[[2,1,0],[1,2,1],[0,1,2]],"r":[0,0,0],`
		diagonal = "blocks: [1, 2]\ndelays: [[5, 1], [2, 0]]"
	)
	for _, test := range []struct {
		keys    string
		options Options
		want    string
	}{
		{"blocks: 1", Options{Delay: new(1), Agents: new(2), Threads: new(1)}, `"blocks":[2,1],"delays":1,"threads":1}`},
		{"agents: 2\nl1: 7", Options{Delay: new(1), Blocks: []int{3}, L1: []float64{0, 1, 2}}, `"l1":[0,1,2],"blocks":[3],"delays":1}`},
		{diagonal, Options{Delay: new(3)}, `"blocks":[1,2],"delays":3,"own_delay":[5,0]}`},
		{diagonal, Options{OwnDelay: []int{0}}, `"blocks":[1,2],"delays":[[0,1],[2,0]]}`},
		{diagonal, Options{Delay: new(3), OwnDelay: []int{1, 2}}, `"blocks":[1,2],"delays":3,"own_delay":[1,2]}`},
	} {
		wantProblem(t, files{"main.yaml": "Q: [[2, 1, 0], [1, 2, 1], [0, 1, 2]]\n" + test.keys}.write(t), test.options, head+test.want)
	}
	wantProblem(t, files{"main.csv": "1,7\n2,8"}.write(t), Options{Delay: new(1), Objective: "cauchy", Mean: new(true)},
		`{"objective":"cauchy","A":[[1],[2]],"b":[7,8],"ridge":0,"mean":true,"delays":1}`)
}

func TestSettingsWithNoEffectGetANote(t *testing.T) {
	for input, want := range map[string]string{
		pair + "gaps: 1\nthreads: 1\nown_delay: 1":     "",
		"Q: [[1]]\ndelays: 0":                          "",
		"Q: [[1]]\ndelays: 3":                          "the delays have no effect, since no agent reads another's block; if an agent's own block can be stale",
		pair + "blocks: 2":                             "give own_delay",
		"Q: [[1]]\ndelays: 0\ngaps: 2":                 "the gaps have no effect",
		pair + "threads: 2":                            "the limit of 2 threads has no effect on 2 agents, except",
		"Q: [[1, 0], [0, 1]]\ndelays: 0\nthreads: 1":   "the limit on threads has no effect",
		"Q: [[1, 1], [1, 0]]\ndelays: 1\nown_delay: 2": "the own delay has no effect on 1 agent, such as agent 1",
		"Q: [[2, 1, 0], [1, 2, 0], [0, 0, 1]]\ndelays: [[0, 1, 0], [1, 0, 4], [4, 0, 0]]": "2 pairs of agents with no coupling, such as delays[1][2]",
	} {
		var notes []string
		must(Options{Note: func(note string) { notes = append(notes, note) }}.Parse("p", []byte(input)))
		if len(notes) != min(len(want), 1) || !strings.Contains(strings.Join(notes, ""), want) {
			t.Errorf("%s\ngot %q, want %q", input, notes, want)
		}
	}
}

func TestOtherBlocksForASimplexGetANote(t *testing.T) {
	notes := ""
	must(Options{Agents: new(2), Note: func(note string) { notes += note }}.Parse("p", []byte(pair+"blocks: 2\nsimplex: 1")))
	if !strings.Contains(notes, "make other constraints") {
		t.Errorf("got %q", notes)
	}
}

func TestABadOptionIsBlamedOnItsFlag(t *testing.T) {
	const data = "objective: cauchy\ndata: [[1, 2, 3]]\ndelays: 1\n"
	for _, test := range []struct {
		input   string
		options Options
		want    string
	}{
		{pair, Options{Threads: new(0)}, "--threads is 0"},
		{pair + "gaps: 0", Options{Threads: new(1)}, "--threads: no schedule"},
		{pair, Options{Blocks: []int{1, 2}}, "--blocks: they hold 3 variables"},
		{pair, Options{Agents: new(3)}, "--agents is 3"},
		{pair, Options{OwnDelay: []int{1, 2, 3}}, "--own-delay: it has 3 entries"},
		{pair, Options{OwnDelay: []int{1, -2}}, "--own-delay: entry [1] is -2"},
		{pair, Options{Gap: new(-1)}, "--gap"},
		{pair, Options{L1: []float64{-1}}, "--l1: entry [0] is -1"},
		{pair, Options{Mean: new(true)}, "--mean: a quadratic has no samples"},
		{pair, Options{Objective: "logistic"}, "--objective: logistic needs data"},
		{pair, Options{Label: "y"}, "--label: a label column needs"},
		{data, Options{Ridge: new(-1.0)}, "--ridge: it must be"},
		{data, Options{Label: "y"}, `--label: there is no column "y"`},

		{pair + "threads: 0", Options{Agents: new(2)}, "p: line 3: threads is 0"},
		{pair + "gaps: [1, 2]", Options{Agents: new(1)}, "p: line 3: gaps: it has 2 entries, but there are 1 agents; the agents are those of --agents"},
	} {
		_, err := test.options.Parse("p", []byte(test.input))
		if err == nil || !strings.HasPrefix(err.Error(), test.want) {
			t.Errorf("got %v, want %q first", err, test.want)
		}
	}
}
