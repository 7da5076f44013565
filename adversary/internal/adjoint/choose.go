package adjoint

import (
	"math"
	"math/rand/v2"

	"example.com/stalemate/adversary/internal/lanes"
	"example.com/stalemate/adversary/internal/roster"
	"example.com/stalemate/reference"
)

// A chooser makes the forward passes of one run. Where a choice limits later ones it has
// a plan: a dynamic programme for the most that the steps from t on can add to the goal,
// to first order about the last pass, from each state that step t may begin in.
type chooser struct {
	*Run
	// free says which agents reconsider their move at this step.
	free []bool

	// byAge is the plan for fifo order, by step, link and the link's age at the step before.
	byAge, payoffs []float64
	// highest and lowest hold the ages of each variable's extremes, by delay. They are nil
	// where each age needs a payoff of its own.
	highest, lowest []int

	// byRest is the plan for rests, by step, agent and the steps that it has just rested.
	// It is nil if nobody rests, or if a roster takes the agents' bids in its place.
	byRest      []float64
	longestRest int
	rested      []int
	roster      *roster.Roster
	bids        []float64
}

var forbidden = math.Inf(-1)

// byExtremes reports whether the best read is always the greatest or the least value in its window.
func byExtremes(p *reference.Problem, order reference.Order) bool {
	return order == reference.AnyOrder && p.Agents() == p.Dim()
}

func newChooser(r *Run) *chooser {
	p, steps := r.Problem, len(r.Moves)
	c := &chooser{Run: r, free: make([]bool, p.Agents())}
	if byExtremes(p, r.order) && r.LeastAges == nil {
		c.highest, c.lowest = make([]int, r.n*(r.depth+1)), make([]int, r.n*(r.depth+1))
	}
	if r.order == reference.FIFO {
		c.byAge = make([]float64, (steps+1)*len(p.Links())*(r.depth+1))
	}
	if roster.Needed(p) {
		c.roster, c.bids = roster.New(p), make([]float64, p.Agents())
		return c
	}
	for i := range p.Agents() {
		c.longestRest = max(c.longestRest, c.restLimit(i))
	}
	if c.longestRest > 0 {
		c.byRest, c.rested = make([]float64, (steps+1)*p.Agents()*(c.longestRest+2)), make([]int, p.Agents())
	}
	return c
}

// choose is the forward pass that follows a backward one. Each agent reconsiders its move at
// each step with the given chance, which damps the pass where first order is a poor guide.
func (c *chooser) choose(chance float64, random *rand.Rand) {
	if c.byAge != nil {
		c.planOrder()
	}
	if c.byRest != nil {
		c.planRests()
	} else if c.roster != nil {
		c.roster.Reset()
	}
	admissible := true
	for t := range c.Moves {
		if c.stopped() {
			return
		}
		for i := range c.free {
			c.free[i] = chance >= 1 || random.Float64() < chance
		}
		if c.highest != nil {
			c.chooseExtremes(t)
		} else {
			c.chooseAges(t)
		}
		c.update(t)
		if c.byRest != nil {
			c.chooseRests(t)
		} else if c.roster != nil {
			admissible = c.chooseThreads(t) && admissible
		}
		c.rest(t)
	}
	if !admissible {
		roster.Fit(c.Problem, c.Moves)
		c.Play()
	}
}

// readSlope returns the direction in which agent i's reads at step t should move.
// An update stuck at a bound still pushes the way that would free it.
func (c *chooser) readSlope(t, i int) []float64 {
	from, to := c.Problem.Block(i)
	if to-from > 1 {
		if u, passes := c.throughProx(t, i); passes {
			return c.f.readSensitivity(t, i, u)
		}
	}
	return c.f.readSensitivity(t, i, c.sensitivity(t + 1)[from:to])
}

func (c *chooser) chooseExtremes(t int) {
	for j, hi := range c.X(t) {
		lo, hiAge, loAge := hi, 0, 0
		for age := 1; age <= c.depth; age++ {
			if v := c.x[(c.depth+t-age)*c.n+j]; v > hi {
				hi, hiAge = v, age
			} else if v < lo {
				lo, loAge = v, age
			}
			c.highest[j*(c.depth+1)+age], c.lowest[j*(c.depth+1)+age] = hiAge, loAge
		}
	}
	for i, free := range c.free {
		if !free {
			continue
		}
		first, last := c.Problem.LinksOf(i)
		slope, ages := c.readSlope(t, i), c.Moves[t].Ages[first:last]
		for k, link := range c.Problem.Links()[first:last] {
			window := link.Source*(c.depth+1) + link.Delay
			age, low := c.highest[window], c.lowest[window]
			if slope[link.Source] < 0 {
				age = low
			}
			ages[k] = age
		}
	}
}

