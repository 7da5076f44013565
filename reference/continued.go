package reference

import (
	"errors"
	"fmt"
	"slices"
)

// CheckContinued is [Problem.CheckSchedule] for one pass of the rows, and also
// checks that some admissible schedule begins with them. Only threads together with
// gaps can prevent that, by leaving more agents due than there are threads.
//
// The answer is exact if every gap lets the agents take equal turns. Otherwise
// it is the pinwheel problem, and rows may be refused that could be continued.
func (p *Problem) CheckContinued(r *Recorded) error {
	if err := r.checkShape(p); err != nil {
		return err
	}
	rows, guard := len(r.Ages), newGuard(p, r)
	if err := guard.play(r, rows, func(int, Move, []int) bool { return true }); err != nil || p.rota == nil {
		return err
	}
	slack := make([]int, p.Agents()) // how many more steps each agent may rest
	for i, since := range guard.restsSince {
		slack[i] = p.Gap(i) - (rows - since)
	}
	for place, i := range mostUrgentFirst(slack) {
		if slack[i] < place/p.Threads() {
			return &Violation{rows + slack[i], i, -1, fmt.Sprintf(
				"falls due after the last row, which makes %d agents due by then: too many for threads: %d (Assumption 5)", place+1, p.Threads())}
		}
	}
	equalTurns := slices.Min(p.spec.Gaps) >= (p.Agents()-1)/p.Threads()
	if equalTurns || p.joinsRota(rows, slack) || p.urgencyRepeats(slack) || p.CheckRepeated(&Recorded{Ages: make([][]int, rows), Idle: r.Idle}) == nil {
		return nil
	}
	return errors.New("no way was found to continue the rows that keeps both the threads and the gaps (Assumption 5)")
}

func mostUrgentFirst(slack []int) []int {
	agents := upTo(len(slack))
	slices.SortStableFunc(agents, func(i, j int) int { return slack[i] - slack[j] })
	return agents
}

// joinsRota reports whether every agent can wait from step t for its turn.
func (p *Problem) joinsRota(t int, slack []int) bool {
	for i, turn := range p.rota {
		if (turn.phase+turn.period-t%turn.period)%turn.period > slack[i] {
			return false
		}
	}
	return true
}

// urgencyRepeats gives the threads to the most urgent agents, step after step. It reports
// whether that reaches a state no worse than an earlier one, from which it can go round for ever.
func (p *Problem) urgencyRepeats(slack []int) bool {
	const agentSteps = 1 << 20 // keeps the search under a second
	// A long gap would make the round as long, so each is cut to a few rounds of all the agents.
	longest, left := 4*len(slack), slices.Clone(slack)
	for i := range left {
		left[i] = min(left[i], longest)
	}
	var mark []int
	for t := range agentSteps / len(left) {
		if t&(t-1) == 0 {
			mark = slices.Clone(left)
		}
		noWorse := true
		for place, i := range mostUrgentFirst(left) {
			if left[i]--; place < p.Threads() {
				left[i] = min(p.Gap(i), longest)
			}
			if left[i] < 0 {
				return false
			}
			noWorse = noWorse && left[i] >= mark[i]
		}
		if noWorse {
			return true
		}
	}
	return false
}
