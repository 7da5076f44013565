package adjoint

import (
	"math"
	"math/rand/v2"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// lookahead holds the dynamic programmes for choices that limit later ones.
// Each gives the most that the steps from t on can add to the goal, to first
// order about the last forward pass, from each state that step t may begin in.
type lookahead struct {
	// byAge is indexed by step, link and the link's age at the step before.
	byAge []float64
	// byRest is indexed by step, agent and the steps that it has just rested.
	byRest      []float64
	longestRest int
	// lastAge and rested are the states as a forward pass goes.
	lastAge, rested []int
	// highest and lowest hold the ages of each variable's extremes, by delay.
	highest, lowest []int
	payoffs         []float64
	// roster replaces the programme for rests where [roster.Needed] says so.
	roster    *roster.Roster
	advantage []float64
}

// LongestRest is the most steps in a row that a sweep lets an agent rest, whatever its gap.
const LongestRest = lanes.LongestRest

var forbidden = math.Inf(-1)

// choose is the forward pass. Each agent reconsiders its move at each step with
// probability share, which damps the pass where first order is a poor guide.
func (r *Run) choose(share float64, random *rand.Rand) {
	r.planRests()
	r.planOrder()
	admissible := true
	for t, move := range r.Moves {
		byExtremes := r.order == reference.AnyOrder && r.Problem.Agents() == r.n
		if byExtremes {
			r.findExtremes(t)
		}
		for i := range move.Idle {
			free := share >= 1 || random.Float64() < share
			switch {
			case !byExtremes:
				r.chooseAges(t, i, free)
			case free:
				r.chooseExtremes(t, i)
			}
			r.update(t, i)
			if r.roster != nil {
				r.advantage[i] = r.threadAdvantage(t, i, free)
			} else {
				move.Idle[i] = r.Problem.Gap(i) > 0 && r.chooseRest(t, i, free)
			}
		}
		if r.roster != nil {
			admissible = r.roster.Pick(r.advantage, move.Idle) && admissible
		}
		for i, idle := range move.Idle {
			if idle {
				r.rest(t, i)
			}
		}
	}
	if !admissible {
		roster.Fit(r.Problem, r.Moves)
		r.Play()
	}
}

// threadAdvantage is agent i's bid for a thread at step t. An agent that is not
// free keeps the thread that it had, or does without.
func (r *Run) threadAdvantage(t, i int, free bool) float64 {
	switch from, to := r.Problem.Block(i); {
	case free:
		return r.updatePayoff(t, i, r.X(t + 1)[from:to])
	case r.Moves[t].Idle[i]:
		return forbidden
	default:
		return -forbidden
	}
}

// readSlope returns the direction in which agent i's reads at step t should move.
// An update stuck at a bound still pushes the way that would free it.
func (r *Run) readSlope(t, i int) []float64 {
	from, to := r.Problem.Block(i)
	if to-from > 1 {
		if through, passes := r.throughProx(t, i); passes {
			return r.readSensitivity(t, i, through)
		}
	}
	return r.readSensitivity(t, i, r.sensitivity(t + 1)[from:to])
}

func (r *Run) findExtremes(t int) {
	if r.highest == nil {
		r.highest, r.lowest = make([]int, r.n*(r.depth+1)), make([]int, r.n*(r.depth+1))
	}
	for j, hi := range r.X(t) {
		lo, hiAge, loAge := hi, 0, 0
		for age := 1; age <= r.depth; age++ {
			if v := r.x[(r.depth+t-age)*r.n+j]; v > hi {
				hi, hiAge = v, age
			} else if v < lo {
				lo, loAge = v, age
			}
			r.highest[j*(r.depth+1)+age], r.lowest[j*(r.depth+1)+age] = hiAge, loAge
		}
	}
}

func (r *Run) chooseExtremes(t, i int) {
	slope := r.readSlope(t, i)
	first, last := r.Problem.LinksOf(i)
	ages := r.Moves[t].Ages[first:last]
	for k, link := range r.Problem.Links()[first:last] {
		window := link.Source*(r.depth+1) + link.Delay
		age, low := r.highest[window], r.lowest[window]
		if slope[link.Source] < 0 {
			age = low
		}
		ages[k] = age
	}
}

// agePayoffs returns what each age of link k adds to the goal at step t, and under
// FIFO at later steps too.
func (r *Run) agePayoffs(t, k int, slope []float64) []float64 {
	from, to := r.Problem.Block(r.Problem.Links()[k].Source)
	r.payoffs = r.payoffs[:0]
	for age := range r.oldest(t, k) + 1 {
		payoff := 0.0
		if r.order == reference.FIFO {
			payoff = r.ageValues(t+1, k)[age]
		}
		for v, value := range r.X(t - age)[from:to] {
			payoff += slope[from+v] * value
		}
		r.payoffs = append(r.payoffs, payoff)
	}
	return r.payoffs
}

func (r *Run) chooseAges(t, i int, free bool) {
	if !free && r.order == reference.AnyOrder {
		return
	}
	slope, ages := r.readSlope(t, i), r.Moves[t].Ages
	first, last := r.Problem.LinksOf(i)
	for k := first; k < last; k++ {
		payoffs := r.agePayoffs(t, k, slope)
		if r.order == reference.FIFO {
			payoffs = payoffs[:min(len(payoffs), r.lastAge[k]+2)]
		}
		if free || ages[k] >= len(payoffs) || payoffs[ages[k]] == forbidden {
			ages[k] = len(payoffs) - 1 // never forbidden, and so the answer if payoffs are NaN
			for age := ages[k] - 1; age >= 0; age-- {
				if payoffs[age] >= payoffs[ages[k]] {
					ages[k] = age
				}
			}
		}
		if r.order == reference.FIFO {
			r.lastAge[k] = ages[k]
		}
	}
}

func (r *Run) ageValues(t, k int) []float64 {
	return r.byAge[(t*len(r.lastAge)+k)*(r.depth+1):][:r.depth+1]
}

// planOrder solves FIFO's programme, in which an age grows by at most 1 a step.
func (r *Run) planOrder() {
	if r.order != reference.FIFO {
		return
	}
	steps, links := len(r.Moves), r.Problem.Links()
	if r.lastAge == nil {
		r.lastAge, r.byAge = make([]int, len(links)), make([]float64, (steps+1)*len(links)*(r.depth+1))
	}
	clear(r.lastAge)
	for t := steps - 1; t > 0; t-- {
		for i := range r.Problem.Agents() {
			slope := r.readSlope(t, i)
			if r.Moves[t].Idle[i] {
				slope = r.readSensitivity(t, i, r.noPush(i))
			}
			first, last := r.Problem.LinksOf(i)
			for k := first; k < last; k++ {
				payoffs, values := r.agePayoffs(t, k, slope), r.ageValues(t, k)
				best := payoffs[0]
				for before := range links[k].Delay + 1 {
					best = max(best, payoffs[min(before+1, len(payoffs)-1)])
					values[before] = best
				}
			}
		}
	}
}

func (r *Run) noPush(i int) []float64 {
	from, to := r.Problem.Block(i)
	clear(r.through[from:to])
	return r.through[from:to]
}

func (r *Run) restValues(t, i int) []float64 {
	return r.byRest[(t*len(r.rested)+i)*(r.longestRest+2):][:r.longestRest+2]
}

// restLimit is agent i's gap, as far as this run can use it.
func (r *Run) restLimit(i int) int { return min(r.Problem.Gap(i), len(r.Moves), LongestRest) }

// updatePayoff is what moving agent i to next at step t adds to the goal.
func (r *Run) updatePayoff(t, i int, next []float64) float64 {
	from, _ := r.Problem.Block(i)
	payoff, now, p := 0.0, r.X(t)[from:], r.sensitivity(t + 1)[from:]
	for k, v := range next {
		payoff += p[k] * (v - now[k])
	}
	return payoff
}

// planRests solves Assumption 5's programme.
func (r *Run) planRests() {
	steps, agents := len(r.Moves), r.Problem.Agents()
	if r.roster != nil {
		r.roster.Reset()
		return
	}
	if r.rested == nil {
		for i := range agents {
			r.longestRest = max(r.longestRest, r.restLimit(i))
		}
		r.rested = make([]int, agents)
		if r.longestRest > 0 {
			r.byRest = make([]float64, (steps+1)*agents*(r.longestRest+2))
		}
	}
	for i := range agents {
		limit := r.restLimit(i)
		if limit == 0 {
			continue
		}
		r.rested[i] = 0
		r.restValues(steps, i)[limit+1] = forbidden
		from, to := r.Problem.Block(i)
		for t := steps - 1; t > 0; t-- {
			next := r.through[from:to]
			r.prox(next, r.target[t*r.n:][from:to], i)
			values, later := r.restValues(t, i), r.restValues(t+1, i)
			updating := r.updatePayoff(t, i, next) + later[0]
			for rested := range limit + 1 {
				values[rested] = max(updating, later[rested+1])
			}
			values[limit+1] = forbidden
		}
	}
}

// chooseRest decides whether agent i takes back the update that it has just made.
func (r *Run) chooseRest(t, i int, free bool) bool {
	from, to := r.Problem.Block(i)
	later := r.restValues(t+1, i)
	resting := later[r.rested[i]+1]
	rests := r.Moves[t].Idle[i] && resting != forbidden
	if free {
		rests = resting > r.updatePayoff(t, i, r.X(t + 1)[from:to])+later[0]
	}
	if r.rested[i]++; !rests {
		r.rested[i] = 0
	}
	return rests
}
