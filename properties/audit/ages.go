package audit

import "math"

// Ages is the spread of staleness in a run. An update's age is that of its
// stalest read, its own block included, in steps of logical time.
type Ages struct {
	Median, P99, Greatest int

	// Worst is the first update of the greatest age.
	Worst StaleRead

	// Counts holds the number of updates of each age.
	Counts []int
}

// A StaleRead is one update's read of one block.
type StaleRead struct {
	Line, Agent, Version, Step int
	Source                     int // whose block it read
}

func (g *graph) ages(steps labelling) Ages {
	var a Ages
	for u := g.first(); u < g.size(); u++ {
		n, t := &g.nodes[u], steps[u]
		reads, _ := g.linkReads(u)
		age, source := 0, n.agent
		for _, read := range reads {
			if older := int(g.age(steps, t, read)); older > age {
				age, source = older, g.nodes[read].agent
			}
		}
		if age >= len(a.Counts) || age == a.Greatest && int(t) < a.Worst.Step {
			a.Counts = append(a.Counts, make([]int, age+1-len(a.Counts))...)
			a.Greatest, a.Worst = age, StaleRead{n.line, int(n.agent), int(n.version), int(t), int(source)}
		}
		a.Counts[age]++
	}
	a.Median, a.P99 = a.quantile(0.5), a.quantile(0.99)
	return a
}

// older counts the updates whose age is above the given one.
func (a Ages) older(age int) int {
	sum := 0
	for _, count := range a.Counts[min(age+1, len(a.Counts)):] {
		sum += count
	}
	return sum
}

// quantile returns the least age that a share of the updates keep within.
func (a Ages) quantile(share float64) int {
	wanted := int(math.Ceil(share * float64(a.older(-1))))
	for age, count := range a.Counts {
		if wanted -= count; wanted <= 0 {
			return age
		}
	}
	return a.Greatest
}

// total is the sum of all the updates' ages.
func (a Ages) total() float64 {
	sum := 0.0
	for age, count := range a.Counts {
		sum += float64(age) * float64(count)
	}
	return sum
}
