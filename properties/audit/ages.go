package audit

import "sort"

// Ages is the spread of staleness in a run. An update's age is that of its
// stalest read, its own block included, in steps of logical time.
type Ages struct {
	Median   int `json:"median"`
	P99      int `json:"p99"`
	Greatest int `json:"greatest"`

	// Worst is the first read of the greatest age, or nil if all were fresh.
	Worst *StaleRead `json:"worst"`

	counts []int // of the updates of each age
	total  int64 // of their ages
}

// A StaleRead is one update's read of one block.
type StaleRead struct {
	Line    int `json:"line"`
	Agent   int `json:"agent"`
	Version int `json:"version"`
	Step    int `json:"step"`
	Source  int `json:"source"` // whose block it read
}

func (g *graph) ages(steps labelling) Ages {
	a := Ages{counts: []int{0}}
	for u := g.first(); u < g.size(); u++ {
		n, t := &g.nodes[u], steps[u]
		reads, link := g.linkReads(u)
		age, source := 0, n.agent
		for k, read := range reads {
			if older := int(g.age(steps, t, read, link+k)); older > age {
				age, source = older, g.nodes[read].agent
			}
		}
		if age > a.Greatest || age > 0 && age == a.Greatest && int(t) < a.Worst.Step {
			a.counts = append(a.counts, make([]int, age-a.Greatest)...)
			a.Greatest, a.Worst = age, &StaleRead{n.line, int(n.agent), int(n.version), int(t), int(source)}
		}
		a.counts[age]++
		a.total += int64(age)
	}
	a.Median, a.P99 = a.quantile(0.5), a.quantile(0.99)
	return a
}

// older counts the updates whose age is above the given one.
func (a Ages) older(age int) int {
	sum := 0
	for _, count := range a.counts[min(age+1, len(a.counts)):] {
		sum += count
	}
	return sum
}

// quantile returns the least age that a share of the updates keep within.
func (a Ages) quantile(share float64) int {
	all := a.older(-1)
	return sort.Search(a.Greatest, func(age int) bool { return float64(all-a.older(age)) >= share*float64(all) })
}
