package reference_test

import (
	"iter"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"example.com/stalemate/reference"
)

// chain couples agents 0-1 and 1-2. Agent 0 may read agent 1 two steps late.
func chain() *reference.Problem {
	return problem(reference.Spec{
		Objective: quadratic([]float64{2, 1, 0}, []float64{1, 2, 1}, []float64{0, 1, 2}),
		Delays:    matrix([]float64{0, 2, 1}, []float64{1, 0, 0}, []float64{0, 3, 0}),
		Gaps:      []int{1, 0, 2},
		Start:     []float64{1, 2, 3},
	})
}

func TestAssumptions4And5(t *testing.T) {
	type recorded = reference.Recorded
	link := [][2]int{{0, 1}}
	for _, c := range []struct {
		schedule recorded
		want     string
	}{
		{recorded{Links: link, Ages: [][]int{{0}, {2}}, Idle: [][]int{{0, 2}, {}}}, ""},
		{recorded{Links: link, Ages: [][]int{{0}, {3}}},
			"step 1, link [0, 1]: agent 0 reads agent 1 at age 3, but its delay allows 0 to 2 (Assumption 4)"},
		{recorded{Links: [][2]int{{1, 0}}, Ages: [][]int{{2}}}, "link [1, 0]: agent 1 reads agent 0 at age 2, but its delay allows 0 to 1"},
		{recorded{Links: link, Ages: [][]int{{-1}}}, "at age -1"},
		{recorded{Links: link, Ages: [][]int{{0}, {9}}, Idle: [][]int{{}, {0}}}, ""}, // a resting agent reads nothing
		{recorded{Links: [][2]int{{0, 2}}, Ages: [][]int{{1}}}, ""},
		{recorded{Links: [][2]int{{0, 2}}, Ages: [][]int{{2}}}, "link [0, 2]"},
		{recorded{Links: [][2]int{{1, 1}}, Ages: [][]int{{1}}}, "link [1, 1]"},

		{recorded{Ages: [][]int{{}, {}}, Idle: [][]int{{}, {1}}},
			"step 1: agent 1 rests for 1 step, but its gap allows 0 (Assumption 5)"},
		{recorded{Ages: [][]int{{}, {}, {}}, Idle: [][]int{{0}, {}, {0}}}, "step 3: agent 0 rests for 2 steps"},
		{recorded{Ages: [][]int{{}}, Idle: [][]int{{2}}}, "step 2: agent 2 rests for 3 steps"},

		{recorded{Links: link, Ages: [][]int{{0}, {1}, {2}}, Order: reference.FIFO}, ""},
		{recorded{Links: link, Ages: [][]int{{0}, {2}}, Order: reference.FIFO}, "older than a value that it has already read"},
		{recorded{Links: link, Ages: [][]int{{2}, {0}}, Order: reference.FIFO}, "step 2, link [0, 1]"},
		{recorded{Links: link, Ages: [][]int{{0}, {0}, {2}}, Idle: [][]int{{}, {0}, {}}, Order: reference.FIFO}, ""},

		{recorded{}, "no rows"},
		{recorded{Ages: [][]int{{}}, Order: "lifo"}, `order is "lifo"`},
		{recorded{Links: [][2]int{{0, 3}}, Ages: [][]int{{0}}}, "links[0] is [0 3], but the agents are 0 to 2"},
		{recorded{Links: [][2]int{{0, 1}, {0, 1}}, Ages: [][]int{{0, 0}}}, "listed twice"},
		{recorded{Links: link, Ages: [][]int{{0}, {}}}, "ages[1] has 0 entries"},
		{recorded{Ages: [][]int{{}, {}}, Idle: [][]int{{}}}, "1 rows of idle agents but 2 rows of ages"},
		{recorded{Ages: [][]int{{}}, Idle: [][]int{{-1}}}, "idle[0] names agent -1"},
	} {
		wantError(t, chain().CheckRepeated(&c.schedule), c.want)
		if err := chain().CheckSchedule(&c.schedule, 20); (err == nil) != (c.want == "") {
			t.Errorf("%+v: 20 steps gave %v, but all time gives %q", c.schedule, err, c.want)
		}
	}
}

func TestOnePassCanBeAdmissibleWhenRepeatingIsNot(t *testing.T) {
	schedule := &reference.Recorded{Ages: [][]int{{}, {}, {}}, Idle: [][]int{{0}, {}, {0}}}
	wantError(t, chain().CheckSchedule(schedule, 3), "")
	wantError(t, chain().CheckSchedule(schedule, 4), "Assumption 5")
	wantError(t, chain().CheckSchedule(schedule, -1), "cannot be negative")
}

func TestSchedulesAreAdmissibleAndReplayFromTheirRecord(t *testing.T) {
	p := chain()
	longest := p.LongestDelay()
	for name, schedule := range everySchedule() {
		record := must(reference.Record(p, schedule, 200))
		run := reference.Run{Problem: p, Stepsizes: p.LocalRule(0.1), Start: p.Start(), Schedule: schedule}
		want := must(run.Trajectory(t.Context(), 200))
		run.Schedule = record
		if diff := cmp.Diff(want, must(run.Trajectory(t.Context(), 200))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if oldest := slices.Max(slices.Concat(record.Ages...)); (oldest == longest) == (name == "fresh") {
			t.Errorf("%s: the greatest age is %d", name, oldest)
		}
		if rests := record.Idle != nil; rests != (name == "random") {
			t.Errorf("%s: resting is %v", name, rests)
		}
		record.Order = reference.FIFO
		if inOrder := p.CheckSchedule(record, 200) == nil; inOrder == (name == "random") {
			t.Errorf("%s: in order is %v", name, inOrder)
		}
	}
}

func TestRecordKeepsThePromiseOfOrder(t *testing.T) {
	fifo := &reference.Recorded{Links: [][2]int{{0, 1}}, Ages: [][]int{{0}, {1}}, Order: reference.FIFO}
	if got := must(reference.Record(chain(), fifo, 4)).Order; got != reference.FIFO {
		t.Errorf("the order is %q", got)
	}
}

func TestRecordMovesListsOnlyStaleLinks(t *testing.T) {
	got := reference.RecordMoves(chain(), []reference.Move{
		{Ages: []int{0, 0, 0, 3}, Idle: []bool{true, false, false}},
		{Ages: []int{2, 0, 0, 0}, Idle: []bool{false, false, false}},
	}, reference.FIFO)
	want := &reference.Recorded{Links: [][2]int{{0, 1}, {2, 1}}, Ages: [][]int{{0, 3}, {2, 0}}, Idle: [][]int{{0}, {}}, Order: reference.FIFO}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

type shortMoves struct{}

func (shortMoves) Moves(*reference.Problem) (iter.Seq[reference.Move], error) {
	return slices.Values([]reference.Move{{Idle: make([]bool, 3)}}), nil
}

func TestAMoveOfTheWrongSizeIsRefused(t *testing.T) {
	wantError(t, chain().CheckSchedule(shortMoves{}, 1), "the move is for 0 links and 3 agents")
}
