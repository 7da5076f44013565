package reference

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// Threads returns the most agents that may update in one step: N, unless the
// problem sets a lower limit.
func (p *Problem) Threads() int { return min(cmp.Or(p.spec.Threads, p.Agents()), p.Agents()) }

// A turn makes an agent update whenever t mod period = phase.
type turn struct{ period, phase int }

// buildRota finds turns that keep both the thread limit and the gaps. Whether
// any exist is the pinwheel problem, which is hard, so this tries only periods
// of the form base·2^k. That settles equal gaps, and all that need at most
// half of the threads.
func (p *Problem) buildRota() error {
	if p.spec.Threads < 0 {
		return fmt.Errorf("threads is %d, but it must be at least 1, or left out", p.spec.Threads)
	}
	if p.Threads() == p.Agents() || p.spec.Gaps == nil {
		return nil
	}
	shortest, needed := slices.Min(p.spec.Gaps)+1, 0.0
	for _, gap := range slices.Compact(slices.Sorted(slices.Values(p.spec.Gaps))) {
		base := gap + 1
		for base > shortest {
			base /= 2
		}
		if p.rota = rota(p.spec.Gaps, base, p.Threads()); p.rota != nil {
			return nil
		}
	}
	for _, gap := range p.spec.Gaps {
		needed += 1 / float64(gap+1)
	}
	return fmt.Errorf("no schedule was found that keeps both threads: %d and the gaps, which ask for %.3g updates a step: "+
		"raise threads, or lengthen the gaps or leave them out", p.Threads(), needed)
}

// rota gives each agent the longest period base·2^k that its gap allows, or
// returns nil. Each thread at each phase of base is a unit, and a period takes
// 2^−k of one. Taking the largest shares first leaves no holes.
func rota(gaps []int, base, threads int) []turn {
	agents := upTo(len(gaps))
	slices.SortStableFunc(agents, func(i, j int) int { return gaps[i] - gaps[j] })
	turns, used := make([]turn, len(gaps)), 0.0
	for _, i := range agents {
		k := bits.Len(uint((gaps[i]+1)/base)) - 1
		unit, part := math.Modf(used)
		if int(unit) >= threads*base {
			return nil
		}
		// The first half of a unit is its even rounds, so a share's place reads backwards.
		round := bits.Reverse32(uint32(math.Ldexp(part, 32)))
		turns[i] = turn{base << k, int(unit)%base + base*int(round)}
		used += math.Ldexp(1, -k)
	}
	return turns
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

// threadLoad is [Problem.load] when at most P agents update in a step, so that an
// update meets at most P others at each distance in time. With top_P the sum of
// the P greatest members of a set, it is
//
//	L_ii + top_{P−1}{L_ij : j ≠ i} + Σ_{k≥1} (top_P{L_ij : D_ij ≥ k} + top_P{L_ij : D_ji ≥ k}).
func (p *Problem) threadLoad(i int) float64 {
	threads := p.Threads()
	if threads == p.Agents() {
		return p.load(i)
	}
	neighbours, constants := p.lipschitz.Row(i)
	strongest := upTo(len(neighbours))
	slices.SortStableFunc(strongest, func(a, b int) int { return cmp.Compare(constants[b], constants[a]) })
	incoming, outgoing := longestDelays{keep: threads}, longestDelays{keep: threads}
	sum, others := 0.0, 0
	for _, k := range strongest {
		j := neighbours[k]
		count := incoming.add(p.Delay(i, j)) + outgoing.add(p.Delay(j, i))
		if j != i {
			others++
		}
		if j == i || others < threads {
			count++
		}
		sum += float64(constants[k] * float64(count))
	}
	return sum
}

// longestDelays holds, in rising order, the keep longest delays that were added.
type longestDelays struct {
	keep   int
	delays []int
}

// add returns for how many k from 1 to delay there are fewer than keep earlier delays of at least k.
func (l *longestDelays) add(delay int) int {
	place, _ := slices.BinarySearch(l.delays, delay)
	l.delays = slices.Insert(l.delays, place, delay)
	if len(l.delays) <= l.keep {
		return delay
	}
	dropped := l.delays[0]
	l.delays = l.delays[1:]
	return delay - dropped
}
