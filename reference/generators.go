package reference

import (
	"math/rand/v2"
	"slices"
)

// A roster marks the agents that rest at step t, and returns the others in rising order.
// It is handed the marks that it made for the step before.
type roster func(t int, idle []bool) (working []int)

// inTurn adds only the rests that a thread limit forces. The agents take turns, unless the
// problem has them drawn at random.
func (p *Problem) inTurn() roster {
	if p.Threads() == p.Agents() {
		everyone := upTo(p.Agents())
		return func(int, []bool) []int { return everyone }
	}
	if p.spec.Draw == RandomDraw {
		random := rand.New(rand.NewPCG(0, 3))
		return p.onThreads(func() int { return random.IntN(p.Agents()) })
	}
	last := -1
	return p.onThreads(func() int {
		last = (last + 1) % p.Agents()
		return last
	})
}

// onThreads rests all but Threads agents: those whose turn it is on the rota, and then the
// first others that next names.
func (p *Problem) onThreads(next func() int) roster {
	byTurn := map[turn][]int{}
	var periods, working []int
	for i, turn := range p.rota {
		byTurn[turn] = append(byTurn[turn], i)
		if !slices.Contains(periods, turn.period) {
			periods = append(periods, turn.period)
		}
	}
	working = upTo(p.Agents()) // the first move starts with no rests
	return func(t int, idle []bool) []int {
		for _, i := range working {
			idle[i] = true
		}
		working = working[:0]
		for _, period := range periods {
			working = append(working, byTurn[turn{period: period, phase: t % period}]...)
		}
		for _, i := range working {
			idle[i] = false
		}
		for len(working) < p.Threads() {
			if i := next(); idle[i] {
				idle[i] = false
				working = append(working, i)
			}
		}
		slices.Sort(working)
		return working
	}
}

// withAges joins a roster to a rule for the age of link k at step t. The rule is asked only
// about agents that update, but for step 0, which gives every link an age in its window.
func (p *Problem) withAges(roster roster, age func(t, k int) int) advance {
	everyone := upTo(p.Agents())
	return func(t int, move Move) []int {
		working := roster(t, move.Idle)
		readers := working
		if t == 0 {
			readers = everyone
		}
		for _, i := range readers {
			for k, end := p.LinksOf(i); k < end; k++ {
				move.Ages[k] = p.leastAge(k) + age(t, k)
			}
		}
		return working
	}
}

// window returns how far the ages of link k may exceed its least: by its delay, if there is no jitter.
func (p *Problem) window(k int) int { return p.links[k].Delay - p.leastAge(k) }

// byDelay takes each age as a part of its link's window.
func byDelay(age func(t, window int) int) Schedule {
	return generated(func(p *Problem) advance {
		return p.withAges(p.inTurn(), func(t, k int) int { return age(t, p.window(k)) })
	})
}

// Fresh is the synchronous schedule: every age is 0, or the least that jitter allows, and nobody rests.
func Fresh() Schedule { return byDelay(func(_, _ int) int { return 0 }) }

// Stalest gives every read the greatest age allowed. Nobody rests.
func Stalest() Schedule { return byDelay(func(_, window int) int { return window }) }

// Sawtooth gives each link the ages 0, 1, …, D in turn, as when it carries one
// message every D+1 steps. Nobody rests.
func Sawtooth() Schedule { return byDelay(func(t, window int) int { return t % (window + 1) }) }

// Random draws each age uniformly from 0 to D. An agent that may rest does so
// with probability ½.
func Random(seed uint64) Schedule {
	return generated(func(p *Problem) advance {
		random := rand.New(rand.NewPCG(seed, 1))
		age := func(_, k int) int { return random.IntN(p.window(k) + 1) }
		if p.Threads() < p.Agents() {
			return p.withAges(p.onThreads(func() int { return random.IntN(p.Agents()) }), age)
		}
		drawAges := p.withAges(p.inTurn(), age)
		rested := make([]int, p.Agents())
		var working []int
		return func(t int, move Move) []int {
			drawAges(t, move)
			for i := range rested {
				move.Idle[i] = rested[i] < p.Gap(i) && random.IntN(2) == 0
				if move.Idle[i] {
					rested[i]++
				} else {
					rested[i] = 0
				}
			}
			working = appendWorking(working[:0], move.Idle)
			return working
		}
	})
}

// Infrequent is the model of the paper's Section IV. Messages arrive at once,
// and after one at time t a link carries its next at t + 1 + δ, with δ uniform
// from 0 to D. Nobody rests.
func Infrequent(seed uint64) Schedule {
	// While a reader waits for a thread, only the messages of its last few windows are drawn.
	// The time of a message says next to nothing of those that come this many windows later.
	const rememberedWindows = 4
	return generated(func(p *Problem) advance {
		random := rand.New(rand.NewPCG(seed, 2))
		last, next := make([]int, len(p.links)), make([]int, len(p.links)) // the times of messages
		return p.withAges(p.inTurn(), func(t, k int) int {
			longestWait := p.window(k) + 1
			next[k] = max(next[k], t-rememberedWindows*longestWait)
			for next[k] <= t {
				last[k] = next[k]
				next[k] += 1 + random.IntN(longestWait)
			}
			return t - last[k]
		})
	})
}
