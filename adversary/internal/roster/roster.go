// Package roster decides who updates at each step, within a thread limit and the gaps.
package roster

import (
	"cmp"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// Needed reports whether a problem's rests cannot be planned agent by agent:
// agents compete for threads, or may rest for any time.
func Needed(p *reference.Problem) bool {
	return p.Threads() < p.Agents() || p.Gap(0) == reference.AnyGap
}

// A Roster follows one run, step by step.
type Roster struct {
	problem *reference.Problem
	// slack holds how many more steps each agent may rest.
	slack []int
	// due counts the updates that fall due at each of the next steps.
	due        []int
	candidates []int
}

// New returns a roster for a run in which nobody has rested yet.
func New(p *reference.Problem) *Roster {
	// A backlog builds up within two rounds of all the agents, if it ever does.
	r := &Roster{problem: p, slack: make([]int, p.Agents()), due: make([]int, 2*(p.Agents()/p.Threads()+1))}
	r.Reset()
	return r
}

// Reset forgets all rests.
func (r *Roster) Reset() {
	for i := range r.slack {
		r.slack[i] = r.problem.Gap(i)
	}
}

// BeginPeriod asks every agent to update within the given number of steps, as it
// must when they repeat, unless there are too few for that.
func (r *Roster) BeginPeriod(steps int) {
	if steps*r.problem.Threads() < len(r.slack) {
		return
	}
	for i, slack := range r.slack {
		r.slack[i] = min(slack, steps-1)
	}
}

// Pick fills in who rests at the next step. Threads go first to agents that could
// not all be served later, and then to the greatest advantages that are not negative.
// It reports whether the gaps were kept. With unequal gaps that can fail, since
// looking far enough ahead is the pinwheel problem.
func (r *Roster) Pick(advantage []float64, idle []bool) (kept bool) {
	threads := r.problem.Threads()
	clear(r.due)
	for i, slack := range r.slack {
		idle[i] = true
		for step := max(slack, 0); step < len(r.due); step += min(r.problem.Gap(i), len(r.due)) + 1 {
			r.due[step]++
		}
	}
	busy, due := 0, 0
	for step, count := range r.due {
		due += count
		if urgent := min(due-step*threads, threads); urgent > busy {
			busy += r.wake(urgent-busy, advantage, idle, func(i int) bool { return r.slack[i] <= step })
		}
	}
	r.wake(threads-busy, advantage, idle, func(i int) bool { return advantage[i] >= 0 })

	kept = true
	for i, resting := range idle {
		r.slack[i]--
		if !resting {
			r.slack[i] = r.problem.Gap(i)
		}
		kept = kept && r.slack[i] >= 0
	}
	return kept
}

// wake gives up to count threads to the eligible resting agents with the greatest
// advantages, and returns how many it gave.
func (r *Roster) wake(count int, advantage []float64, idle []bool, eligible func(i int) bool) int {
	if count == 0 {
		return 0
	}
	order := func(i, j int) int { return cmp.Or(cmp.Compare(advantage[j], advantage[i]), i-j) }
	// Few threads often serve many agents, so only those that beat the cutoff are ever sorted.
	cutoff := -1
	keepBest := func() {
		slices.SortFunc(r.candidates, order)
		r.candidates, cutoff = r.candidates[:count], r.candidates[count-1]
	}
	r.candidates = r.candidates[:0]
	for i, resting := range idle {
		if resting && eligible(i) && (cutoff < 0 || cmp.Less(advantage[cutoff], advantage[i])) {
			r.candidates = append(r.candidates, i)
			if len(r.candidates) == 2*count {
				keepBest()
			}
		}
	}
	if len(r.candidates) > count {
		keepBest()
	}
	for _, i := range r.candidates {
		idle[i] = false
	}
	return len(r.candidates)
}

// follow changes the rests of moves as little as the roster needs.
func (r *Roster) follow(moves []reference.Move) (kept bool) {
	advantage := make([]float64, len(r.slack))
	kept = true
	for _, move := range moves {
		for i, resting := range move.Idle {
			// Among equals, the agent that is due first goes first.
			advantage[i] = 1 / (1 + math.Abs(float64(r.slack[i])))
			if resting {
				advantage[i] -= 2
			}
		}
		kept = r.Pick(advantage, move.Idle) && kept
	}
	return kept
}

// Fit makes the rests of a run admissible, and keeps as many of them as it can.
func Fit(p *reference.Problem, moves []reference.Move) {
	if New(p).follow(moves) {
		return
	}
	plain, _ := reference.Fresh().Moves(p) // a built-in schedule suits every problem
	for move := range plain {
		copy(moves[0].Idle, move.Idle)
		if len(moves) == 1 {
			return
		}
		moves = moves[1:]
	}
}

// FitRepeated is [Fit] for moves that repeat. Under a thread limit it can leave them
// inadmissible, as it must if the period is too short for every agent to update.
func FitRepeated(p *reference.Problem, moves []reference.Move) {
	const passes = 4 // one to reach the seam, one to mend it, and two to spare
	r := New(p)
	for range passes {
		r.BeginPeriod(len(moves))
		r.follow(moves)
	}
}
