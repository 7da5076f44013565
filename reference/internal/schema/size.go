package schema

import (
	"fmt"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
)

func checkHistory(p *reference.Problem) error {
	if delay := p.LongestDelay(); int64(p.Dim())*int64(delay+1) > limits.History {
		return fmt.Errorf("a delay of %d is too large for %d variables: a run stores variables × (delay + 1) numbers, and the limit is %d",
			delay, p.Dim(), limits.History)
	}
	return nil
}

// checkCouplings counts the pairs of agents that share a sample before anything
// stores them: one long row in a small file couples every pair of its agents.
func checkCouplings(spec reference.Spec, imported bool) error {
	f := reference.Describe(spec.Objective).Regression
	agents := len(spec.Blocks)
	if f == nil || int64(agents)*int64(agents) <= limits.FreeCouplings {
		return nil
	}
	most := limits.Couplings
	if imported {
		most = min(max(limits.CouplingsPerEntry*f.A().Nonzeros(), limits.FreeCouplings), most)
	}
	if int64(agents)*int64(agents) <= int64(most) {
		return nil
	}
	var owner []int
	for i, size := range spec.Blocks {
		owner = append(owner, slices.Repeat([]int{i}, size)...)
	}
	byColumn := f.A().Transpose()
	// These hold 1 more than the last agent that met each sample, and each agent.
	metSample, metAgent, pairs := make([]int, len(f.B())), make([]int, agents), 0
	for k, i := range owner {
		samples, _ := byColumn.Row(k)
		for _, sample := range samples {
			if metSample[sample] == i+1 {
				continue
			}
			metSample[sample] = i + 1
			columns, _ := f.A().Row(sample)
			for _, j := range columns {
				if metAgent[owner[j]] != i+1 {
					metAgent[owner[j]] = i + 1
					pairs++
				}
			}
		}
		if pairs > most {
			return fmt.Errorf("the data is too large for %d agents: more than the limit of %d pairs of them share a sample; "+
				`share the features among fewer, as with --agents 16 or the key "agents"`, agents, most)
		}
	}
	return nil
}
