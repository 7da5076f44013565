package reference_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

// rests holds how long each of four agents has rested.
type rests [4]int

// after returns the rests once the agents in the bit set have updated, and whether the gaps allow that.
func (r rests) after(updating uint, gaps []int) (rests, bool) {
	allowed := true
	for i := range r {
		if r[i]++; updating>>i&1 == 1 {
			r[i] = 0
		}
		allowed = allowed && r[i] <= gaps[i]
	}
	return r, allowed
}

// goesOn tries every schedule. A state that is met again on the way lies on a loop.
func (r rests) goesOn(threads int, gaps []int, known map[rests]bool) bool {
	if answer, seen := known[r]; seen {
		return answer
	}
	known[r] = true
	for updating := range uint(1 << len(r)) {
		if next, ok := r.after(updating, gaps); ok && bits.OnesCount(updating) == threads && next.goesOn(threads, gaps, known) {
			return true
		}
	}
	known[r] = false
	return false
}

func TestRowsAreContinuedOnlyIfSomeScheduleContinuesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var live, dead, refused int
	for range 4000 {
		threads, gaps := 1+random.IntN(2), []int{random.IntN(4), 1 + random.IntN(4), 1 + random.IntN(7), 1 + random.IntN(7)}
		p, err := reference.NewProblem(reference.Spec{Objective: clique(4, 1, 0), Threads: threads, Gaps: gaps})
		if err != nil {
			continue
		}
		var state rests
		rows := &reference.Recorded{}
		for range 40 {
			updating := random.UintN(16)
			next, ok := state.after(updating, gaps)
			if !ok || bits.OnesCount(updating) > threads || len(rows.Ages) > 0 && random.IntN(2) == 0 {
				continue
			}
			idle := slices.DeleteFunc([]int{0, 1, 2, 3}, func(i int) bool { return updating>>i&1 == 1 })
			state, rows.Ages, rows.Idle = next, append(rows.Ages, nil), append(rows.Idle, idle)
		}
		if len(rows.Ages) == 0 {
			continue
		}
		switch goesOn, err := state.goesOn(threads, gaps, map[rests]bool{}), p.CheckContinued(rows); {
		case !goesOn && err == nil, goesOn && err != nil && slices.Min(gaps) >= 3/threads:
			t.Fatalf("threads %d, gaps %v, idle %v: a continuation exists is %v, but got %v", threads, gaps, rows.Idle, goesOn, err)
		case !goesOn:
			dead++
		case err != nil:
			refused++
		default:
			live++
		}
	}
	t.Logf("%d live, %d dead, %d refused though live", live, dead, refused)
	if live < 100 || dead < 100 || refused > live/10 {
		t.Error("too few cases on one side, or too many refused")
	}
}

func TestBuiltInSchedulesAreContinued(t *testing.T) {
	for _, gaps := range [][]int{{3, 3, 3, 3}, {1, 3, 7, 7}, {1, 7, 7, 9}, {1, 3, 7, reference.MaxDelay}, nil} {
		p := problem(reference.Spec{Objective: clique(4, 1, 0.1), Delay: 1, Threads: 1, Gaps: gaps})
		for name, schedule := range everySchedule() {
			for steps := 1; steps < 20; steps++ {
				if err := p.CheckContinued(must(reference.Record(p, schedule, steps))); err != nil {
					t.Errorf("gaps %v, %d steps of %s: %v", gaps, steps, name, err)
				}
			}
		}
	}
}

func TestRowsThatLeaveTwoAgentsDueOnOneThread(t *testing.T) {
	p := problem(reference.Spec{Objective: clique(3, 1, 0), Threads: 1, Gaps: []int{2, 2, 2}})
	twice := &reference.Recorded{Ages: make([][]int, 2), Idle: [][]int{{1, 2}, {1, 2}}}
	if err := p.CheckSchedule(twice, 2); err != nil {
		t.Fatal(err)
	}
	wantError(t, p.CheckContinued(twice), "step 2: agent 2 falls due after the last row")
	twice.Idle[1] = nil
	wantError(t, p.CheckContinued(twice), "threads allows 1")
	wantError(t, p.CheckContinued(nil), "no rows")
}
