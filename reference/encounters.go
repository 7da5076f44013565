package reference

import (
	"slices"
)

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
