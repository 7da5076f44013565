package audit

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/reference"
)

// labelled returns the bounds of a history's labelling, once it has written that
// out as a schedule which package reference admits, and in which each read finds
// the version that the history names.
func labelled(t *testing.T, p *reference.Problem, stepsizes []float64, history []byte) (reference.Run, bounds) {
	t.Helper()
	g := must(buildGraph(t.Context(), must(readLog(t.Context(), p, bytes.NewReader(history)))))
	chosen := must(chooseAccount(t.Context(), g, stepsizes))
	observed, s := chosen.observed, &reference.Recorded{Ages: make([][]int, g.length(chosen.steps))}
	for _, link := range observed.Links() {
		s.Links = append(s.Links, [2]int{link.Reader, link.Source})
	}
	current := make([]int32, p.Agents())
	for i := range current {
		current[i] = int32(i)
	}
	states, order := [][]int32{slices.Clone(current)}, g.inOrder(chosen.steps)
	for step := range s.Ages {
		s.Ages[step] = make([]int, len(s.Links))
		for ; len(order) > 0 && int(chosen.steps[order[0]]) == step; order = order[1:] {
			u := order[0]
			if agent := g.nodes[u].agent; g.nodes[u].previous != states[step][agent] {
				t.Fatalf("step %d: %v does not follow its agent's last version", step, g.nodes[u].name)
			}
			reads, _ := g.linkReads(u)
			for _, read := range reads {
				age := 0
				for age <= step && states[step-age][g.nodes[read].agent] != read {
					age++
				}
				if k, linked := observed.LinkIndex(int(g.nodes[u].agent), int(g.nodes[read].agent)); linked {
					s.Ages[step][k] = max(age, observed.LeastAge(int(g.nodes[u].agent), int(g.nodes[read].agent)))
					if age <= step && states[max(0, step-s.Ages[step][k])][g.nodes[read].agent] != read {
						t.Fatalf("step %d: %v reads %v, which is younger than the link's least age", step, g.nodes[u].name, g.nodes[read].name)
					}
				}
				if age > step {
					t.Fatalf("step %d: %v reads %v before it exists", step, g.nodes[u].name, g.nodes[read].name)
				}
			}
			current[g.nodes[u].agent] = u
		}
		var idle []int
		for i := range current {
			if current[i] == states[step][i] {
				idle = append(idle, i)
			}
		}
		s.Idle, states = append(s.Idle, idle), append(states, slices.Clone(current))
	}
	if err := observed.CheckSchedule(s, len(s.Ages)); err != nil {
		t.Fatal(err)
	}
	return reference.Run{Problem: observed, Stepsizes: stepsizes, Start: p.Start(), Schedule: s}, chosen.bounds
}

func TestLabellingsAreTrueAndNoWorseThanTheRun(t *testing.T) {
	for _, c := range []struct{ agents, reach, delay, gap int }{
		{3, 1, 0, 0}, {3, 1, 0, 5}, {2, 1, 4, 3}, {7, 3, 5, 0}, {5, 2, 12, 1}, {5, 2, 1, 10}, {30, 1, 4, 4},
	} {
		p := ring(c.agents, c.reach, c.delay, c.gap)
		const steps = 300
		run := runOf(p, 0.9, uneven(p, steps, 1))
		history, end := shuffledHistory(t, run, steps, nil), must(run.Observe(t.Context(), steps, nil))
		for _, told := range []*reference.Problem{p, declaring(p, 0, 0), declaring(p, 1000, 1000)} {
			replay, b := labelled(t, told, run.Stepsizes, history)
			if delay, gap := int(slices.Max(b.delays)), int(slices.Max(b.gaps)); delay > c.delay || gap > c.gap && (told == p || gap > c.gap+c.delay) {
				t.Errorf("%+v, told of delay %d: got delay %d and gap %d", c, told.LongestDelay(), delay, gap)
			}
			if x := must(replay.Observe(t.Context(), len(replay.Schedule.(*reference.Recorded).Ages), nil)); !slices.Equal(x, end) {
				t.Errorf("%+v: the labelled run ends at %v, want %v", c, x, end)
			}
		}
	}
}

func TestASynchronousRunHasNoDelaysOrGaps(t *testing.T) {
	run := runOf(ring(6, 2, 9, 9), 0.9, reference.Fresh())
	r := mustAudit(t, run.Problem, run.Stepsizes, shuffledHistory(t, run, 50, nil))
	if r.Steps != 50 || r.Observed.LongestDelay() != 0 || slices.Max(r.Observed.Spec().Gaps) != 0 {
		t.Errorf("%d steps, delay %d, gaps %v", r.Steps, r.Observed.LongestDelay(), r.Observed.Spec().Gaps)
	}
}

func TestTheReaderIsTheRow(t *testing.T) {
	p := declaring(pair(), 4, 0)
	run := runOf(p, 0.9, &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{4}}})
	for _, told := range []*reference.Problem{p, pair()} {
		r := mustAudit(t, told, run.Stepsizes, shuffledHistory(t, run, 30, nil))
		if got := fmt.Sprint(r.Observed.Spec().Delays.Dense(), r.Observed.Spec().Gaps); got != "[[0 4] [0 0]] [0 0]" || r.WithinDeclared != (told == p) {
			t.Errorf("got %s, within %v", got, r.WithinDeclared)
		}
	}
}

func TestAgentsThatAreAbsentForAWhile(t *testing.T) {
	for want, absent := range map[string]func(step int) bool{
		"Agent 2 started late":  func(step int) bool { return step < 40 },
		"Agent 2 stopped early": func(step int) bool { return step >= 60 },
		"Agent 2 never updated": func(int) bool { return true },
	} {
		p := ring(4, 1, 2, 100)
		s := must(reference.Record(declaring(p, 2, 0), reference.Random(5), 100))
		s.Idle = make([][]int, 100)
		rests := 0
		for step := range s.Idle {
			if absent(step) {
				s.Idle[step], rests = []int{2}, rests+1
			}
		}
		run := runOf(p, 0.9, s)
		history := shuffledHistory(t, run, 100, nil)
		for _, told := range []*reference.Problem{declaring(p, 2, 0), declaring(p, 0, 0)} {
			labelled(t, told, run.Stepsizes, history)
			r := mustAudit(t, told, run.Stepsizes, history)
			if !r.Valid() || r.Observed.LongestDelay() > 2 || r.Observed.Gap(2) > rests+2 || !strings.Contains(strings.Join(r.Notes, " "), want) {
				t.Errorf("%s: delay %d, gaps %v, notes %q", want, r.Observed.LongestDelay(), r.Observed.Spec().Gaps, r.Notes)
			}
		}
	}
}
