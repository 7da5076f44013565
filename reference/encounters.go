package reference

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

// Owners returns the agent of each entry in a list of the given length, which
// has one entry for each agent, or else one for each variable.
func (p *Problem) Owners(length int) []int {
	if length == p.Agents() {
		return upTo(length)
	}
	return blockOwners(p.offsets)
}
