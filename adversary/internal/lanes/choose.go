package lanes

import (
	"math"
	"slices"

	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// plans hold the dynamic programmes for choices that limit later ones. Each gives the
// most that the steps from t on can add to the goal, to first order about the last
// forward pass, from each state that step t may begin in.
type plans struct {
	// byAge has a value for each link and its age at the step before.
	byAge table
	// byRest has a value for each agent and the steps that it has just rested.
	byRest table
	// proposed holds each update as it was before any rest took it back.
	proposed table
	members  []agent
	rested   []vector
	// anyAge is an age before that limits nothing.
	anyAge []vector
	// scratch holds a row of either programme, and discarded takes results that are not needed.
	scratch, discarded []vector

	rosters []*roster.Roster
	bids    []float64
	idle    []bool
}

// A freedom holds, for each agent, the lanes in which it must keep its move at this
// step if it can, as bits. It is empty if all are free.
type freedom []uint8

var allFree = freedom{}

var infinity = float32(math.Inf(1))

func (r *runs) newPlans() {
	var values int
	r.members, values = r.agents(r.steps)
	scratch, discarded := values, r.n
	if r.links != nil {
		scratch, discarded = max(scratch, r.links.scores), max(discarded, len(r.links.delays))
		r.anyAge = slices.Repeat([]vector{filled(float32(r.depth))}, len(r.links.delays))
		if r.inOrder() {
			r.byAge = newTable(0, r.steps, r.links.scores)
		}
	}
	if r.links != nil || r.rests {
		r.scratch, r.discarded = make([]vector, scratch), make([]vector, discarded)
	}
	if !r.rests {
		return
	}
	agents := len(r.members)
	r.proposed, r.advantages, r.rested = newTable(0, r.steps, r.n), newTable(0, r.steps, agents), make([]vector, agents)
	if r.shared {
		r.byRest, r.bids, r.idle = table{all: make([]vector, values), width: values}, make([]float64, agents), make([]bool, agents)
		for range Count {
			r.rosters = append(r.rosters, roster.New(r.system.Problem))
		}
		return
	}
	r.byRest = newTable(0, r.steps, values)
	r.forbidLongRests(r.byRest.row(r.steps))
}

func (r *runs) inOrder() bool { return r.order == reference.FIFO && r.links != nil }

func (r *runs) forbidLongRests(values []vector) {
	for _, a := range r.members {
		values[a.longestRest+1] = filled(-infinity)
		values = values[a.longestRest+2:]
	}
}

// plan solves the programmes backwards from their last rows.
func (r *runs) plan() {
	for t := r.steps - 1; t >= 0; t-- {
		if r.inOrder() {
			scores := r.byAge.row(t)
			copy(scores, r.byAge.row(t+1))
			r.score(t, r.gates.row(t), scores)
			r.kernels.choose(r.links.delays, scores, r.anyAge, r.discarded)
		}
		if r.rests && !r.shared {
			copy(r.byRest.row(t), r.byRest.row(t+1))
			r.weigh(t, r.byRest.row(t), r.discarded)
		}
	}
}

// score adds what each age of each link does for the goal at step t.
func (r *runs) score(t int, gates, scores []vector) {
	later := r.adjoint.row(t + 1)
	r.kernels.transmit(later, gates, later, r.discarded, r.pairs, &r.gains[t])
	r.kernels.score(r.links.reads, r.x.all, r.x.index(t-r.links.lag), r.n, r.slopes(), scores)
}

func (r *runs) weigh(t int, values, advantages []vector) {
	if r.remembers() { // the kernel sums 1·(payoff − 0)
		r.kernels.weigh(r.members, r.open, r.nothing, r.payoffsWithPast(t), values, r.rested, advantages)
		return
	}
	r.kernels.weigh(r.members, r.adjoint.row(t+1), r.x.row(t), r.proposed.row(t), values, r.rested, advantages)
}

// keepBonus outweighs any score, and leaves room to add to it.
const keepBonus = math.MaxFloat32 / 4

// chooseAges scores with every gate open, so that an update held at a bound still
// pushes the way that would free it.
func (r *runs) chooseAges(t int, free freedom) {
	scores, before, ages := r.scratch[:r.links.scores], r.anyAge, r.ages.row(t)
	clear(scores)
	if r.inOrder() {
		copy(scores, r.byAge.row(t+1))
		before = r.ages.row(t - 1)
	}
	r.score(t, r.open, scores)
	for i, kept := range free {
		first, last := r.system.Problem.LinksOf(i)
		for l := range Count {
			for k := first; kept>>l&1 != 0 && k < last; k++ {
				scores[int(r.links.firstScore[k])+int(ages[k][l])][l] = keepBonus
			}
		}
	}
	r.kernels.choose(r.links.delays, scores, before, ages)
}

func (r *runs) chooseRests(t int, free freedom) {
	values, advantages, chosen := r.scratch[:r.byRest.width], r.advantages.row(t), r.discarded[:len(r.members)]
	copy(values, r.byRest.row(t+1))
	r.weigh(t, values, chosen)
	for i, kept := range free {
		for l := range Count {
			if kept>>l&1 != 0 && chosen[i][l] != infinity { // the gap still allows a rest
				chosen[i][l] = signed(keepBonus, advantages[i][l])
			}
		}
	}
	copy(advantages, chosen)
	for l, threads := range r.rosters {
		for i := range r.bids {
			r.bids[i] = float64(advantages[i][l])
		}
		threads.Pick(r.bids, r.idle) // the moves are fitted when they are handed out
		for i, idle := range r.idle {
			advantages[i][l] = advantageOf(idle)
		}
	}
	if r.inOrder() {
		r.ageWhileResting(t)
	}
}

func advantageOf(idle bool) float32 {
	if idle {
		return -1
	}
	return 1
}

// ageWhileResting undoes the reads of agents that rest, so that they limit no later ones.
func (r *runs) ageWhileResting(t int) {
	before, ages := r.ages.row(t-1), r.ages.row(t)
	for i := range r.members {
		first, last := r.system.Problem.LinksOf(i)
		for l, advantage := range &r.advantages.row(t)[i] {
			for k := first; advantage < 0 && k < last; k++ {
				ages[k][l] = min(before[k][l]+1, float32(r.links.delays[k]))
			}
		}
	}
}