func (c *chooser) chooseAges(t int) {
	ages := c.Moves[t].Ages
	for i, free := range c.free {
		if !free && c.order == reference.AnyOrder {
			continue
		}
		slope := c.readSlope(t, i)
		for k, last := c.Problem.LinksOf(i); k < last; k++ {
			payoffs := c.agePayoffs(t, k, slope)
			if c.order == reference.FIFO && t > 0 {
				payoffs = payoffs[:min(len(payoffs), c.Moves[t-1].Ages[k]+2)]
			}
			if free || ages[k] >= len(payoffs) || payoffs[ages[k]] == forbidden {
				ages[k] = len(payoffs) - 1 // always admissible, and so the answer if payoffs are NaN
				newest, _ := c.ages(t, k)
				for age := ages[k] - 1; age >= newest; age-- {
					if payoffs[age] >= payoffs[ages[k]] {
						ages[k] = age
					}
				}
			}
		}
	}
}

// agePayoffs returns what each age of link k adds to the goal at step t, and in
// fifo order at later steps too.
func (c *chooser) agePayoffs(t, k int, slope []float64) []float64 {
	from, to := c.Problem.Block(c.Problem.Links()[k].Source)
	newest, oldest := c.ages(t, k)
	c.payoffs = c.payoffs[:0]
	for range newest {
		c.payoffs = append(c.payoffs, forbidden)
	}
	for age := newest; age <= oldest; age++ {
		payoff := 0.0
		if c.byAge != nil {
			payoff = c.ageValues(t+1, k)[age]
		}
		for v, value := range c.X(t - age)[from:to] {
			payoff += slope[from+v] * value
		}
		c.payoffs = append(c.payoffs, payoff)
	}
	return c.payoffs
}

func (c *chooser) ageValues(t, k int) []float64 {
	return c.byAge[(t*len(c.Problem.Links())+k)*(c.depth+1):][:c.depth+1]
}

// planOrder solves the programme in which an age grows by at most 1 a step.
func (c *chooser) planOrder() {
	unused := make([]float64, c.n) // the slope of reads by an agent that rests
	for t := len(c.Moves) - 1; t > 0 && !c.stopped(); t-- {
		for i, idle := range c.Moves[t].Idle {
			slope := unused
			if !idle {
				slope = c.readSlope(t, i)
			}
			for k, last := c.Problem.LinksOf(i); k < last; k++ {
				payoffs, values := c.agePayoffs(t, k, slope), c.ageValues(t, k)
				best := payoffs[0]
				for before := range c.Problem.Links()[k].Delay + 1 {
					best = max(best, payoffs[min(before+1, len(payoffs)-1)])
					values[before] = best
				}
			}
		}
	}
}

// updatePayoff is what moving agent i to its block of next at step t adds to the goal.
func (c *chooser) updatePayoff(t, i int, next []float64) float64 {
	payoff, now, p := c.pastPayoff(t, i), c.X(t), c.sensitivity(t+1)
	for k, to := c.Problem.Block(i); k < to; k++ {
		payoff += p[k] * (next[k] - now[k])
	}
	return payoff
}

// restLimit is agent i's gap, as far as this run can use it.
func (c *chooser) restLimit(i int) int { return min(c.Problem.Gap(i), len(c.Moves), lanes.LongestRest) }

func (c *chooser) restValues(t, i int) []float64 {
	return c.byRest[(t*len(c.rested)+i)*(c.longestRest+2):][:c.restLimit(i)+2]
}

// planRests solves Assumption 5's programme.
func (c *chooser) planRests() {
	clear(c.rested)
	for t := len(c.Moves) - 1; t >= 0; t-- {
		c.prox(c.scratch, c.target(t))
		for i := range c.rested {
			values, later := c.restValues(t, i), c.restValues(t+1, i)
			later[len(later)-1] = forbidden
			updating := c.updatePayoff(t, i, c.scratch) + later[0]
			for rested, resting := range later[1:] {
				values[rested] = max(updating, resting)
			}
		}
	}
}

// chooseRests decides which agents take back the update that they have just made.
func (c *chooser) chooseRests(t int) {
	idle := c.Moves[t].Idle
	for i, free := range c.free {
		later := c.restValues(t+1, i)
		if resting := later[c.rested[i]+1]; free {
			idle[i] = resting > c.updatePayoff(t, i, c.X(t+1))+later[0]
		} else if resting == forbidden {
			idle[i] = false
		}
		c.rested[i]++
		if !idle[i] {
			c.rested[i] = 0
		}
	}
}

// chooseThreads lets the agents bid for threads, and reports whether the gaps were kept.
// An agent that is not free keeps the thread that it had, or does without.
func (c *chooser) chooseThreads(t int) bool {
	idle := c.Moves[t].Idle
	for i, free := range c.free {
		switch {
		case free:
			c.bids[i] = c.updatePayoff(t, i, c.X(t+1))
		case idle[i]:
			c.bids[i] = forbidden
		default:
			c.bids[i] = -forbidden
		}
	}
	return c.roster.Pick(c.bids, idle)
}
