package reference

import (
	"cmp"
	"slices"
)

// threadLoad is [Problem.load] when at most P agents update in a step, so that an
// update meets at most P others at each distance in time. With top_P the sum of
// the P greatest members of a set, it is
//
//	L_ii + top_{P−1}{L_ij : j ≠ i} + Σ_{k≥1} (top_P{L_ij : D_ij ≥ k} + top_P{L_ij : D_ji ≥ k}).
func (p *Problem) threadLoad(i int) float64 {
	if p.Threads() == p.Agents() {
		return p.load(i)
	}
	neighbours, constants := p.lipschitz.Row(i)
	order := upTo(len(neighbours))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(constants[b], constants[a]) })
	strongest := make([]int, len(order))
	for rank, k := range order {
		strongest[rank] = neighbours[k]
	}
	sum := 0.0
	for rank, count := range p.Encounters(i, strongest) {
		sum += float64(constants[order[rank]] * float64(count))
	}
	return sum
}

// Encounters returns how many times each of agent i's sources counts in the sum
// of [Problem.ThreadRule], given them from the most strongly coupled to the
// least. With no thread limit, source j counts 1 + D_ij + D_ji times in any order.
func (p *Problem) Encounters(i int, sources []int) []int {
	threads := p.Threads()
	incoming, outgoing := longestDelays{keep: threads}, longestDelays{keep: threads}
	counts, others := make([]int, len(sources)), 0
	for k, j := range sources {
		if threads == p.Agents() {
			counts[k] = 1 + p.Delay(i, j) + p.Delay(j, i)
			continue
		}
		counts[k] = incoming.add(p.Delay(i, j)) + outgoing.add(p.Delay(j, i))
		if j != i {
			others++
		}
		if j == i || others < threads {
			counts[k]++
		}
	}
	return counts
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
