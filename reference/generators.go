package reference

import "math/rand/v2"

// inTurn adds to a schedule of ages the rests that a thread limit forces. The agents
// take turns, unless the problem has them drawn at random.
func inTurn(begin generated) Schedule {
	return generated(func(p *Problem) func(int, Move) {
		advance, last := begin(p), -1
		if p.Threads() == p.Agents() {
			return advance
		}
		next := func() int {
			last = (last + 1) % p.Agents()
			return last
		}
		if p.spec.Draw == RandomDraw {
			random := rand.New(rand.NewPCG(0, 3))
			next = func() int { return random.IntN(p.Agents()) }
		}
		return func(t int, move Move) {
			advance(t, move)
			p.assignThreads(t, move.Idle, next)
		}
	})
}

// byDelay takes each age as a part of its link's window, whose width is the delay if there is no jitter.
func byDelay(age func(t, width int) int) Schedule {
	return inTurn(func(p *Problem) func(int, Move) {
		return func(t int, move Move) {
			for k, link := range p.links {
				least := p.leastAge(k)
				move.Ages[k] = least + age(t, link.Delay-least)
			}
		}
	})
}

// Fresh is the synchronous schedule: every age is 0, or the least that jitter allows, and nobody rests.
func Fresh() Schedule { return byDelay(func(_, _ int) int { return 0 }) }

// Stalest gives every read the greatest age allowed. Nobody rests.
func Stalest() Schedule { return byDelay(func(_, width int) int { return width }) }

// Sawtooth gives each link the ages 0, 1, …, D in turn, as when it carries one
// message every D+1 steps. Nobody rests.
func Sawtooth() Schedule { return byDelay(func(t, width int) int { return t % (width + 1) }) }

// Random draws each age uniformly from 0 to D. An agent that may rest does so
// with probability ½.
func Random(seed uint64) Schedule {
	return generated(func(p *Problem) func(int, Move) {
		random := rand.New(rand.NewPCG(seed, 1))
		rested := make([]int, p.Agents())
		return func(t int, move Move) {
			for k, link := range p.links {
				least := p.leastAge(k)
				move.Ages[k] = least + random.IntN(link.Delay-least+1)
			}
			if p.Threads() < p.Agents() {
				p.assignThreads(t, move.Idle, func() int { return random.IntN(p.Agents()) })
				return
			}
			for i := range rested {
				if move.Idle[i] = rested[i] < p.Gap(i) && random.IntN(2) == 0; move.Idle[i] {
					rested[i]++
				} else {
					rested[i] = 0
				}
			}
		}
	})
}

// Infrequent is the model of the paper's Section IV. Messages arrive at once,
// and after one at time t a link carries its next at t + 1 + δ, with δ uniform
// from 0 to D. Nobody rests.
func Infrequent(seed uint64) Schedule {
	return inTurn(func(p *Problem) func(int, Move) {
		random := rand.New(rand.NewPCG(seed, 2))
		next := make([]int, len(p.links))
		return func(t int, move Move) {
			for k, link := range p.links {
				move.Ages[k]++
				if t == next[k] {
					move.Ages[k] = p.leastAge(k)
					next[k] = t + 1 + random.IntN(link.Delay-p.leastAge(k)+1)
				}
			}
		}
	})
}

// assignThreads marks as resting all but Threads agents: those whose turn it is
// at step t, and then the first others that next names.
func (p *Problem) assignThreads(t int, idle []bool, next func() int) {
	free := p.Threads()
	for i := range idle {
		if idle[i] = p.rota == nil || t%p.rota[i].period != p.rota[i].phase; !idle[i] {
			free--
		}
	}
	for free > 0 {
		if i := next(); idle[i] {
			idle[i] = false
			free--
		}
	}
}
