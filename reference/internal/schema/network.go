package schema

import (
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// readNetwork fills in the delays, the gaps and the thread limit.
func readNetwork(root *tree.Node, spec *reference.Spec, reading *Reading) (table delayTable, err error) {
	agents := len(spec.Blocks)
	if spec.Delay, table, err = delays(root.Get("delays"), agents, reading); err != nil {
		return table, err
	}
	spec.Delays = table.matrix
	if spec.OwnDelays, err = steps(root.Get("own_delay"), agents); err != nil {
		return table, err
	}
	if spec.Gaps, err = steps(root.Get("gaps"), agents); err != nil {
		return table, err
	}
	spec.Threads, err = wholeNumber(root.Get("threads"), 1, limits.Side)
	return table, err
}

// steps returns a number of steps for each agent, or nil for a key that is absent.
func steps(node *tree.Node, agents int) ([]int, error) {
	if node == nil {
		return nil, nil
	}
	values, err := each(node, agents, "agents", 0)
	if err != nil {
		return nil, err
	}
	return wholeNumbers(node, values, 0, reference.MaxDelay)
}

// HasNeighbours reports whether any agent reads another's block.
func HasNeighbours(p *reference.Problem) bool {
	return slices.ContainsFunc(p.Links(), func(link reference.Link) bool { return link.Reader != link.Source })
}
