package properties

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Additions names the features beyond the paper's model that a solver supports.
// Every check handles them all, but no generated case has one unless it is asked for.
type Additions struct {
	L1        bool // an l1 term, and so a soft threshold
	OwnDelays bool // links [i, i], on which an agent's gradient reads its own block late
	Threads   bool // a limit on the updates in one step, and rests with no bound

	// These two need more than quadratics with one variable per agent.
	Mean              bool // a loss that is multiplied by 1/samples
	VariableStepsizes bool // a stepsize for each variable

	// These two come only by name, and not with [AllAdditions].
	Momentum bool // a share of the agent's last step, which an update adds before it projects
	Jitter   bool // a least age on each link, which only narrows the schedules
}

// AllAdditions returns every addition but Momentum and Jitter. It never grows, so that a solver which passes with it goes on passing.
func AllAdditions() Additions {
	return Additions{L1: true, OwnDelays: true, Threads: true, Mean: true, VariableStepsizes: true}
}

// ParseAdditions reads names such as "l1" and "own_delay". The name "all" stands for those of [AllAdditions].
func ParseAdditions(names ...string) (Additions, error) {
	var a Additions
	if slices.Contains(names, "all") {
		a = AllAdditions()
	}
	fields := map[string]*bool{
		"l1": &a.L1, "own_delay": &a.OwnDelays, "threads": &a.Threads, "mean": &a.Mean, "variable_stepsizes": &a.VariableStepsizes,
		"momentum": &a.Momentum, "jitter": &a.Jitter,
	}
	for _, name := range names {
		if field, known := fields[strings.ReplaceAll(name, "-", "_")]; known {
			*field = true
		} else if name != "all" {
			return Additions{}, fmt.Errorf("%q is not an addition: the names are %s and all", name, strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		}
	}
	return a, nil
}
